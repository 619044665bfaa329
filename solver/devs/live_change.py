"""Carries a run over to the values of a netlist of the same shape."""

import numpy as np

from solver.devs.build import Tables
from solver.devs.drawn_records import ModelValues
from solver.devs.network import MAX_MACHINES
from solver.devs.records import MoverValues, Node, Nodes, StoreValues
from solver.kernels.records import Record, Table, field_names, new_table
from solver.netlist.primitives import Holds, whole


def carry_over(old: Tables, new: Tables) -> None:
    """Give ``new`` the state of ``old``, whose blocks have all been brought up to the present."""
    state, drawn, sim = old.state, old.drawn, old.sim
    copy_values(state.movers, new.state.movers, MoverValues)
    copy_values(state.stores, new.state.stores, StoreValues)
    copy_values(drawn.models, new.drawn.models, ModelValues)
    state.movers["jump_at"] = 0.0
    state.movers["lanes"] = np.maximum(state.movers["lanes"], new.state.movers["lanes"])
    _redraw_modes(old, new)
    _recount_cards(old, new)
    now, sim.tolerance = sim.now.real, min(sim.tolerance, new.sim.tolerance)
    sim.next_input = int(new.drawn.inputs["time"].searchsorted(now + sim.tolerance * now, side="right"))
    nodes = state.nodes
    if type(old) is Tables:
        _retime_jobs(old, new)
        nodes = _grown_pool(old, new)
    new.sim, new.state = sim, state._replace(links=new.state.links, tape=new.state.tape, nodes=nodes)
    sent = drawn.sent if len(drawn.sent) == len(new.drawn.sent) else new.drawn.sent  # A port may have been added.
    new.drawn = new.drawn._replace(models=drawn.models, sent=sent, variables=drawn.variables)


def copy_values(table: Table[Record], values: Table[Record], record: type[Record]) -> None:
    """Write the fields of a ``Values`` record from one table into another."""
    for field in field_names(record):
        table[field] = values[field]


def _grown_pool(old: Tables, new: Tables) -> Nodes:
    """Return the old pool, with room for the new network and for machines that have gone but still hold parts."""
    nodes, stations = old.state.nodes, old.state.movers[: len(new.network.netlist.stations)]
    machines = int(np.maximum(stations["k"], stations["busy"] + stations["blocked"]).sum())
    size = len(new.state.nodes) + max(0, machines - MAX_MACHINES)
    if size <= len(nodes):
        return nodes
    grown = new_table(Node, size)
    grown[: len(nodes)] = nodes
    return grown


def _redraw_modes(old: Tables, new: Tables) -> None:
    """A mode whose clocks have changed draws them again."""
    for station, before, after in zip(
        old.state.movers, old.network.netlist.stations, new.network.netlist.stations, strict=False
    ):
        if before.modes[station.mode].switches != after.modes[station.mode].switches:
            station.mode_entered, station.new_mode = old.sim.now, True


def _retime_jobs(old: Tables, new: Tables) -> None:
    """On a plain line, a part in work keeps the share that it has left."""
    nodes = old.state.nodes
    for station, before, after in zip(
        old.state.movers, old.network.netlist.stations, new.network.netlist.stations, strict=False
    ):
        if before.cycle not in (0, after.cycle) and station.jobs:
            jobs = [station.jobs]
            for job in jobs:
                jobs += filter(None, (nodes["next"][job], nodes["back"][job]))
            left = nodes["key"][jobs] - station.work
            nodes["key"][jobs], station.work = (left.real + left.imag) * (after.cycle / before.cycle), 0.0


def _recount_cards(old: Tables, new: Tables) -> None:
    """Cards that cannot be withdrawn now, as they are in use, are withdrawn as they come back."""
    for row, before, after in zip(
        old.state.stores, old.network.netlist.stores, new.network.netlist.stores, strict=True
    ):
        if after.holds is Holds.CARDS:
            free = row.waiting - row.owed + whole(after.initial) - whole(before.initial)
            row.level = row.waiting = max(0.0, free)
            row.owed = max(0.0, -free)
