"""Figures as people read them: their headings, their units and their digits."""

import math

LABELS = {
    "level": "Level at end",
    "mean_level": "Mean level",
    "mean_waiting": "Mean waiting",
    "p_empty": "Empty",
    "p_full": "Full",
    "cycle_time": "Cycle time",
    "waiting_time": "Waiting time",
    "total": "Total",
    "throughput": "Throughput",
    "lost": "Lost",
    "backlog": "Backlog",
    "busy": "Busy",
    "starved": "Starved",
    "blocked": "Blocked",
    "down": "Down",
    "off": "Off",
    "wip": "Mean WIP",
    "p0": "Empty at end",
    "full_now": "Full at end",
    "time_in_system_mean": "Time in system, mean",
    "time_in_system_p50": "Time in system, median",
    "time_in_system_p90": "Time in system, 90th percentile",
    "time_in_system_p95": "Time in system, 95th percentile",
    "time_in_system_p99": "Time in system, 99th percentile",
    "settled_at": "Steady from",
    "states": "States in the chain",
    "truncation": "Stores cut off at",
    "tail": "Chance of reaching the cut",
    "p_deadlock": "Chance of a deadlock",
    "variables": "Variables in the program",
    "binary_variables": "Binary variables",
    "constraints": "Constraints in the program",
}
SHARES = ("p_empty", "p_full", "p0", "full_now", "busy", "starved", "blocked", "down", "off")
_PARTS = ("level", "mean_level", "mean_waiting", "waiting", "total", "lost", "backlog", "wip")
_DIGITS = 4


def label(key: str) -> str:
    return LABELS.get(key) or key.replace("_", " ").capitalize()


def unit_of(key: str, time_unit: str) -> str:
    if key in ("cycle_time", "waiting_time", "settled_at") or key.startswith("time_in_system"):
        return time_unit
    return f"parts/{time_unit}" if key == "throughput" else "parts" if key in _PARTS else ""


def figure(value: float, half_width: float | None = None) -> str:
    """Write about four digits, and the half-width of the interval if there is one."""
    return _digits(value, _DIGITS) + (f" ± {_digits(half_width, 2)}" if half_width else "")


def keyed_figure(key: str, value: float, half_width: float | None = None) -> str:
    """As ``figure``, but a share of time is written as a percentage."""
    if key not in SHARES:
        return figure(value, half_width)
    return f"{abs(100 * value):.1f}" + (f" ± {100 * half_width:.1f}" if half_width else "") + "%"


def _digits(value: float, digits: int) -> str:
    if math.isfinite(value) and 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return "0" if abs(value) < 1e-13 else f"{value:.{digits}g}"
