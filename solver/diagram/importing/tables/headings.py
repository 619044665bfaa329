"""A heading as the meanings of its words, and its unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from palette.values.errors import BadValue, shown
from palette.values.units import SECONDS
from solver.diagram.importing.sheets.grid import Cell, cell_text
from solver.diagram.importing.tables.vocabulary import Term, Word, plain, terms

_SPANS = {
    Word.MS: ("ms", 1),
    Word.SECOND: ("s", 1),
    Word.MINUTE: ("min", 1),
    Word.HOUR: ("h", 1),
    Word.SHIFT: ("h", 8),
    Word.DAY: ("day", 1),
    Word.WEEK: ("week", 1),
    Word.MONTH: ("day", 30),
    Word.YEAR: ("day", 365),
}
_CLOCK_LAYOUTS = {r"h+:m+:s+": "s", r"m+(?:in)?:s+(?:ec)?": "min", r"h+:m+(?:in)?": "h"}
_BRACKETS = re.compile(r"[(\[（【]([^)\]）】]*)[)\]）】]?")


class Measure(NamedTuple):
    """A unit. A time's is ``size`` times ``base``, which is a key of ``SECONDS``, and a rate is per that time.

    ``text`` reads back as the same unit.
    """

    kind: Literal["time", "rate", "percent", "pieces", "unknown"]
    text: str
    base: str = ""
    size: float = 1.0

    @property
    def seconds(self) -> float:
        return SECONDS[self.base] * self.size


PERCENT, PIECES = Measure("percent", "%"), Measure("pieces", "pcs")


@dataclass(frozen=True)
class Heading:
    """``meanings`` has an entry for each known word, but for those of the unit. ``strange`` counts the others."""

    text: str
    meanings: tuple[frozenset[Word], ...]
    strange: int
    unit: Measure | None

    def has(self, *words: Word) -> bool:
        return any(not meanings.isdisjoint(words) for meanings in self.meanings)

    def only(self, *words: Word) -> bool:
        """Say whether every word is one of these, or says nothing."""
        allowed = (*words, Word.FILLER, Word.PER, Word.PIECES)
        return not self.strange and all(not meanings.isdisjoint(allowed) for meanings in self.meanings)

    def measures(self, *kinds: str) -> bool:
        return self.unit is not None and self.unit.kind in kinds


def read_heading(cell: Cell) -> Heading:
    return _read(cell_text(cell))


@lru_cache(maxsize=4096)
def _read(text: str) -> Heading:
    """Split "Cycle time (s)", "cycle_time_s" or "CycleTime [sec/part]" into its meanings and its unit."""
    outside, bracketed = _BRACKETS.sub(" ", text[:200]), _BRACKETS.findall(text[:200])
    unit = None
    words: list[Term] = []
    for inside in bracketed:
        found, rest = _split_unit(inside, whole=True)
        known = [term for term in rest if not isinstance(term, str)]
        if found is None and rest and not known and len(inside) <= 12 and not inside.strip().isdigit():
            found = Measure("unknown", inside.strip())
        unit, words = _better(unit, found), [*words, *known]
    found, rest = _split_unit(outside, whole=False, has_unit=unit is not None and unit.kind in ("time", "rate"))
    meanings = tuple(term for term in (*rest, *words) if not isinstance(term, str))
    strange = sum(isinstance(term, str) and not term[0].isdigit() for term in rest)
    return Heading(text, meanings, strange, _better(unit, found))


def _better(first: Measure | None, second: Measure | None) -> Measure | None:
    return second if first is None or (second and first.kind in ("pieces", "unknown")) else first


def unit_named(text: str) -> Measure | None:
    """Return the unit that this text is, and nothing besides: "[min]", "pcs/h", "%"."""
    unit, rest = _split_unit(text, whole=True)
    return unit if all(_is(term, Word.FILLER, Word.PIECES, Word.PER) for term in rest) else None


def chosen_unit(text: str) -> Measure:
    if (unit := unit_named(text)) is None:
        raise BadValue(f"{shown(text)} is not a unit. Write one like s, min, h, /h or %.")
    return unit


def _is(term: Term, *words: Word) -> bool:
    return not isinstance(term, str) and not term.isdisjoint(words)


def _span(term: Term) -> Word | None:
    return None if isinstance(term, str) else next((word for word in _SPANS if word in term), None)


def _number(term: Term) -> float | None:
    return float(term.replace(",", ".")) if isinstance(term, str) and term[0].isdigit() else None


def _split_unit(text: str, whole: bool, has_unit: bool = False) -> tuple[Measure | None, Sequence[Term]]:
    """Take the unit out of a text. Unless the ``whole`` text may be one, a unit of time must come last."""
    for layout, base in _CLOCK_LAYOUTS.items():
        if clock := re.search(rf"(?<![a-z]){layout}(?![a-z])", plain(text)):
            return Measure("time", base, base), terms(plain(text).replace(clock[0], " "))
    if whole and plain(text).strip(" .") in ("std", "時間"):  # Hours, which elsewhere mean "standard" and "time".
        text = "h"
    found = terms(re.sub(r"(?<=/)\s*(?:Std\b|時間)|(?<=pro )Std\b", "h", text))
    if any(_is(term, Word.PERCENT) for term in found):
        return PERCENT, [term for term in found if not _is(term, Word.PERCENT)]
    for at, term in enumerate(found):
        count = _number(found[at + 1]) if at + 2 < len(found) else None
        end = at + 2 + (count is not None)
        if _is(term, Word.PER) and end <= len(found) and (span := _span(found[end - 1])) and count != 0:
            return _rate(span, count or 1.0), (*found[:at], *found[end:])
    pieces, rest = 1.0, list(found)
    while rest and (_is(rest[-1], Word.PER, Word.PIECES) or (_number(rest[-1]) and _is(rest[-2:][0], Word.PER))):
        pieces = _number(rest.pop()) or pieces
    if rest and (span := _span(rest[-1])) and not has_unit:
        base, size = _SPANS[span]
        return Measure("time", _name(span) + f"/{pieces:g}" * (pieces != 1), base, size / pieces), rest[:-1]
    if rest and rest[-1] == "m":
        return Measure("unknown", "m"), rest[:-1]
    return (PIECES, []) if whole and found and not rest else (None, found)


def _rate(span: Word, count: float) -> Measure:
    base, size = _SPANS[span]
    return Measure("rate", "/" + f"{count:g} " * (count != 1) + _name(span), base, size * count)


def _name(span: Word) -> str:
    base, size = _SPANS[span]
    return base if size == 1 else span.name.lower()
