"""Says when a run's means are not those of a settled line: a queue grows, or the start-up still shows.

It reads only the meters, so it holds on every engine and for every feature. A run's own course raises the suspicion,
and where that cannot settle it a longer run does.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from solver.engine.meters import Floats
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Holds, Netlist
from solver.run import timing
from solver.run.course import Course
from solver.run.digits import figure, moment, rounded_up
from solver.run.engines import traits_of
from solver.run.result import Result
from solver.study.growth import growth_notes, look_further, open_queues, seems_to_grow

_BIAS = 0.025
_FLAT = 0.02
_RELAXATIONS = 4
_STILL_WAITING = 0.1


@dataclass(frozen=True)
class Unfilled(Note):
    """Parts have not yet got through the line, so its shares of time say nothing of its long run."""


def with_stability(result: Result, progress: Progress) -> Result:
    """Put first the notes that say why a whole run's means are not those of a settled line."""
    found = [*_findings(result, result.course, progress), *_coverage(result)] if result.course else []
    return replace(result, notes=(*found, *result.notes)) if found else result


def _findings(result: Result, course: Course, progress: Progress) -> list[Note]:
    netlist = result.netlist
    queues = open_queues(netlist)
    rising = seems_to_grow(result, course, queues)
    steady = _has_one_long_run(netlist) and not any(note.kind is Kind.DEADLOCK for note in result.notes)
    unfilled = steady and _is_unfilled(netlist, course)
    drifting = steady and (unfilled or _drifts(result, course))
    if not (rising or drifting):
        return []
    if not (rising or unfilled) and _ends_flat(result, course):
        return [_unsettled(result, _warmup_by_area(netlist, course))]
    longer, growth = look_further(result, course, queues, progress)
    notes = growth_notes(netlist, growth)
    if unfilled:
        notes.append(_unfilled(result, None if growth else longer))
    elif steady and not growth and (drifting or (longer and _late(longer.wip) > 2 * course.wip.mean())):
        notes.append(_unsettled(result, _warmup_by_longer_run(result, course, longer), longer))
    return notes


def _has_one_long_run(netlist: Netlist) -> bool:
    """A run of one day, of a rush hour or of an order list is meant to change as it goes."""
    settings = netlist.settings
    if timing.runs_out(netlist) or timing.has_formula_of_time(netlist) or netlist.atomics:
        return False
    return timing.last_change(netlist) <= settings.warmup and 2 * timing.period(netlist) <= (
        settings.until - settings.warmup
    )


def _is_unfilled(netlist: Netlist, course: Course) -> bool:
    settings, half = netlist.settings, len(course.output) // 2
    slow = timing.passage_time(netlist) > settings.warmup + (settings.until - settings.warmup) / 4
    return slow and not traits_of(netlist).instant_flow and course.output[:half].mean() <= 0.6 * _late(course.output)


def _drifts(result: Result, course: Course) -> bool:
    """Say whether the start-up moves mean WIP or throughput by enough to matter."""
    settings = result.netlist.settings
    span, stay = settings.until - settings.warmup, result.system.get("cycle_time", 0.0)
    if result.random and course.errors is None:  # One run's drift is mostly chance, but its first parts took time.
        return bool(stay - settings.warmup > 2 * _BIAS * span)
    errors = np.zeros(2) if course.errors is None else course.errors[:2]
    if traits_of(result.netlist).single_parts and not result.random:
        errors = np.array([0.0, 2 / span])  # A part may fall on either side of a checkpoint.
    levels = np.array([_late(course.wip), _late(course.output)])
    return bool((np.abs(course.drifts()[:2]) > np.maximum(errors + 1e-9, _BIAS * levels)).any())


def _ends_flat(result: Result, course: Course) -> bool:
    if result.random and course.errors is None:
        return False
    error = 0.0 if course.errors is None else min(float(course.errors[2]), 3 * _FLAT * _late(course.wip))
    return abs(float(course.drifts()[2])) <= _FLAT * _late(course.wip) + error


def _late(means: Floats) -> float:
    return float(means[len(means) // 2 :].mean())


def _warmup_by_area(netlist: Netlist, course: Course) -> float:
    """The area that the start-up takes from a curve, over the curve's level, is its relaxation time."""
    span, levels = course.times[-1] - course.times[0], (_late(course.wip), _late(course.output))
    lost = max((abs(drift) / level for drift, level in zip(course.drifts(), levels, strict=False) if level), default=0)
    return float(course.times[0] + min(_RELAXATIONS * lost, 1.0) * span)


def _warmup_by_longer_run(result: Result, course: Course, longer: Course | None) -> float | None:
    """Return None if the longer run has not settled either."""
    if longer is None:
        return None
    level, quarter = _late(longer.wip), len(longer.wip) // 4
    noisy = result.random or traits_of(result.netlist).probabilities
    if abs(longer.wip[quarter : 2 * quarter].mean() - level) > (0.4 if noisy else _FLAT) * level:
        return None
    if noisy:  # A random queue climbs like the root of the time.
        reached = float(course.wip[-max(1, len(course.wip) // 4) :].mean()) / (level or 1.0)
        wanted = result.time / max(min(reached, 1 / (reached or 1.0)), 1e-3) ** 2
        return min(3 * wanted, max(result.time, float(longer.times[-1]) / 2))
    away = np.flatnonzero(np.abs(longer.wip - level) > _FLAT * level)
    return max(result.time, float(longer.times[away[-1] + 1]) if len(away) else 0.0)


def _advice(result: Result, warmup: float) -> tuple[str, float, float]:
    settings, unit = result.netlist.settings, result.netlist.time_unit
    warmup = rounded_up(warmup)
    until = rounded_up(max(5 * warmup, warmup + settings.until - settings.warmup))
    return f"a warm-up of {moment(warmup, unit)} and run until {moment(until, unit)}", warmup, until


def _unsettled(result: Result, warmup: float | None, longer: Course | None = None) -> Note:
    if warmup is None:
        end = float(longer.times[-1]) if longer else result.time
        advice, warmup, until = _advice(result, end)
        text = f"The line has not settled by {moment(end, result.netlist.time_unit)}, and may never do so."
        return Note(
            Kind.UNSETTLED, f"{text} Its means depend on the length of the run. Try {advice}.", (), warmup, until
        )
    advice, warmup, until = _advice(result, warmup)
    text = f"The means include the start-up, when the line had not settled. For the long run, set {advice}."
    return Note(Kind.UNSETTLED, text, (), warmup, until)


def _unfilled(result: Result, longer: Course | None) -> Note:
    assert result.course is not None
    passage = timing.passage_time(result.netlist)
    advice, warmup, until = _advice(result, max(2 * passage, _warmup_by_longer_run(result, result.course, longer) or 0))
    text = f"The line has not filled: a part needs at least {moment(passage, result.netlist.time_unit)} to pass it."
    return Unfilled(Kind.UNSETTLED, f"{text} For the long run, set {advice}, or more.", (), warmup, until)


def _coverage(result: Result) -> list[Note]:
    """Times are those of the parts that got through. Where many have not, the longest waits are missing."""
    assert result.course is not None
    netlist, levels = result.netlist, result.course.levels
    queues = [index for index, store in enumerate(netlist.stores) if store.holds in (Holds.WAITING, Holds.WIP)]
    gained = levels[-1] - levels[0]
    backlogs = [len(netlist.stores) + netlist.mover_index[each.name] for each in (*netlist.sources, *netlist.demands)]
    fed = [index for index in queues if netlist.givers[index] and not _is_stocked(netlist, index)]
    waiting = sum(max(0.0, levels[-1, index] - netlist.machine_places(index)) for index in fed)
    waiting += levels[-1, backlogs].sum()
    done = result.system.get("throughput", 0.0) * (result.time - netlist.settings.warmup)
    if not done or min(waiting, gained[fed + backlogs].sum()) <= max(_STILL_WAITING * done, 5.0):
        return []
    text = f"About {figure(round(waiting))} parts still wait at the end, against {figure(round(done))} that have left."
    if traits_of(netlist).single_parts:
        covers = "Times in the system and waits in queues cover only the parts that got through, so they are too short."
    else:
        covers = "Times come from Little's law, and count those parts' waits only up to the end."
    return [Note(Kind.INCOMPLETE, f"{text} {covers}")]


def _is_stocked(netlist: Netlist, store: int) -> bool:
    return any(getattr(netlist.movers[giver], "rate", 0.0) == math.inf for giver, _ in netlist.givers[store])
