"""The few words that stand under a block or beside a wire. Values may be wrong: nothing here checks them."""

import re
from collections.abc import Mapping
from typing import Any

from palette.block_type import Role
from palette.parameters import UNLIMITED
from palette.values.errors import BadValue
from palette.values.signals import read_formula
from solver.diagram.model import Block, Diagram, Wire

_FRACTION = re.compile(r"[0-9]+/[0-9]+")  # It says more than its decimals.
_MOST_PARAMETERS = 6  # A formula that goes through more is shown as it is written.


def brief(number: float) -> str:
    """Write a number in about three figures, with no exponent unless it is huge or tiny."""
    return f"{number:,.0f}" if 999.5 <= abs(number) < 1e9 else f"{number:.3g}"


def block_summary(block: Block, diagram: Diagram) -> tuple[str, ...]:
    """Return a block's main values, such as "10 × 1 min", and a phrase for each thing that sets it apart."""
    words = _Words(diagram)
    values = {key: value for key, value in block.values.items() if value is not None}
    phrases: list[str] = []
    match block.role:
        case Role.SOURCE | Role.DEMAND if "interarrival" in values:
            phrases = [f"every {words.duration(values['interarrival'])}", words.spread(values["interarrival"])]
        case Role.SOURCE | Role.DEMAND | Role.RATE if "rate" in values:
            phrases = [words.rate(values["rate"]), "Poisson" if values.get("arrivals") == "poisson" else ""]
        case Role.MACHINE:
            phrases = _machine(values, words)
        case Role.STORE | Role.LEVEL:
            capacity, initial = words.plain(values.get("capacity", UNLIMITED)), words.plain(values.get("initial", 0))
            phrases = [
                f"cap {capacity}" * (capacity.casefold() != UNLIMITED),
                f"starts at {initial}" * (initial != "0"),
            ]
        case Role.CARDS if "count" in values:
            phrases = [_counted(words.plain(values["count"]), "card")]
        case Role.ATOMIC if isinstance(values.get("states"), list):
            phrases = [_counted(str(len(values["states"])), "state")]
        case Role.SUBSYSTEM if block.inside is not None:
            idle = (Role.INLET, Role.OUTLET, Role.NOTE)
            phrases = [_counted(str(sum(inner.role not in idle for inner in block.inside.blocks)), "block")]
    return tuple(phrase for phrase in phrases if phrase)


def wire_summary(wire: Wire, diagram: Diagram) -> str:
    """Return a wire's share and quantity, such as "20%" or "×4"."""
    if not wire.values:
        return ""
    words = _Words(diagram)
    share, quantity = wire.values.get("share"), wire.values.get("quantity")
    phrases = []
    if share is not None:
        number = words.number(share)
        phrases.append(
            f"{brief(100 * number)}%" if number is not None and number < 1 else f"share {words.plain(share)}"
        )
    if quantity not in (None, 1):
        phrases.append(f"×{words.plain(quantity)}")
    return " ".join(phrases)


def _machine(values: Mapping[str, Any], words: "_Words") -> list[str]:
    count, transfer = words.plain(values.get("k", 1)), words.plain(values.get("transfer", 0))
    timing = words.duration(values.get("te", "?"), f" + {transfer}" * (transfer != "0"))
    modes, control = values.get("modes"), values.get("control", 1)
    return [
        timing if count == "1" else f"{count} × {timing}",
        words.spread(values.get("te")),
        "fails" * bool(values.get("failures")),
        _counted(str(len(modes)), "mode") if isinstance(modes, list) else "",
        "" if control == 1 else "shifts" if isinstance(control, Mapping) else "gated",
    ]


def _counted(count: str, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != '1')}"


class _Words:
    """Writes values as the file has them, but a formula of parameters as the number that it comes to."""

    def __init__(self, diagram: Diagram) -> None:
        self.parameters, self.unit = diagram.parameters, diagram.time_unit
        self._known: dict[str, float | None] = {}

    def number(self, raw: object) -> float | None:
        try:
            value = read_formula(raw, self._parameter)
        except BadValue:
            return None
        return value if isinstance(value, float) else None

    def _parameter(self, name: str) -> float:
        if name not in self._known and len(self._known) < _MOST_PARAMETERS:
            self._known[name] = None  # So that a formula that leads back to it ends here.
            self._known[name] = self.number(self.parameters.get(name))
        if (value := self._known.get(name)) is None:
            raise BadValue(name)
        return value

    def plain(self, raw: object) -> str:
        if (number := self.number(raw)) is not None and not (isinstance(raw, str) and _FRACTION.fullmatch(raw)):
            return f"{number:.4g}" if abs(number) < 1000 else brief(number)
        return raw.strip() if isinstance(raw, str) else "?"

    def rate(self, raw: object) -> str:
        if isinstance(raw, Mapping):
            return "schedule"
        number = self.number(raw)
        return self.plain(raw) if number is None else f"{self.plain(number)}/{self.unit}"

    def duration(self, raw: object, added: str = "") -> str:
        if not isinstance(raw, Mapping):
            amount = self.plain(raw)
        elif "mean" in raw:
            amount = self.plain(raw["mean"])
        elif "low" in raw:
            amount = f"{self.plain(raw['low'])}–{self.plain(raw.get('high'))}"
        else:
            return "measured"
        return f"{amount}{added} {self.unit}"

    def spread(self, raw: object) -> str:
        if not isinstance(raw, Mapping) or raw.get("dist") == "empirical":
            return ""
        if (cv := raw.get("cv", raw.get("station_cv"))) is not None:
            return f"cv {self.plain(cv)}"
        if "phases" in raw:
            return f"Erlang {self.plain(raw['phases'])}"
        return str(raw.get("dist", "")).replace("_", "-")
