"""A line's bottleneck rate and raw process time, from the visits that a trickle of work would make to each block."""

import math
from typing import NamedTuple

from solver.diagram.problems import InputError
from solver.netlist.primitives import Carrier, Netlist, Station
from solver.run.figures import layout
from solver.study.bottleneck.traffic import expected_loads, solve_traffic

_TRICKLE = 1e-6


class Limits(NamedTuple):
    """All are for one good part. ``offered`` is the throughput if nothing held the sources back."""

    bottleneck_rate: float
    raw_time: float
    offered: float


def limits_of(netlist: Netlist) -> Limits:
    """Times are effective ones, with failures and set-ups in them. Those of branches side by side add up."""
    where, capacities = netlist.derived(layout), expected_loads(netlist).capacity
    releases = {index: capacities[index] for index in (netlist.mover_index[each.name] for each in netlist.sources)}
    most = max((each for each in releases.values() if each < math.inf), default=0.0) or 1.0
    share = _TRICKLE * min((each for each in capacities if 0 < each < math.inf), default=1.0) / most
    loads = solve_traffic(netlist, {index: share * min(each, most) for index, each in releases.items()})
    output = sum(loads.inflow[store] for store in where.good) + sum(map(loads.flow, where.demands))
    rates, raw_time = list[float](), 0.0
    for index, mover in enumerate(netlist.movers):
        if not isinstance(mover, Station | Carrier) or not output or not (visits := loads.flow(index) / output):
            continue
        rates.append(loads.capacity[index] / visits)
        if isinstance(mover, Carrier):
            raw_time += visits * sum(loads.mixes[index].get(task.part, 0.0) * task.time.mean for task in mover.tasks)
        else:
            raw_time += mover.k * (mover.batch.most if mover.batch else 1) / rates[-1]
    repairers = {need.pool for mover in netlist.movers for need in mover.needs if "repair" in need.phases}
    rates += [output / pool.load for index, pool in enumerate(loads.pools) if pool.load and index not in repairers]
    if not raw_time or not 0 < min(rates) < math.inf:
        raise InputError("the curve needs a line from a source, through machines that take time, to an exit.")
    return Limits(min(rates), raw_time, math.inf if math.inf in releases.values() else output / share)
