"""The figures by which designs are compared: which way is better, and how each is put in a sentence."""

from typing import Literal, NamedTuple

from palette.values.formula import DOTTED, parts_of, quoted
from palette.values.units import rate_unit
from solver.netlist.primitives import Netlist
from solver.run import timing
from solver.run.digits import figure
from solver.study.statistics.intervals import Estimate


class _Key(NamedTuple):
    """``better`` is 1 if more is better, -1 if less is, and 0 if that depends on the question."""

    words: str
    unit: Literal["rate", "time", "share", "parts"]
    better: int = 0


_KEYS = {
    "throughput": _Key("throughput", "rate", 1),
    "wip": _Key("mean WIP", "parts", -1),
    "cycle_time": _Key("cycle time", "time", -1),
    "makespan": _Key("makespan", "time", -1),
    "on_time": _Key("the share on time", "share", 1),
    "tardiness_mean": _Key("mean tardiness", "time", -1),
    "service_level": _Key("the service level", "share", 1),
    "p_gave_up": _Key("the share that gave up", "share", -1),
    "p_wait": _Key("the share that had to wait", "share", -1),
    "wait_mean": _Key("the mean wait", "time", -1),
    "time_in_system_mean": _Key("the mean time in the system", "time", -1),
    "mean_level": _Key("the mean level", "parts"),
    **{key: _Key(f"the time {key}", "share") for key in ("busy", "starved", "blocked", "down", "unstaffed")},
}
_MOST_QUEUES = 3


def headline(netlist: Netlist) -> list[str]:
    """List the formulas to compare: the measures, the whole line's figures, and those of queues with a promise."""
    keys = ["makespan"] if timing.runs_out(netlist) else ["throughput", "wip"]
    keys += ["cycle_time", "on_time", "tardiness_mean"]
    promised = [store for store in netlist.stores if store.target is not None][:_MOST_QUEUES]
    impatient = [store for store in netlist.stores if any(store.patience)][:_MOST_QUEUES]
    return [
        *(measure.name for measure in netlist.measures),
        *(f"system.{key}" for key in keys),
        *(f"{quoted(store.name)}.service_level" for store in promised),
        *(f"{quoted(store.name)}.p_gave_up" for store in impatient),
    ]


def better(formula: str) -> int:
    """Return 1 if more is better, -1 if less is, and 0 if that is not known."""
    _, key = _figure(formula)
    return key.better if key else 0


def words(formula: str) -> str:
    """Name a figure for the middle of a sentence. Any other formula stays as it was written."""
    owner, key = _figure(formula)
    if key is None:
        return formula
    return key.words if owner == "system" else f"{key.words} of {owner.removeprefix('products.')}"


def heading(formula: str) -> str:
    text = words(formula)
    return text if text == formula else (text := text.removeprefix("the "))[0].upper() + text[1:]


def written(formula: str, value: Estimate, time_unit: str, like: float | None = None, gap: bool = False) -> str:
    """Write a value with its interval and unit. A rate takes the unit that suits ``like``.

    A ``gap`` between shares is in points.
    """
    _, key = _figure(formula)
    factor, unit = 1.0, ""
    match key and key.unit:
        case "rate":
            factor, per = rate_unit(abs(value.mean if like is None else like), time_unit)
            unit = f" parts/{per}"
        case "time":
            unit = f" {time_unit}"
        case "share":
            factor, unit = 100.0, " points" if gap else "%"
    width = value.half_width
    return f"{figure(value.mean * factor, width and width * factor, width is None)}{unit}".rstrip()


def listed(phrases: list[str]) -> str:
    """Join phrases as a sentence does."""
    return " and ".join(filter(None, (", ".join(phrases[:-1]), *phrases[-1:])))


def _figure(formula: str) -> tuple[str, _Key | None]:
    *owner, key = parts_of(formula)[1] if DOTTED.fullmatch(formula) else [""]
    return ".".join(owner), _KEYS.get(key) if owner else None
