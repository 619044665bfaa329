"""Carries a run over to new values."""

import numpy as np

from solver.devs import records as r
from solver.devs.moments import SAME
from solver.devs.network import MAX_MACHINES
from solver.devs.tables import Tables
from solver.netlist.primitives import Holds, whole


def carry_over(old: Tables, new: Tables) -> None:
    """Give ``new`` the state of ``old``, whose models have all been brought up to the present."""
    line, board = old.line, old.board
    for table, values, fields in (
        (line.movers, new.line.movers, r.MOVER_VALUES),
        (line.stores, new.line.stores, r.STORE_VALUES),
        (board.drawn, new.board.drawn, r.DRAWN_VALUES),
    ):
        table[list(fields)] = values[list(fields)]
    line.movers["jump"] = 0.0
    _retime_stations(old, new)
    _recount_cards(old, new)
    nodes = line.nodes
    stations = line.movers[: len(new.network.netlist.stations)]
    machines = int(np.maximum(stations["k"], stations["busy"] + stations["blocked"]).sum())
    if (missing := len(new.line.nodes) + max(0, machines - MAX_MACHINES) - len(nodes)) > 0:
        nodes = np.concatenate([nodes, np.zeros(missing, r.NODE)])
    now = line.clock["now"].real
    line.clock["next_input"] = new.board.inputs["time"].searchsorted(now + SAME * now, side="right")
    new.line = line._replace(links=new.line.links, tape=new.line.tape, nodes=nodes)
    sent = board.sent if len(board.sent) == len(new.board.sent) else new.board.sent  # A port may have been added.
    new.board = new.board._replace(event_list=board.event_list, drawn=board.drawn, sent=sent, variables=board.variables)


def _retime_stations(old: Tables, new: Tables) -> None:
    """A part in work keeps the share that it has left. A mode whose clocks have changed draws them again."""
    clock, nodes = old.line.clock, old.line.nodes
    for mover, before, after in zip(
        old.line.movers, old.network.netlist.stations, new.network.netlist.stations, strict=False
    ):
        if before.modes[mover["mode"]].switches != after.modes[mover["mode"]].switches:
            mover["timer"], mover["new_mode"] = clock["now"], True
        if before.cycle not in (0, after.cycle) and mover["jobs"]:
            jobs = [mover["jobs"]]
            for job in jobs:
                jobs += filter(None, (nodes["next"][job], nodes["back"][job]))
            left = nodes["key"][jobs] - mover["work"]
            nodes["key"][jobs], mover["work"] = (left.real + left.imag) * (after.cycle / before.cycle), 0.0


def _recount_cards(old: Tables, new: Tables) -> None:
    """Cards that cannot be withdrawn now, as they are in use, are withdrawn as they come back."""
    for row, before, after in zip(old.line.stores, old.network.netlist.stores, new.network.netlist.stores, strict=True):
        if after.holds is Holds.CARDS:
            free = row["waiting"] - row["owed"] + whole(after.initial) - whole(before.initial)
            row["level"] = row["waiting"] = max(0.0, free)
            row["owed"] = max(0.0, -free)
