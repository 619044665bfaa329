"""Whether a variant has a queue that grows without end: from its mean rates if they settle it, or else from a run."""

import math

from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist, Station
from solver.run import timing
from solver.run.engines import is_random, traits_of
from solver.run.result import Result
from solver.study.bottleneck.traffic import ROUNDING, expected_loads
from solver.study.growth import growth_notes, look_further, open_queues, seems_to_grow


def overloaded_queue(netlist: Netlist) -> str:
    """Tell of an unlimited queue that steady sources fill faster than its machines can ever work, or return nothing.

    With chance in it, a queue also has no long run at a load of exactly 1.
    """
    queues = [index for index in open_queues(netlist) if index < len(netlist.stores)]
    if not queues or netlist.atomics or timing.last_change(netlist) or timing.has_formula_of_time(netlist):
        return ""
    loads = expected_loads(netlist)
    has_chance = traits_of(netlist).probabilities or is_random(netlist)
    for index in queues:
        takers = [taker for taker, _ in netlist.takers[index]]
        plain = (isinstance(netlist.movers[each], Station) and len(netlist.movers[each].inputs) == 1 for each in takers)
        from_sources = not any(netlist.movers[giver].inputs for giver, _ in netlist.givers[index])
        if takers and from_sources and all(plain) and loads.estimated.isdisjoint(takers):
            load = min(map(loads.load, takers))
            if 1 + (-ROUNDING if has_chance else ROUNDING) < load < math.inf:
                return f"{netlist.stores[index].name}: its queue grows without end, at a load of {load:.0%}."
    return ""


def growing_queue(result: Result, progress: Progress) -> str:
    """Tell of a queue that grows without end, or return nothing. A longer run is made only if one seems to."""
    netlist, course = result.netlist, result.course
    if course is None or not (queues := open_queues(netlist)):
        return ""
    if sure := overloaded_queue(netlist):
        return sure
    if not seems_to_grow(result, course, queues):
        return ""
    _, growth = look_further(result, course, queues, progress)
    return next((note.text.partition(" More comes")[0] for note in growth_notes(netlist, growth)), "")
