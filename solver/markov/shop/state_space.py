"""State-space generation for a shop: runs its search in short slices, and gives it more room as it asks."""

from collections.abc import Mapping

import numpy as np

from solver.engine.progress import Progress
from solver.markov.effort import spend
from solver.markov.records import ENDLESS, Ints
from solver.markov.refusals import state_limit
from solver.markov.shop import search
from solver.markov.shop.build import ShopLayout
from solver.markov.shop.records import FIELDS, Scratch, Shop
from solver.markov.shop.rules.clocks import EVENT_WIDTH
from solver.markov.shop.rules.settling import ENDLESS_LOOP, TOO_LONG
from solver.markov.states import numbering
from solver.markov.states.search import COUNTS, Pin
from solver.markov.states.state_space import (
    NO_PIN,
    StateSpace,
    finished,
    is_unfinished,
    new_found,
    with_room,
    zero_time_loop,
)

_SLICE = 60_000  # Numbers of state to expand between two looks at the Stop button.
_SECONDS_PER_TRANSITION = 3e-6


def generate(
    layout: ShopLayout, seeds: Ints, bounds: Mapping[int, int], progress: Progress, pin: Pin = NO_PIN
) -> StateSpace:
    """Find every state that ``seeds`` lead to, going no further from one that is beyond ``bounds``."""
    netlist, rows = layout.netlist, layout.rows
    columns = len(netlist.stores) + len(layout.movers) + len(netlist.pools) + len(netlist.products)
    found = new_found(layout, len(seeds), columns + 64, columns, search.VIEW_WIDTH)
    shop, workspace = _scratch(layout, columns, bounds, pin)
    while is_unfinished(layout, found, len(seeds), bounds, progress):
        seeds, found = rows.padded(seeds), with_room(found, len(seeds), state_limit(layout), progress)
        rows.make_room(progress)
        row, done = int(found.cursor.row), int(found.cursor.transition)
        workspace = workspace._replace(descriptions=rows.descriptions)
        outcome = search.explore(shop, found, workspace, seeds, 1 + _SLICE // (rows.width + columns))
        spend(progress, 1e-4 + (int(found.cursor.transition) - done) * _SECONDS_PER_TRANSITION)
        if outcome == ENDLESS_LOOP:
            raise zero_time_loop(layout, shop.counts > 1000)
        if outcome == TOO_LONG:
            rows.most_items += 2 + rows.most_items // 3
            states = numbering.of_rows(rows.padded(numbering.rows_of(found.states)), len(found.states.rows), progress)
            found, (shop, workspace) = found._replace(states=states), _scratch(layout, columns, bounds, pin)
        elif outcome == search.NO_ROOM and found.cursor.row == row:
            found.cursor.fan_out *= 2
    layout.tape.findings(layout.tables.tape, layout.time)
    return finished(found, len(seeds))


def _scratch(layout: ShopLayout, columns: int, bounds: Mapping[int, int], pin: Pin) -> tuple[Shop, search.Workspace]:
    """One move adds a few items for each part that it takes, and makes a draw or two for each."""
    tables, rows = layout.tables, layout.rows
    taken = int(tables.movers["largest"].max()) * (1 + int(np.minimum(tables.links["quantity"], 100_000).sum()))
    room = rows.most_items + 4 * taken + 2 * len(layout.movers) + 32
    weights = room + len(tables.chances) + len(tables.ways)
    shop = tables._replace(**Scratch(room, layout.width, len(layout.counted), len(tables.stores), weights).arrays())
    shop.cursor.time = layout.time
    limits = np.full(layout.width, ENDLESS, np.int32)
    limits[list(bounds)] = list(bounds.values())
    events = rows.most_items * (2 + len(tables.failures)) + len(layout.movers) + len(tables.switches)
    row = np.zeros(rows.width + len(FIELDS) + COUNTS + len(layout.counted) + len(tables.stores), np.int32)
    listed, views = np.zeros((events, EVENT_WIDTH), np.int32), np.zeros((columns, search.VIEW_WIDTH), np.int32)
    return shop, search.Workspace(rows.descriptions, listed, np.zeros(events), views, row, limits, pin)
