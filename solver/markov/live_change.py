"""A live change: carries the states over from one layout to the next, when a value is changed during a run."""

import numpy as np

from palette.values.modes import ALWAYS_UP
from solver.markov.build import LineLayout
from solver.markov.layout import tangible_mode
from solver.markov.records import Ints
from solver.markov.states.phase_type import phase_count
from solver.netlist.primitives import Holds, Station, whole


def carry_over(states: Ints, old: LineLayout, new: LineLayout) -> Ints:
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


def _carry_mover(states: Ints, rows: Ints, old: LineLayout, new: LineLayout, index: int) -> None:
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
    carry_mode(states[:, before.mode_at :], rows[:, after.mode_at :], was, mover, old.max_phases)


def carry_mode(states: Ints, rows: Ints, was: Station, station: Station, max_phases: int) -> None:
    """Carry a station's mode and its clocks over. Both arrays begin at the place of the mode."""
    for number, mode in enumerate(() if station.modes == ALWAYS_UP else station.modes):
        within = states[:, 0] == number
        rows[within, 0] = tangible = tangible_mode(station.modes, number)
        for clock, switch in enumerate(mode.switches if tangible == number else ()):
            had = max(1, phase_count(was.modes[number].switches[clock].after, max_phases))
            rows[within, 1 + clock] = states[within, 1 + clock] * phase_count(switch.after, max_phases) // had
