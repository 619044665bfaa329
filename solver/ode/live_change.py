"""A change during a run: carries the levels, meters and clocks over to a network with other values."""

import numpy as np

from solver.diagram.problems import InputError
from solver.netlist.primitives import Holds
from solver.ode.build import Network
from solver.ode.records import INFLOWS, OUTFLOWS, State

_STOCK_FIELDS = ("level", "area", "empty", "full", "room_area", "has_held_work")
_FLOW_FIELDS = ("total", "offered")
_STATION_FIELDS = (
    "mode", "entering", "switch_time", "time_next", "work_left", "work_next",
    "busy", "occupied", "down", "off", "setup", "unstaffed", "held_area", "room_area", "unbooked",
)  # fmt: skip


def carry_over(old: Network, state: State, new: Network, now: float) -> None:
    """Give ``new`` the levels, meters and clocks in ``state``, which is ``old`` brought up to ``now``."""
    if old.stock_count != new.stock_count or [each.name for each in old.owners] != [each.name for each in new.owners]:
        raise InputError("this change needs a new run.")  # As when a delay gets a chain of another length.
    for source, target, fields in (
        (state.stocks, new.stocks, _STOCK_FIELDS),
        (state.flows, new.flows, _FLOW_FIELDS),
        (state.stations, new.stations, _STATION_FIELDS),
    ):
        for field in fields:
            target[field] = source[field]
    new.stocks["time"] = new.flows["time"] = now
    new.state.streams[:] = old.state.streams
    new.ledger.continue_from(old.ledger, state, new.state)
    for index in range(len(new.stations)):
        _carry_station(old, new, index)
    for index in range(len(new.stations), len(new.mover_meters)):
        _carry_arrivals(old, new, index)

    levels = new.stocks["level"]
    for index, (before, store) in enumerate(zip(old.netlist.stores, new.netlist.stores, strict=True)):
        if store.holds is Holds.CARDS:  # Below 0, cards are owed, and are withdrawn as they come back.
            levels[index] += store.initial - before.initial
        elif store.holds is Holds.WIP:
            takers = [(mover, amount) for mover, amount in new.netlist.takers[index] if mover < len(new.stations)]
            levels[new.wip_stock(index)] = levels[index] + sum(
                amount * levels[new.held_stock(m)] for m, amount in takers
            )
    over = levels > new.stocks["capacity"] * (1 + 1e-9)
    new.stocks["closed_side"] = np.select([over, levels < 0], [INFLOWS, OUTFLOWS])


def _carry_station(old: Network, new: Network, index: int) -> None:
    before, station = old.netlist.stations[index], new.netlist.stations[index]
    was, record = old.stations[index], new.stations[index]
    if record.period and was.period:  # The draw in force keeps its ratio to the mean.
        record.te = was.te * record.te / (was.cycle - was.transfer)
        record.redraw_time = min(was.redraw_time, new.flows[index].time + record.period)
    if station.modes[record.mode].switches != before.modes[record.mode].switches:
        record.entering = True

    levels, links, whole = new.stocks["level"], new.state.links, new.held_stock(index)
    if levels[whole] > record.machines:  # The parts on machines that were taken away go back to where they came from.
        spare = 1 - record.machines / levels[whole]
        for loader, parts in [(loader, spare * levels[held]) for loader, held in new.loaders[index]]:
            own = links[links["flow"] == loader]
            levels[own["stock"]] -= parts * own["amount"]
        levels[whole] = record.machines


def _carry_arrivals(old: Network, new: Network, index: int) -> None:
    """Keep the count of what was lost, and count a backlog as lost if its arrivals no longer wait."""
    flow, backlog = new.flows[index], new.stocks[new.held_stock(index)]
    was = old.mover_meters[index]
    lost = was.lost + (flow.offered - flow.total if was.loses else 0.0)
    if new.mover_meters[index].loses:
        lost, backlog.level = lost + backlog.level, 0.0
    new.mover_meters[index].lost, flow.offered = (lost if lost > 1e-11 * flow.total else 0.0), flow.total
