"""Delays and conveyors as chains of first-order delays (the linear chain trick), one chain for each class.

After its chain, a part waits in a last stock until it can leave. A conveyor is also limited in what it holds, and in
the rate at each end.
"""

from itertools import pairwise

from solver.engine import meters as m
from solver.netlist.primitives import Carrier
from solver.netlist.tasks import Task
from solver.ode import tolerances
from solver.ode.currents import carrier_room, lanes_for, stages, urgency
from solver.ode.lowering.stations import Pools
from solver.ode.lowering.stores import Stores
from solver.ode.lowering.tables import Tables, precedence
from solver.ode.mix import task_shares

_DELAY_WEIGHT = 1e6  # A delay has no capacity by which to share a short supply, and takes nearly all of it.


def add_carrier(tables: Tables, stores: Stores, pools: Pools, index: int, carrier: Carrier) -> None:
    netlist, whole, lead = tables.netlist, tables.held_stock(index), carrier.inputs[carrier.lead].store
    tables.stocks[whole].capacity = carrier_room(carrier, netlist)
    tables.sums.add(whole)
    tables.ledger.add("movers", index, m.HELD, "level", whole)
    tables.ledger.add("movers", index, m.HELD_AREA, "area", whole)
    weight, entrance, exit_ = _DELAY_WEIGHT, [], []
    if carrier.is_conveyor and carrier.tasks and carrier.tasks[0].time.mean:
        weight = carrier.capacity / carrier.tasks[0].time.mean
        entrance, exit_ = ([tables.add_limit(carrier, weight)[0]] for _ in range(2))
        if any(source.orders for source in netlist.sources):  # An order comes in no time, so one part must fit at once.
            tables.stocks[entrance[0]].capacity = tables.stocks[entrance[0]].level = 1.0
    lanes, shares = {lane.parts[0]: lane for lane in lanes_for(netlist, lead, index)}, task_shares(netlist, index)
    first = precedence({task.part: urgency(netlist, lead, index, task.part) for task in carrier.tasks})
    for task in carrier.tasks:
        loader, unloader = (tables.add_unlimited(carrier, weight * shares[task.part]) for _ in range(2))
        start, end = _add_chain(tables, pools, carrier, task, shares[task.part])
        stores.take(loader, index, lanes[task.part])
        tables.link(loader, [(start, 1.0), (whole, 1.0), *((stock, -1.0) for stock in entrance)], +1)
        tables.priorities.update({(stock, loader): first[task.part] for stock in (whole, *entrance)})
        tables.link(unloader, [(stock, 1.0) for stock in (end, whole, *exit_)], -1)
        stores.deliver(unloader, carrier, task)
        tables.ledger.count_flow(index, unloader)


def _add_chain(tables: Tables, pools: Pools, carrier: Carrier, task: Task, share: float) -> tuple[int, int]:
    """Return the first stock of a task's chain, and the one after it."""
    count = stages(task, tables.netlist)
    stocks = [tables.add_stock() for _ in range(count + 1)]
    for stock in stocks:
        tables.ledger.count_wip(task.part, stock)
    for stock, following in pairwise(stocks):
        flow = tables.add_flow(carrier)
        tables.flows[flow].coefficient, tables.flows[flow].nominal_weight = (
            count / task.time.mean,
            share / task.time.mean,
        )
        tables.drive(flow, stock, tolerances.DRIVER_NOISE if count == 1 else tolerances.LEVEL_NOISE)
        tables.link(flow, [(stock, -1.0), (following, 1.0)], +1)
        for need in (need for need in carrier.needs if "run" in need.phases):
            pools.employ(flow, need, need.quantity * task.time.mean / count)
    return stocks[0], stocks[-1]
