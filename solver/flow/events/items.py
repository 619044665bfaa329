"""The order of the items on the event list, and how a shop's event makes a mover or a store due.

The items are the movers, the stores, the stations, the carriers, and last the pools, all as one. Of equal times the
lowest item goes first, so repairers are shared out when all else has happened. Stations and carriers are *watchers*.
"""

from solver.flow.records import INT_ZERO, State
from solver.flow.statistics import meter_mover, meter_store
from solver.kernels.event_list import schedule
from solver.kernels.jit import inline, routine


@inline
def station_item(state: State, index: int) -> int:
    return len(state.movers) + len(state.stores) + index


@inline
def carrier_item(state: State, index: int) -> int:
    return station_item(state, len(state.stations) + index)


@inline
def pools_item(state: State) -> int:
    return carrier_item(state, len(state.carriers))


@routine
def set_due(state: State, item: int, time: float) -> None:
    schedule(state.event_list, item, time)


@routine
def wake_mover(state: State, index: int, now: float) -> None:
    """Make a mover work out its capacity in this instant. Call it before changing what that comes from."""
    meter_mover(state.movers[index], state.meters, index, now)
    state.movers[index].due = now
    set_due(state, INT_ZERO + index, now)


@routine
def add_to_store(state: State, index: int, amount: float, now: float) -> None:
    """Change a store's level at once, and make it update its constraints in this instant."""
    store = state.stores[index]
    meter_store(store, now)
    store.level += amount
    store.target, store.due = store.level, now
    set_due(state, len(state.movers) + index, now)
