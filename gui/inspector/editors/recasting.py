"""Restating a duration in another family, or with its spread given the other way."""

import math
from collections.abc import Mapping
from typing import Any

from gui.forms.entries import plain
from gui.forms.places import as_mapping
from palette.values.by_product import OTHERS, is_by_product
from palette.values.distributions import FAMILIES, Duration, read_duration
from palette.values.errors import BadValue
from palette.values.signals import Scope
from solver.diagram.model import with_entry
from solver.diagram.targets import BY_PRODUCT

FIXED, NONE = "fixed", "none"
SPREADS = ("cv", "sd", "station_cv")
_USUAL_CV = 0.25
_REACH = {"uniform": math.sqrt(3), "triangular": math.sqrt(6), "pert": math.sqrt(7), "empirical": math.sqrt(1.5)}
"""How far the limits are from the mean, in standard deviations."""


def family_of(raw: Any) -> Any:
    return BY_PRODUCT if is_by_product(raw) else raw.get("dist", "") if isinstance(raw, Mapping) else FIXED


def mean_of(raw: Any, scope: Scope) -> Any:
    """Return a duration's mean as it is written, so that a formula stays one, or else as a number."""
    mean = raw.get("mean") if isinstance(raw, Mapping) and "shift" not in raw else raw
    if isinstance(mean, int | float | str) and not isinstance(mean, bool):
        return mean
    return plain(_understood(raw, scope).mean, 6)


def for_all_products(raw: Any) -> Any:
    """Return the entry that best stands for a whole value by product."""
    entries = as_mapping(raw[BY_PRODUCT]) if is_by_product(raw) else {OTHERS: raw}
    return entries.get(OTHERS, next(iter(entries.values()), None))


def by_product(raw: Any) -> Any:
    return raw if is_by_product(raw) else {BY_PRODUCT: with_entry({}, OTHERS, raw)}


def recast(raw: Any, family: str, scope: Scope) -> Any:
    """Return a duration of another family, with the same mean and as nearly as it can the same spread."""
    if family in (NONE, BY_PRODUCT):
        return by_product(raw) if family == BY_PRODUCT else None
    raw = for_all_products(raw)
    if family == FIXED:
        return mean_of(raw, scope)
    given = as_mapping(raw)
    if "shift" in given:
        return {**recast(with_entry(given, "shift", None), family, scope), "shift": given["shift"]}
    old, keys = _understood(raw, scope), FAMILIES[family].forms[0]
    cv = old.cv or _USUAL_CV
    if "mean" not in keys:
        reach = min(1.0, cv * _REACH[family])
        low, mode, high = (plain(old.mean * (1 + side * reach), 3 if side else 6) for side in (-1, 0, 1))
        parts = {"low": min(low, mode), "mode": mode, "high": max(high, mode), "values": [low, mode, high]}
        return {"dist": family, **{key: parts[key] for key in keys}}
    new = {"dist": family, "mean": mean_of(raw, scope)}
    if "phases" in keys:
        new["phases"] = min(max(2, round(cv**-2)), 1000) if old.cv else 3
    elif len(keys) > 1:
        key = next((key for key in SPREADS if key in given), keys[1])
        new[key] = given.get(key, plain(cv * old.mean if key == "sd" else cv, 3))
    return new


def with_spread_as(raw: Any, key: str, scope: Scope) -> Any:
    """Give the same spread as a ``cv`` or as an ``sd``."""
    base = _understood(with_entry(as_mapping(raw), "shift", None), scope)
    centre, deviation = base.shape if base.family == "normal" else (base.mean, base.cv * base.mean)
    spread = plain(deviation if key == "sd" or not centre else deviation / centre, 6)
    return {name: value for name, value in as_mapping(raw).items() if name not in SPREADS} | {key: spread}


def _understood(raw: Any, scope: Scope) -> Duration:
    try:
        return read_duration(raw, scope, station=True)
    except BadValue:
        return Duration("constant", 1.0)
