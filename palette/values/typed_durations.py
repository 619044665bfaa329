"""A duration as one line of text, for a cell or an option: ``4``, ``triangular(3, 4, 8)``, ``gamma(4, cv 0.5)``."""

import re
from collections.abc import Container, Mapping

from palette.parameters import Unit
from palette.values.distributions import FAMILIES
from palette.values.errors import BadValue
from palette.values.typed_input import as_typed, as_typed_roundly, read_typed, split_list

_CALL = re.compile(r"([A-Za-z][A-Za-z_-]{3,})\s*\((.*)\)", re.DOTALL)
_NAMED = re.compile(r"(mean|sd|cv|station_cv|phases|low|mode|high|shift)(?:\s*[=:]\s*|\s+)(.+)", re.IGNORECASE)
_WEIGHTED = re.compile(r"(.+?)\s+weight\s+(.+)")
_PLAIN_NUMBERS = ("cv", "station_cv", "phases")
_IN_ORDER = {family: known.forms[0] for family, known in FAMILIES.items()} | {
    "lognormal": ("mean", "sd"),  # As other simulators have it.
    "gamma": ("mean",),  # Elsewhere, two bare numbers are a shape and a scale.
    "weibull": ("mean",),
}


def read_typed_duration(
    text: str, unit: Unit, time_unit: str, names: Container[str] = (), or_rate: bool = False
) -> object:
    """Return a number, a formula or a distribution, as a file holds it. Four letters name a family."""
    call = _CALL.fullmatch(text.strip())
    written = call[1].casefold().replace("-", "_") if call else None
    family = next((family for family in FAMILIES if written and family.startswith(written)), None)
    if call is None or family is None:
        return read_typed(text, unit, time_unit, names, or_rate)

    def read(key: str, part: str) -> float | str:
        return read_typed(part, Unit.NONE if key in (*_PLAIN_NUMBERS, "weights") else unit, time_unit, names)

    parts = [(_NAMED.fullmatch(part), part) for part in split_list(call[2])]
    given = {named[1].lower(): read(named[1].lower(), named[2]) for named, _ in parts if named}
    bare = [part for named, part in parts if not named]
    if family == "empirical":
        rows = [found.groups() if (found := _WEIGHTED.fullmatch(part)) else (part, None) for part in bare]
        weights = {"weights": [read("weights", w or "1") for _, w in rows]} if any(w for _, w in rows) else {}
        return {"dist": family, "values": [read("values", value) for value, _ in rows], **weights, **given}
    keys = [key for key in _IN_ORDER[family] if key not in given]
    if len(bare) > len(keys):
        usual = (key if key in _IN_ORDER[family] else f"{key} …" for key in FAMILIES[family].forms[0])
        example = "lognormal(mean, sd)" if family == "lognormal" else f"{family}({', '.join(usual)})"
        raise BadValue(f"write this distribution as {example}.")
    return {"dist": family, **{key: read(key, part) for key, part in zip(keys, bare, strict=False)}, **given}


def as_typed_duration(raw: Mapping[str, object], unit: Unit, time_unit: str) -> str:
    """Write a distribution so that it reads back as the same. A spread is always named."""

    def typed(key: str, value: object) -> str:
        return as_typed_roundly(value, Unit.NONE if key in _PLAIN_NUMBERS else unit, time_unit) or as_typed(value)

    family = str(raw.get("dist"))
    order = _IN_ORDER.get(family, ())
    bare = [key for key in order if key not in ("sd", "cv", "phases", "values")]
    bare = bare if all(key in raw for key in bare) else []
    parts = [typed(key, raw[key]) for key in bare]
    if isinstance(values := raw.get("values"), list):
        weights = raw.get("weights")
        tails = [f" weight {as_typed(weight)}" for weight in weights] if isinstance(weights, list) else []
        parts = [typed("values", value) + "".join(tails[at : at + 1]) for at, value in enumerate(values)]
    parts += [f"{key} {typed(key, raw[key])}" for key in raw if key not in (*bare, "dist", "values", "weights")]
    return f"{family}({', '.join(parts)})"
