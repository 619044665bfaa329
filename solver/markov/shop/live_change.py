"""A live change: carries a shop's states over to a layout with other values. Work stays as far along as it was."""

import numpy as np

from solver.engine.interface import Refusal
from solver.kernels.records import new_table
from solver.markov.live_change import carry_mode
from solver.markov.records import NONE, Ints
from solver.markov.shop import records as r
from solver.markov.shop.build import ShopLayout
from solver.markov.states.numbering import rows_of
from solver.netlist.primitives import Holds, Station, whole


def carry_over(states: Ints, old: ShopLayout, new: ShopLayout) -> Ints:
    """Return the same states in the new layout, before their immediate moves."""
    if (old.tables.movers["radix"] != new.tables.movers["radix"]).any():
        raise Refusal("this change needs a new run.")
    phases = {NONE: NONE}
    for key, (first, count) in old.times.items():
        start, length = new.times.get(key, (NONE, 0))
        phases |= {first + phase: start + phase * length // count for phase in range(count)}
    known = rows_of(old.rows.descriptions)
    items = new_table(r.Item, len(known))
    cells = r.cells_of(items)
    cells[:, : r.DESCRIPTION] = known
    lanes = {lane: new.lane_keys.get(key, r.LOOSE) for key, lane in old.lane_keys.items()}
    for item in items:
        item.lane = lanes.get(item.lane, item.lane)
        _carry_item(item, old, new, phases)
    numbers = np.append(0, new.rows.describe(cells[:, : r.DESCRIPTION].astype(np.int32)))
    pairs = states[:, old.width :].copy()
    new.rows.most_items = pairs.shape[1] // 2
    pairs[:, ::2] = numbers[pairs[:, ::2]]
    rows = np.hstack((np.zeros((len(states), new.width), np.int32), pairs))
    _carry_stores(states, rows, old, new)
    rows[:, new.tables.tasks["turn_at"]] = states[:, old.tables.tasks["turn_at"]]
    for index, (before, after) in enumerate(zip(old.tables.movers, new.tables.movers, strict=True)):
        for place in ("held_at", "present_at", "down_at", "sequence_at", "arrived_at"):
            rows[:, getattr(after, place)] = states[:, getattr(before, place)]
        was, mover = old.movers[index], new.movers[index]
        if isinstance(was, Station) and isinstance(mover, Station):
            carry_mode(states[:, before.mode_at :], rows[:, after.mode_at :], was, mover, old.max_phases)
        elif before.first_phase != NONE:
            moved = [
                phases[before.first_phase + at] - after.first_phase
                for at in range(states[:, before.phase_at].max() + 1)
            ]
            rows[:, after.phase_at] = np.array(moved)[states[:, before.phase_at]]
    return rows


def _carry_item(item: r.Item, old: ShopLayout, new: ShopLayout, phases: dict[int, int]) -> None:
    if item.stage == r.WAITING:
        item.lane = new.tables.slots[item.block * len(new.netlist.classes) + item.part].lane
    if item.stage <= r.RUN:
        item.lane = new.tables.tasks[item.block * len(new.netlist.classes) + item.part].lane
    if item.stage == r.WAITING or item.stage <= r.UNLOAD:
        item.phase = phases[item.phase]
    if item.resume:
        item.resume = 2 + phases[item.resume - 2]
    if item.due:
        item.repair = phases[item.repair]
    if item.wear:
        mover, wear = old.tables.movers[item.block], 0
        for row in range(mover.first_failure, mover.last_failure):
            before, after = old.tables.failures[row], new.tables.failures[row]
            wear += after.unit * (item.wear // before.unit % before.steps * after.steps // before.steps)
        item.wear = wear


def _carry_stores(states: Ints, rows: Ints, old: ShopLayout, new: ShopLayout) -> None:
    for index, (was, store) in enumerate(zip(old.netlist.stores, new.netlist.stores, strict=True)):
        if (place := old.stores[index].waiting_at) >= 0:
            added = whole(store.initial) - whole(was.initial) if store.holds is Holds.CARDS else 0
            rows[:, new.stores[index].waiting_at] = states[:, place] + int(added)  # Below 0, cards are owed.
    stage, block, part = (rows_of(new.rows.descriptions)[:, r.FIELDS.index(key)] for key in ("stage", "block", "part"))
    slots = np.append(NONE, np.where(stage == r.WAITING, block * len(new.netlist.classes) + part, NONE))
    for slot in np.flatnonzero(new.tables.slots["count_at"] != NONE):
        counts = rows[:, new.width + 1 :: 2] * (slots[rows[:, new.width :: 2]] == slot)
        rows[:, new.tables.slots[slot].count_at] = counts.sum(axis=1)
