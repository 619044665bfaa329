"""The rate rewards of a shop's movers, operators and products."""

import numpy as np

from solver.engine import meters as m
from solver.markov.layout import MOVERS, POOLS, PRODUCTS
from solver.markov.rate_functions import OFF, ON, factor_index
from solver.markov.shop import search
from solver.markov.shop.build import ShopLayout
from solver.markov.shop.records import DELAY, STATION
from solver.markov.states.search import BLOCK, BUSY, HELD, MODE, VIEW_FUNCTION
from solver.markov.states.state_space import StateSpace
from solver.markov.statistics import Statistics, reward_modes


def reward_shop(statistics: Statistics, layout: ShopLayout, space: StateSpace) -> None:
    """Add the rewards of every view but the stores'."""
    netlist = layout.netlist
    firsts = np.cumsum([len(netlist.stores), len(layout.movers), len(netlist.pools)])
    table = np.searchsorted(firsts, space.views[:, BLOCK], "right")
    for meters, first in zip((MOVERS, POOLS, PRODUCTS), firsts, strict=True):
        own = np.flatnonzero(table == meters)
        views, cells = space.views[own], len(space.kinds) + own
        rows, held = views[:, BLOCK] - first, views[:, HELD]
        if meters == MOVERS:
            _reward_movers(statistics, layout, views, rows, cells)
            continue
        rewards = {m.IN_SYSTEM: held, m.IN_SYSTEM_AREA: held}
        if meters == POOLS:
            on_duty = np.maximum(held, layout.tables.on_duty[rows])
            rewards = {m.AT_WORK: held, m.AT_WORK_AREA: held, m.ON_DUTY: on_duty, m.ON_DUTY_AREA: on_duty}
        for column, reward in rewards.items():
            statistics.add(statistics.meter(meters, rows, column), cells, reward)


def _reward_movers(
    statistics: Statistics, layout: ShopLayout, views: np.ndarray, mover: np.ndarray, cells: np.ndarray
) -> None:
    """The share of a station's machines in each state, the parts on a mover, and a terminal's backlog."""
    records, present = layout.tables.movers[mover], views[:, search.PRESENT]
    is_station, machines = records["role"] == STATION, np.maximum(records["most"], present)
    on = factor_index(views[:, VIEW_FUNCTION], ON)
    columns = {m.BUSY: BUSY, m.BLOCKED: search.BLOCKED, m.DOWN: search.DOWN}
    columns |= {m.SETUP: search.SETTING_UP, m.UNSTAFFED: search.UNSTAFFED}
    counts = {meter: views[:, column] for meter, column in columns.items()}
    counts |= {m.STARVED: present - sum(counts.values()), m.OFF: machines - present}
    for meter, count in counts.items():
        statistics.add(statistics.mover(mover, meter), cells, is_station * count / machines, on)
    statistics.add(statistics.mover(mover, m.OFF), cells, is_station, factor_index(views[:, VIEW_FUNCTION], OFF))
    holds_parts = is_station | (records["role"] == DELAY)
    for meter in (m.HELD, m.HELD_AREA):
        statistics.add(statistics.mover(mover, meter), cells, holds_parts * views[:, HELD])
    for meter in (m.BACKLOG, m.BACKLOG_AREA):
        statistics.add(statistics.mover(mover, meter), cells, ~holds_parts * views[:, HELD])
    reward_modes(statistics, layout, mover, views[:, MODE], cells)
