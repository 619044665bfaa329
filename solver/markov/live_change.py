"""A live change: carries the states over from one layout to the next, when a value is changed during a run."""

import numpy as np

from solver.markov.build import Layout, tangible_mode
from solver.markov.records import ZERO, Ints
from solver.markov.states.phase_type import phase_count
from solver.netlist.primitives import Holds, Station, whole


def carry_over(states: Ints, old: Layout, new: Layout) -> Ints:
    """Return the same states in the new layout, before their immediate moves. Work stays as far along as it was."""
    rows = np.zeros((len(states), new.width), np.int32)
    for index, (was, store) in enumerate(zip(old.netlist.stores, new.netlist.stores, strict=True)):
        before, after = old.tables.stores[index], new.tables.stores[index]
        if before.waiting_at >= 0:
            added = whole(store.initial) - whole(was.initial) if store.holds is Holds.CARDS else 0
            rows[:, after.waiting_at] = states[:, before.waiting_at] + int(added)  # Below 0, cards are owed.
    for old_link, link in zip(old.tables.links, new.tables.links, strict=True):
        if old_link.blocked_at >= 0:
            rows[:, link.blocked_at] = states[:, old_link.blocked_at]
    for old_queue, queue in zip(old.tables.queues, new.tables.queues, strict=True):
        entries = states[:, old_queue.first : old_queue.last]
        rows[:, queue.first : queue.first + entries.shape[1]] = entries
    for index in range(len(new.movers)):
        _carry_mover(states, rows, old, new, index)
    return rows


def _carry_mover(states: Ints, rows: Ints, old: Layout, new: Layout, index: int) -> None:
    """Fill in one mover's places of ``rows``. Phase i of n becomes phase i m / n of m, rounded down."""
    was, mover = old.movers[index], new.movers[index]
    before, after = old.tables.movers[index], new.tables.movers[index]
    rows[:, after.held_at] = states[:, before.held_at]
    had = max(1, before.phases)
    if not (isinstance(was, Station) and isinstance(mover, Station)):
        rows[:, after.phase_at] = states[:, before.phase_at] * after.phases // had
        return
    for phase in range(had):
        rows[:, after.busy_at + phase * after.phases // had] += states[:, before.busy_at + phase]
    if after.mode_at == ZERO:
        return
    for number, mode in enumerate(mover.modes):
        within = states[:, before.mode_at] == number
        rows[within, after.mode_at] = tangible = tangible_mode(mover.modes, number)
        for clock, switch in enumerate(mode.switches if tangible == number else ()):
            had = max(1, phase_count(was.modes[number].switches[clock].after, old.max_phases))
            phases = states[within, before.mode_at + 1 + clock]
            rows[within, after.mode_at + 1 + clock] = phases * phase_count(switch.after, new.max_phases) // had
