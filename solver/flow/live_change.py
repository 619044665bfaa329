"""A change of values during a run: new tables are built, and the run's state is carried over into them."""

import numpy as np

from palette.values.modes import Switch
from solver.engine import meters as m
from solver.engine.meters import Reading
from solver.flow.lowering import FluidNetwork
from solver.flow.records import MoverRecord, State
from solver.flow.shop.live_change import carry_shop
from solver.flow.statistics import snapshot
from solver.netlist.primitives import Holds


def carry_over(network: FluidNetwork, state: State, old_network: FluidNetwork, old: State, reading: Reading) -> State:
    """Return a new state with the meters, levels, modes and random streams of the old one at its last reading."""
    old = snapshot(old, reading.time)
    _carry_movers(network, state, old_network, old, reading)
    _carry_stores(network, state, old_network, old, reading)
    for mover in old_network.backlogs:
        if mover in network.backlogs:
            state.stores[network.backlogs[mover]].level = reading.movers[mover, m.BACKLOG]
        else:
            state.meters[mover, m.LOST] += reading.movers[mover, m.BACKLOG]
    _carry_limits(network, state, old_network, old, reading.time)
    state.run[0].repairs = old.run[0].repairs
    state = carry_shop(network, state, old_network, old, reading.time)
    state.sampled_levels[:] = np.maximum(state.stores["level"], 0.0)
    return state


def _carry_limits(network: FluidNetwork, state: State, old_network: FluidNetwork, old: State, now: float) -> None:
    """What a source has brought counts against its new limit."""
    for source, index in network.paced.items():
        was = old.movers[old_network.paced[source]]
        state.movers[index].arrived = was.arrived + was.signal_value * (now - was.counted)
    for source, store in network.stocks.items():
        before = old_network.stocks[source]
        state.stores[store].level += old.stores[before].level - old_network.initial[before]


def _carry_movers(network: FluidNetwork, state: State, old_network: FluidNetwork, old: State, reading: Reading) -> None:
    count = len(network.netlist.movers)
    state.meters[:count], state.streams[:count] = reading.movers, old.streams[:count]
    state.meters[:, m.BACKLOG] = 0.0
    for index in range(count):
        mover, was = state.movers[index], old.movers[index]
        mover.mode = mode = was.mode
        mover.time_due, mover.time_next = was.time_due, was.time_next
        mover.work_left, mover.work_next = was.work_left, was.work_next
        switches, old_switches = (each.movers[index].modes[mode].switches for each in (network, old_network))
        if switches != old_switches:
            _reset_clocks(mover, switches, old_switches, reading.time)


def _reset_clocks(mover: MoverRecord, switches: tuple[Switch, ...], old: tuple[Switch, ...], now: float) -> None:
    """Let new times between modes act at once: stretch a lone clock, and draw competing ones again."""
    if len(old) == 1 and switches[0].on_work == old[0].on_work and switches[0].after.mean > 0:
        stretch = switches[0].after.mean / old[0].after.mean
        mover.time_due = now + (mover.time_due - now) * stretch
        mover.work_left *= stretch
    else:
        mover.time_due, mover.time_next = now, mover.mode


def _carry_stores(network: FluidNetwork, state: State, old_network: FluidNetwork, old: State, reading: Reading) -> None:
    """Cards that are withdrawn while they are out make a negative level, which is paid off as they come back."""
    for index, drawn in enumerate(network.netlist.stores):
        store, was = state.stores[index], old.stores[index]
        store.level, store.level_area = was.level, was.level_area
        store.time_empty, store.time_full = was.time_empty, was.time_full
        if drawn.holds is Holds.EXITS:
            store.level = reading.stores[index, m.LEVEL]
        elif drawn.holds is Holds.CARDS:
            store.level += drawn.initial - old_network.initial[index]
