"""Refuses a chain that is too large: before the search where counting proves it, and else during the search."""

import math
from collections.abc import Iterator, Mapping

from palette.values.signals import Table
from solver.engine.interface import Refusal
from solver.markov.build import Layout, signal_of
from solver.markov.states import budget
from solver.netlist.primitives import Holds


def state_limit(layout: Layout) -> int:
    """A line of very many blocks takes more memory for each state, so it may have fewer. So may a fit, over time."""
    numbers = layout.width + len(layout.stores) + len(layout.movers)
    most = budget.MAX_STATES if layout.exact or layout.netlist.settings.steady else budget.MAX_FIT_STATES
    return min(most, budget.MAX_STATE_NUMBERS // numbers)


def surely_too_large(layout: Layout, bounds: Mapping[int, int]) -> bool:
    """Where every block is supplied and works at its own pace, any mix of levels, phases and failures can occur."""
    if not _moves_freely(layout):
        return False
    return sum(map(math.log, _free_choices(layout, bounds))) > math.log(state_limit(layout))


def too_large(layout: Layout, bounds: Mapping[int, int], count: int) -> Refusal:
    size = budget.log_size(layout.netlist, layout.most, max(bounds.values(), default=0))
    guess = f" (perhaps {10 ** (size % 1):.0f}e{size // 1:.0f})" if size > math.log10(2 * count) else ""
    sizes = [(bound, layout.open_ends[place]) for place, bound in bounds.items()]
    sizes += [(int(store.capacity), store) for store in layout.netlist.stores if store.capacity <= budget.LARGE_STORE]
    sizes += [(record["k"] * record["phases"], m) for m, record in zip(layout.movers, layout.records, strict=True)]
    culprit = max(sizes, key=lambda size: size[0])[1]
    message = f"with this block and the rest, the chain has more than {count:,} states{guess}, too many for markov"
    message += "." if layout.exact else " with times that it has to fit."
    return Refusal(culprit.problem(f"{message} The devs engine runs a line of any size."))


def _moves_freely(layout: Layout) -> bool:
    netlist = layout.netlist
    signals = (signal_of(mover) for mover in layout.movers)
    if not all(isinstance(each, float | Table) and each != 0 for each in signals):
        return False
    if any(station.cycle == 0 or station.modes[0].speed == 0 for station in netlist.stations):
        return False
    if any(store.holds is Holds.CARDS for store in netlist.stores):
        return False
    if any(demand.rate == math.inf and len(netlist.takers[demand.inputs[0].store]) > 1 for demand in netlist.demands):
        return False
    fed, supplied = set[int](), [netlist.mover_index[source.name] for source in netlist.sources]
    for mover in supplied:
        for store in {link.store for link in netlist.movers[mover].outputs} - fed:
            fed.add(store)
            supplied += [taker for taker, _ in netlist.takers[store] if _can_start(layout, taker, fed)]
    return len(supplied) == len(layout.movers)


def _can_start(layout: Layout, mover: int, fed: set[int]) -> bool:
    stores = layout.netlist.stores
    return all(
        store in fed
        and (stores[store].capacity >= quantity or (quantity == 1 and stores[store].holds is Holds.WAITING))
        for store, quantity in layout.movers[mover].inputs
    )


def _free_choices(layout: Layout, bounds: Mapping[int, int]) -> Iterator[int]:
    netlist = layout.netlist
    for index, (store, record) in enumerate(zip(netlist.stores, layout.stores, strict=True)):
        ties = (*netlist.givers[index], *netlist.takers[index])
        if store.holds in (Holds.WAITING, Holds.WIP) and not any(layout.records[m]["unlimited"] for m, _ in ties):
            in_work = sum(layout.machines[mover] * quantity for mover, quantity in netlist.takers[index])
            room = record["capacity"] - int(in_work) * record["is_wip"]
            yield 1 + max(0, min(room, bounds.get(record["waiting_at"], room))) * bool(netlist.givers[index])
    for station, record in zip(netlist.stations, layout.records, strict=False):
        yield record["phases"]
        switches = [switch for mode in station.modes for switch in mode.switches]
        yield 1 + (any(switch.to for switch in station.modes[0].switches) and all(s.after.mean for s in switches))
