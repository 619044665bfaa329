"""Tells a queue that grows without end from a rush hour that ends, or a load that is only heavy.

One longer run is made, on a small budget. A queue grows if its rises from one checkpoint to the next pass Student's
t-test, after every table has made its last change. Those of a stable queue cancel, however long it gets.
"""

import math
from contextlib import suppress

import numpy as np

from palette.values.signals import levels_used
from solver.diagram.problems import InputError
from solver.engine.meters import Floats
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Holds, Netlist, Store
from solver.run import timing, work
from solver.run.course import Course
from solver.run.digits import rate
from solver.run.driver import Run
from solver.run.engines import SIMULATOR, traits_of, with_settings
from solver.run.result import Result

_BUDGETS = (8e5, 5e6)  # The second is spent only if the first leaves a doubt.
_STRETCHES = 32
_LONGEST = 200  # Times the run, or the line's longest time scale.
_SURE, _DOUBTFUL = 4.5, 2.0  # Student's t of a level's rises from one checkpoint to the next.
_MOST_NAMED = 5


def open_queues(netlist: Netlist) -> list[int]:
    """List the columns of ``Course.levels`` that nothing bounds: no capacity, patience, feedback or end of supply."""
    watched = {store for _, signal in timing.signals(netlist) for store in levels_used(signal)}
    lasting = [netlist.mover_index[source.name] for source in netlist.sources if timing.lasts(source)]
    fed = {store for mover in timing.downstream(netlist, lasting) for store, _ in netlist.movers[mover].outputs}
    fed |= {way.store for store in fed for way in netlist.stores[store].gave_up if way}

    def is_open(index: int, store: Store) -> bool:
        bounded = store.capacity < math.inf or (store.patience and all(store.patience)) or index in watched
        return store.holds in (Holds.WAITING, Holds.WIP) and not bounded and (index in fed or bool(netlist.atomics))

    waiting = (each for each in (*netlist.sources, *netlist.demands) if each.waits and each.rate != math.inf)
    return [
        *(index for index, store in enumerate(netlist.stores) if is_open(index, store)),
        *(len(netlist.stores) + netlist.mover_index[each.name] for each in waiting if timing.lasts(each)),
    ]


def seems_to_grow(result: Result, course: Course, queues: list[int]) -> bool:
    """Say whether an open queue ends longer than chance would make it or, with no chance, is still rising."""
    levels, times = course.levels[:, queues], course.times
    if result.random:
        passed = course.output.mean() * result.time
        return bool((levels[-1] > max(2.0, 0.5 * math.sqrt(passed))).any())
    middle = len(times) // 2
    slopes = (levels[-1] - levels[middle]) / (times[-1] - times[middle])
    return bool((slopes * result.time > np.maximum(0.5, 0.02 * levels[-1])).any())


def look_further(
    result: Result, course: Course, queues: list[int], progress: Progress
) -> tuple[Course | None, dict[int, float]]:
    """Return the course of a longer run, if one can be afforded, and the rate at which each queue grows for good."""
    netlist, longer = result.netlist, None
    changed, least = timing.last_change(netlist), _least_stretch(netlist)
    for budget in _BUDGETS:
        found = _longer_course(netlist, budget, progress)
        if found and longer and found.times[-1] <= longer.times[-1]:
            break
        longer = found or longer
        judged = longer or course
        start = int(judged.times.searchsorted(max(changed, judged.times[-1] / 4 if longer else 0.0)))
        if len(judged.times) - start < 5 or judged.times[-1] - judged.times[start] < least:
            continue
        slopes, t = _trends(netlist, judged, start, queues)
        if (t > _SURE).any() or not (t > _DOUBTFUL).any():
            return longer, {
                queue: float(slope) for queue, slope, sure in zip(queues, slopes, t > _SURE, strict=True) if sure
            }
    return longer, {}


def _least_stretch(netlist: Netlist) -> float:
    """A queue rises steadily through any one night, operation or repair, so it must be watched through several."""
    times = [timing.period(netlist), *(task.work for mover in netlist.movers for task in mover.tasks)]
    stoppages = [kind.repair.mean for station in netlist.stations for kind in station.failures]
    for station in netlist.stations:
        slow = (mode for mode in station.modes if mode.speed < max(each.speed for each in station.modes))
        stoppages += [min(switch.after.mean for switch in mode.switches) for mode in slow if mode.switches]
    return max(4 * max(times), 10 * max(stoppages, default=0.0))


def _longer_course(netlist: Netlist, budget: float, progress: Progress) -> Course | None:
    until = netlist.settings.until
    if traits_of(netlist).probabilities:  # A chain with a growing queue grows too.
        netlist = with_settings(netlist, engine=SIMULATOR)
    netlist = with_settings(netlist, warmup=0.0, method="iterate", replications=1)
    most = _LONGEST * max(
        until, timing.longest_time(netlist), timing.passage_time(netlist), timing.last_change(netlist)
    )
    if not traits_of(netlist).single_parts and timing.has_formula_of_time(netlist):
        most = 8 * until  # Following a curve costs work that the estimate does not see.
    if (length := work.longest_within(netlist, budget, most)) >= 2 * until:
        with suppress(InputError):
            run = Run(with_settings(netlist, until=length), 0, 0, progress, _STRETCHES)
            run.advance(run.end)
            return run.result().course
    return None


def _trends(netlist: Netlist, course: Course, start: int, queues: list[int]) -> tuple[Floats, Floats]:
    """Return each queue's slope, and Student's t of its rises, which is 0 where the growth is sure to stop."""
    levels, times = course.levels[start:], course.times[start:]
    rises = np.diff(levels, axis=0)
    mean, count = rises.mean(axis=0), len(rises)
    t = mean / (rises.std(axis=0, ddof=1) / math.sqrt(count) + 1e-9 * np.abs(levels).max(axis=0) + 1e-12)
    slopes, last = mean / (times[1] - times[0]), rises[count // 2 :].mean(axis=0)
    slowing = (t > 4 * _SURE) & (last < 0.9 * mean)  # A smooth curve that bends towards a limit.
    steady = (mean * count >= 1) & ~slowing & (slopes * times[-1] > 0.65 * (levels[-1] - _peak_before(course, start)))
    cards = [index for index, store in enumerate(netlist.stores) if store.holds is Holds.CARDS]
    if (t[cards] < -_SURE).any():  # The cards will run out, and stop it.
        steady[: len(netlist.stores)] = False
    return slopes[queues], np.where(steady, t, 0.0)[queues]


def _peak_before(course: Course, start: int) -> Floats:
    """Return what each queue held before the stretch that is judged, if the course goes back to time 0."""
    peak: Floats = course.levels[: start + 1].max(axis=0) * (course.times[0] < course.times[1] - course.times[0])
    return peak


def growth_notes(netlist: Netlist, growth: dict[int, float]) -> list[Note]:
    notes: list[Note] = []
    for column in sorted(growth, key=lambda queue: -growth[queue])[:_MOST_NAMED]:
        backlog = column >= len(netlist.stores)
        block = netlist.movers[column - len(netlist.stores)] if backlog else netlist.stores[column]
        speed = rate(growth[column], netlist.time_unit, digits=2)
        text = f"its {'backlog' if backlog else 'queue'} grows without end, by about {speed}."
        if not notes:
            means = "The wait there depends" if backlog else "Mean WIP and the times in the line depend"
            text += f" More comes than can be served. {means} on the length of the run."
            text += f" {len(growth):,} queues grow in all." if len(growth) > _MOST_NAMED else ""
        notes.append(Note(Kind.UNSTABLE, f"{'/'.join(block.path)}: {text}", (block.path,)))
    return notes
