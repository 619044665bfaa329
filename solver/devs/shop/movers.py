"""What can be told of a mover before a run: whether it can take the short way, and when a terminal closes."""

import math

from palette.values.signals import Table
from solver.devs.shop.limits import sets_up
from solver.netlist.primitives import Mover, Netlist, Station, Terminal
from solver.netlist.tasks import Routing, Rule


def is_simple(mover: Mover, netlist: Netlist) -> bool:
    """Say whether a mover only runs single parts, takes any that its store has, and sends each on by share."""
    if netlist.settings.until_empty or mover.needs or mover.starts_when or mover.routing is not Routing.SHARE:
        return False
    if isinstance(mover, Terminal) and (mover.group or mover.orders):
        return False
    if isinstance(mover, Station) and (
        sets_up(mover) or mover.failures or mover.batch or mover.preempt or mover.makes > 1
    ):
        return False
    for (index, _), accepts in zip(mover.inputs, mover.accepts, strict=True):
        store = netlist.stores[index]
        if Rule.RANDOM in store.discipline or not accepts.issuperset(store.parts):
            return False
    for task in mover.tasks:
        if task.load or task.unload or task.good < 1 or task.rework or not task.ways:
            return False
        product = netlist.classes[task.part].product
        if any(way.when is not None or netlist.classes[way.part].product != product for way in task.ways):
            return False
    return True


def closes_at(terminal: Terminal) -> float:
    """Return the time from which a terminal's rate is 0 for good."""
    rate = terminal.rate
    if not isinstance(rate, Table):
        return 0.0 if rate == 0 else math.inf
    last = max((row for row, value in enumerate(rate.values) if value), default=-1)
    return rate.times[last + 1] if last < 0 or (rate.repeat == math.inf and last + 1 < len(rate.times)) else math.inf
