"""Which movers compete for parts or operators, and so must remember who has been idle longest."""

from solver.markov.shop.timetable import timed_rules
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Mover, Netlist, Station, Terminal

# With any of these, one event can give work to two stations that have both been idle for a while.
_WAKE_SEVERAL = {Feature.GROUPS, Feature.BATCHES, Feature.MAKES, Feature.CARDS, Feature.START_CONDITIONS}


def rivals(netlist: Netlist, mover: int) -> set[int]:
    """Return the movers that take from one of this one's stores, and this one."""
    return {mover} | {taker for store, _ in netlist.movers[mover].inputs for taker, _ in netlist.takers[store]}


def asks(netlist: Netlist, mover: int) -> bool:
    """Say whether a mover, or one of its rivals, needs operators to work."""
    return any(_pools(netlist.movers[rival]) for rival in rivals(netlist, mover))


def idle_together(netlist: Netlist, mover: int) -> set[int]:
    """Return the movers whose idle machines stand in one line with this one's, and this one."""
    by_pools = features(netlist).keys() & _WAKE_SEVERAL or any(timed_rules(netlist))
    found = [mover]
    for each in found:
        pools = _pools(netlist.movers[each]) if by_pools else set()
        sharing = {other for other, user in enumerate(netlist.movers) if pools & _pools(user)} if pools else set()
        found += sorted((rivals(netlist, each) | sharing) - set(found))
    return set(found)


def held_out(netlist: Netlist, terminal: Terminal) -> int:
    """Return how many parts an unlimited source holds out: enough for any start, if all go to one store."""
    stores, sizes = {way.store for task in terminal.tasks for way in task.ways}, [1]
    for taker, quantity in netlist.takers[min(stores)] if len(stores) == 1 else ():
        mover = netlist.movers[taker]
        batch = mover.batch if isinstance(mover, Station) else None
        families = 1 if not batch or batch.mixes_families else len(netlist.products)
        sizes.append(int(quantity) * ((batch.most - 1) * families + 1 if batch else 1))
    return max(sizes)


def _pools(mover: Mover) -> set[int]:
    return {need.pool for need in mover.needs if need.phases - {"repair"}}
