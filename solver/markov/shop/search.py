"""Breadth-first search for the states of a shop. It finds the same tables as that of a plain line, ``states.search``.

In a state's row, the header is followed by a pair for each item: 1 + the number of its description, and its count.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.meters import Floats
from solver.kernels.by_reference import by_reference
from solver.kernels.jit import inline, kernel, routine
from solver.markov.rate_functions import ONE
from solver.markov.records import ZERO, Ints
from solver.markov.shop import records as r
from solver.markov.shop.records import DESCRIPTION, UNSETTLED, Item, Shop
from solver.markov.shop.rules import clocks
from solver.markov.shop.rules.items import GAP, next_picks
from solver.markov.shop.rules.machines import free_operators, speed_of
from solver.markov.shop.rules.routing import task_of
from solver.markov.shop.rules.settling import SETTLED, settle
from solver.markov.shop.rules.stores import add_waiting, level, slot_of
from solver.markov.states import search as line
from solver.markov.states.numbering import Numbering, number
from solver.markov.states.search import BLOCK, BUSY, HELD, MODE, TANGIBLE, VANISHING, VIEW_FUNCTION, Found, Pin

# A mover's view goes on with these. After the movers' come those of the pools and of the products, with only HELD.
BLOCKED, SETTING_UP, UNSTAFFED, DOWN, PRESENT, VIEW_WIDTH = range(line.VIEW_WIDTH, line.VIEW_WIDTH + 6)

NO_ROOM = -1  # Beside what ``settle`` returns.


class Workspace(NamedTuple):
    descriptions: Numbering
    events: Ints
    rates: Floats
    views: Ints  # Of each block, while they are put together.
    row: Ints  # A state, a kind, a description or a rate function, likewise.
    bounds: Ints
    pin: Pin


@kernel
def explore(tables: Shop, found: Found, workspace: Workspace, seeds: Ints, rows: int) -> int:
    """Expand up to this many rows. One that cannot be finished is left to be done again."""
    shop, cursor, events = by_reference(tables), found.cursor, workspace.events
    for _ in range(rows):
        origin = cursor.row - len(seeds)
        if origin == found.states.used[0]:
            break
        if min(_room(found.functions), _room(found.views)) < len(workspace.views):
            return NO_ROOM
        state = seeds[cursor.row] if origin < 0 else found.states.rows[origin]
        nature, count, transition = VANISHING, 1, cursor.transition
        if origin >= 0:
            found.status[origin] = nature = _status(workspace.bounds, state)
        if nature == TANGIBLE:
            _load(shop, workspace.descriptions.rows, state)
            _record_views(shop, found.functions, found.views, workspace.views, workspace.row, found.view_of[origin])
            count = clocks.list_events(shop, events, workspace.rates)
        for event in range(count if nature < 0 else 0):
            shop.picks[:] = 0
            while True:
                room = min(len(found.target) - transition, _room(found.states), _room(found.kinds))
                if room < 1 or _room(workspace.descriptions) < len(state):
                    return NO_ROOM
                _load(shop, workspace.descriptions.rows, state)
                function, factor = 0, ONE
                if nature == TANGIBLE:
                    mover, factor, clock, owner, which = _event(events, event)
                    function = workspace.views[len(shop.stores) + mover, VIEW_FUNCTION] + 0
                    shop.cursor.probability = workspace.rates[event]
                    clocks.fire(shop, clock, owner, which)
                outcome = settle(shop, (len(state) - len(shop.header)) // 2)
                if outcome != SETTLED:
                    return outcome
                _describe(shop, workspace.row, function, factor, workspace.pin)
                found.kind[transition] = number(found.kinds, workspace.row)
                found.target[transition] = _save(shop, workspace.descriptions, found.states, workspace.row)
                found.weight[transition], transition = shop.cursor.probability, transition + 1
                if not next_picks(shop):
                    break
        cursor.row, cursor.transition = cursor.row + 1, transition
        found.first[cursor.row] = transition
    return SETTLED


@inline
def _event(events: Ints, event: int) -> tuple[int, int, int, int, int]:
    row = events[event]
    return row[0] + 0, row[1] + 0, row[2] + 0, row[3] + 0, row[4] + 0


@inline
def _room(table: Numbering) -> int:
    return len(table.rows) - table.used[0]


@inline
def _status(bounds: Ints, state: Ints) -> int:
    """Return the place of a number that is beyond its bound, or else ``VANISHING`` or ``TANGIBLE``."""
    for place in range(len(bounds)):
        if state[place] > bounds[place]:
            return place
    return VANISHING if state[UNSETTLED] else TANGIBLE


@routine
def _load(shop: Shop, descriptions: Ints, state: Ints) -> None:
    """Unpack a row, for an event to work on."""
    count, cursor = 0, shop.cursor
    for place in range(len(shop.header)):
        shop.header[place] = state[place]
    for place in range(len(shop.header), len(state), 2):
        if state[place] == 0:
            break
        for field in range(DESCRIPTION):
            shop.cells[count, field] = descriptions[state[place] - 1, field]
        shop.items[count].count, shop.items[count].stamp = state[place + 1], GAP * count
        count += 1
    for place in range(len(shop.counts)):
        shop.counts[place] = 0
    cursor.items, cursor.stamp, cursor.depth, cursor.paths, cursor.probability = count, GAP * count, 0, 1, 1.0


@routine
def _save(shop: Shop, descriptions: Numbering, states: Numbering, row: Ints) -> int:
    """Pack the state, and return its number."""
    width = states.rows.shape[1]
    for place in range(width):
        row[place] = shop.header[place] if place < len(shop.header) else 0
    for at in range(shop.cursor.items):
        for field in range(DESCRIPTION):
            row[width + field] = shop.cells[at, field]
        row[len(shop.header) + 2 * at] = 1 + number(descriptions, row[width:])
        row[len(shop.header) + 2 * at + 1] = shop.items[at].count
    return number(states, row)


@routine
def _describe(shop: Shop, kind: Ints, function: int, factor: int, pin: Pin) -> None:
    """Write the kind of a transition, and put the pinned number back."""
    change = shop.header[pin.place] - pin.value
    for at in range(shop.cursor.items - 1 if change else -1, -1, -1):
        item = shop.items[at]
        if item.stage == r.WAITING:
            places = shop.stores[item.block].waiting_at, slot_of(shop, item.block, item.part).count_at
            if pin.place == places[0] or pin.place == places[1]:
                item.count -= change
                add_waiting(shop, item.block, item.part, -change)
                break
        elif (item.stage == r.BACKLOG or item.stage == r.ORDER) and shop.movers[item.block].held_at == pin.place:
            item.count -= change
            shop.header[pin.place] -= change
            break
    kind[line.FUNCTION], kind[line.FACTOR] = function, factor
    kind[line.RISE], kind[line.FALL] = max(change, 0), max(-change, 0)
    for place in range(len(shop.counts)):
        kind[line.COUNTS + place] = shop.counts[place]


@routine
def _record_views(shop: Shop, functions: Numbering, known: Numbering, views: Ints, row: Ints, view_of: Ints) -> None:
    """Fill in each block's view of a tangible state, and the stores' levels."""
    stores, pools = len(shop.stores), len(shop.stores) + len(shop.movers)
    for block in range(len(views)):
        for column in range(VIEW_WIDTH):
            views[block, column] = block if column == BLOCK else 0
    for index in range(stores):
        shop.levels[index] = views[index, line.LEVEL] = level(shop, index)
        views[index, line.WAITING] = shop.header[max(ZERO, shop.stores[index].waiting_at)]
    for index in range(len(shop.movers)):
        mover, view = shop.movers[index], views[stores + index]
        row[0] = index
        for place in range(functions.rows.shape[1] - 1):
            read = mover.first_read + place
            row[1 + place] = int(shop.levels[shop.indices[read]]) if read < mover.last_read else 0
        view[VIEW_FUNCTION], view[MODE] = number(functions, row), shop.header[mover.mode_at]
        view[HELD] = 0 if mover.unlimited else shop.header[mover.held_at]
        view[PRESENT] = shop.header[mover.present_at]
    for pool in range(len(shop.on_duty)):
        views[pools + pool, HELD] = shop.on_duty[pool] - free_operators(shop, np.int64(pool))  # type: ignore[arg-type]
    for at in range(shop.cursor.items):
        _view_item(shop, shop.items[at], views, pools + len(shop.on_duty))
    for block in range(len(views)):
        view_of[block] = number(known, views[block])


@inline
def _view_item(shop: Shop, item: Item, views: Ints, products: int) -> None:
    """Count an item's machines by their state, and its parts by their product."""
    if item.stage == r.WAITING:
        views[products + shop.classes[item.part].product, HELD] += item.count
        return
    mover, view = shop.movers[item.block], views[len(shop.stores) + item.block]
    if mover.role == r.SOURCE or mover.role == r.DEMAND or item.stage == r.HEALTH:
        return
    if item.stage == r.REQUEST:
        view[UNSTAFFED] += item.count
    elif clocks.is_machine(item):
        if item.due or speed_of(shop, item.block) == 0.0:
            view[DOWN] += item.count
        elif item.stage <= r.UNLOAD:
            doing = SETTING_UP if item.stage == r.SETUP else BUSY
            view[doing if clocks.is_working(shop, item) else UNSTAFFED] += item.count
        elif item.stage != r.IDLE:
            view[BLOCKED] += item.count
    if item.stage == r.HOLDING:
        view[HELD] += item.leaving - item.parts
    elif item.stage == r.ROUTING or item.stage == r.BLOCKED:  # It has turned into what it makes.
        way = item.way if item.stage == r.BLOCKED else task_of(shop, item.block, item.part).first_way
        views[products + shop.classes[shop.ways[way].part].product, HELD] += item.count
    part, cargo = item.part, item.cargo
    for _ in range(item.parts if item.stage <= r.UNLOAD else 0):
        views[products + shop.classes[part].product, HELD] += item.count
        if mover.radix:
            part, cargo = cargo % mover.radix, cargo // mover.radix
