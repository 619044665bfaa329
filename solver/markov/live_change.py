"""Carries states over from one layout to the next, when a value is changed during a run."""

import numpy as np

from solver.markov.build import Layout, lasting_mode
from solver.markov.records import ZERO, Ints
from solver.markov.states.phase_type import phase_count
from solver.netlist.primitives import Holds, Station, whole


def carried(states: Ints, old: Layout, new: Layout) -> Ints:
    """Return the same states in the new layout, not yet settled. Work stays as far along as it was."""
    rows = np.zeros((len(states), new.width), np.int32)
    for was, store, before, after in zip(old.netlist.stores, new.netlist.stores, old.stores, new.stores, strict=True):
        if before["waiting_at"] >= 0:
            added = whole(store.initial) - whole(was.initial) if store.holds is Holds.CARDS else 0
            rows[:, after["waiting_at"]] = states[:, before["waiting_at"]] + int(added)  # Below 0, cards are owed.
    for source, target in zip(old.line.links["blocked_at"], new.line.links["blocked_at"], strict=True):
        if source >= 0:
            rows[:, target] = states[:, source]
    for (first, last, _), (place, _, _) in zip(old.line.queues, new.line.queues, strict=True):
        rows[:, place : place + last - first] = states[:, first:last]
    for index in range(len(new.movers)):
        _carry_mover(states, rows, old, new, index)
    return rows


def _carry_mover(states: Ints, rows: Ints, old: Layout, new: Layout, index: int) -> None:
    was, mover, before, after = old.movers[index], new.movers[index], old.records[index], new.records[index]
    rows[:, after["held_at"]] = states[:, before["held_at"]]
    if not (isinstance(was, Station) and isinstance(mover, Station)):
        rows[:, after["phase_at"]] = states[:, before["phase_at"]] * after["phases"] // max(1, before["phases"])
        return
    had = max(1, before["phases"])
    for phase in range(had):
        rows[:, after["phase_at"] + phase * after["phases"] // had] += states[:, before["phase_at"] + phase]
    if after["mode_at"] == ZERO:
        return
    for number, mode in enumerate(mover.modes):
        within = states[:, before["mode_at"]] == number
        rows[within, after["mode_at"]] = lasting = lasting_mode(mover.modes, number)
        for clock, switch in enumerate(mode.switches if lasting == number else ()):
            had = max(1, phase_count(was.modes[number].switches[clock].after, old.most))
            phases = states[within, before["mode_at"] + 1 + clock]
            rows[within, after["mode_at"] + 1 + clock] = phases * phase_count(switch.after, new.most) // had
