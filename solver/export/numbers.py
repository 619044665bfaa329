"""Figures as people read them: their headings, their units and their digits."""

from typing import NamedTuple

from palette.values.units import SECONDS, rate_unit, time_unit_named
from solver.run.digits import figure as figure
from solver.run.digits import significant
from solver.run.result import Result
from solver.study.workers.outcome import MEASURE, figure_of

_PERCENTILES = {"mean": "mean", "p50": "median"} | {f"p{each}": f"{each}th percentile" for each in (90, 95, 99)}
LABELS = {
    "level": "Level at end",
    "mean_level": "Mean level",
    "mean_waiting": "Mean waiting",
    "p_empty": "Empty",
    "p_full": "Full",
    "wip": "Mean WIP",
    "p0": "Empty at end",
    "full_now": "Full at end",
    **{f"time_in_system_{key}": f"Time in system, {words}" for key, words in _PERCENTILES.items()},
    **{f"wait_{key}": f"Wait, {words}" for key, words in _PERCENTILES.items()},
    "p_wait": "Had to wait",
    "p_gave_up": "Share that gave up",
    "p_lost": "Arrivals lost",
    "setup": "Set-up",
    "mean_busy": "Mean at work",
    "tardiness_mean": "Mean tardiness",
    "settled_at": "Steady from",
    "states": "States in the chain",
    "truncation": "Stores cut off at",
    "tail": "Chance of reaching the cut",
    "p_deadlock": "Chance of a deadlock",
    "variables": "Variables in the program",
    "constraints": "Constraints in the program",
}
SHARES = (
    *("p_empty", "p_full", "p0", "full_now", "busy", "starved", "blocked", "down", "off", "setup", "unstaffed"),
    *("p_wait", "p_gave_up", "p_lost", "service_level", "on_time"),
)
_COUNTS = ("level", "total", "lost", "backlog", "gave_up", "scrapped")
_PARTS = (*_COUNTS, "mean_level", "mean_waiting", "waiting", "wip")
_TIMES = ("cycle_time", "waiting_time", "settled_at", "makespan", "tardiness_mean")


class Written(NamedTuple):
    """``number`` has its interval, and a share's per cent sign. ``one_run`` marks a random one with no interval."""

    number: str
    unit: str
    one_run: bool

    def __str__(self) -> str:
        return f"{self.number} {self.unit}".strip() + (" (one run)" if self.one_run else "")


def written(result: Result, name: str, key: str, product: bool = False) -> Written:
    """Write a figure of a block, of a product, with no name of the whole line, or a measure. A missing one is empty."""
    value, width = figure_of(result, (name, key), product)
    if value is None:
        return Written("", "", False)
    factor, unit = rate_scale(result) if key == "throughput" else (1.0, result.netlist.time_unit)
    one_run = result.random and width is None
    if name == MEASURE:
        return Written(figure(value, width, one_run), "", one_run)
    number = keyed_figure(key, value * factor, width and width * factor, one_run)
    return Written(number, "" if result.netlist.valves and key in _PARTS else unit_of(key, unit), one_run)


def rate_scale(result: Result) -> tuple[float, str]:
    """Return the factor and the unit of time in which all of a result's rates are shown."""
    rates = (figures.get("throughput", 0.0) for figures in result.blocks.values())
    return rate_unit(result.system.get("throughput") or max(rates, default=0.0), result.netlist.time_unit)


def time_text(time: float, time_unit: str) -> str:
    """Write a time that someone chose as they would say it: "20 s" for a third of a minute."""
    smaller = {"min": "s", "h": "min", "day": "h"}.get(unit := time_unit_named(time_unit) or "")
    if smaller and 0 < time < 1:
        return f"{figure(time * SECONDS[unit] / SECONDS[smaller])} {smaller}"
    return f"{figure(time)} {time_unit}".rstrip()


def label(key: str) -> str:
    return LABELS.get(key) or key.replace("_", " ").capitalize()


def unit_of(key: str, time_unit: str) -> str:
    if key in _TIMES or key.startswith(("time_in_system_", "wait_")):
        return time_unit
    return f"parts/{time_unit}" if key == "throughput" else "parts" if key in _PARTS else ""


def keyed_figure(key: str, value: float, half_width: float | None = None, one_run: bool = False) -> str:
    """As ``figure``, but a share is written as a percentage."""
    if key not in SHARES:
        return figure(value, half_width, one_run)
    percent = abs(100 * value)
    if half_width and 100 * half_width >= 0.05:
        return f"{figure(percent, 100 * half_width)}%"
    if 1e-7 < percent < 0.05:  # A rare event is not the same as none.
        return f"{significant(percent, 1)}%"
    return f"{percent:.{0 if one_run and 1 <= percent <= 99 else 1}f}" + (" ± 0.1%" if half_width else "%")
