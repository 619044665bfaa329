"""What a station could make if it were never starved or blocked."""

from gui.forms.entries import rate_text
from gui.forms.places import Place
from gui.inspector.station_table.entries import DECLARED
from palette.values.by_product import ByProduct
from palette.values.errors import BadValue
from palette.values.modes import Failure
from palette.values.signals import Table


def top_rate(place: Place) -> str:
    """One number would mislead where the rate depends on the product or on the time."""
    try:
        values = {key: DECLARED[key].read((place / key).value, place.scope) for key in DECLARED}
    except BadValue:
        return ""
    changes = values["modes"] or values["setup"] or values["setups"] or not isinstance(values["control"], float)
    if changes or not values["te"] or any(isinstance(v, ByProduct | Table) for v in values.values()):
        return "varies"
    parts = values["batch"].most if values["batch"] else 1
    cycle = values["transfer"] + sum(values[key].mean for key in ("te", "load", "unload") if values[key])
    try:
        work = cycle / values["control"]
        down = sum(_stops(kind, work, parts, values["k"]) * kind.repair.mean for kind in values["failures"] or ())
        return rate_text(values["k"] * parts * values["yield"] * values["makes"] / (work + down), place.time_unit)
    except (ZeroDivisionError, BadValue):
        return ""


def _stops(kind: Failure, work: float, parts: int, machines: float) -> float:
    """Return how many failures of a kind one cycle brings. A count of parts may be the whole station's."""
    wear = work if kind.clock != "parts" else parts if kind.each else parts * machines
    return wear / kind.between.mean
