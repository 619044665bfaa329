"""The future event list, as a tournament tree: each item's next time, with the earliest always at hand.

Row 1 is the winner, and a change replays one item's matches: a cost that grows with the logarithm of the size.
Of equal times, the lowest item wins.
"""

import numpy as np

from solver.kernels.jit import inline
from solver.kernels.records import Record, Table, new_table


class Entry(Record):
    time: float
    winner: int


EventList = Table[Entry]


def new_event_list(items: int) -> EventList:
    """Make an event list on which nothing is due."""
    leaves = 1 << max(items - 1, 1).bit_length()
    events = new_table(Entry, 2 * leaves)
    events["time"] = np.inf
    events["winner"][leaves:] = np.arange(leaves)
    return events


@inline
def earliest(events: EventList) -> tuple[float, int]:
    return events[1].time, events[1].winner


@inline
def time_of(events: EventList, item: int) -> float:
    return events[(len(events) >> 1) + item].time


@inline
def schedule(events: EventList, item: int, time: float) -> None:
    """Set an item's time; infinity takes it off."""
    row, order = (len(events) >> 1) + item, _order(time)
    events[row].time = time
    while row > 1:
        rival_order, rival = _order(events[row ^ 1].time), events[row ^ 1].winner
        item = rival if rival_order < order + (row & 1) else item  # The lower item is on the left.
        order = min(order, rival_order)
        row >>= 1
        events[row].time, events[row].winner = np.int64(order).view(np.float64), item


@inline
def _order(time: float) -> int:
    """Return a time's bits. No time is negative, so they are in the same order, and far quicker to compare."""
    return np.float64(time).view(np.int64)  # type: ignore[return-value]


@inline
def is_alone(events: EventList, item: int, time: float) -> bool:
    """Say whether no item but this one is due by a time: the usual case, and quicker to see than to search."""
    row, soonest = (len(events) >> 1) + item, _order(np.inf)
    while row > 1:
        soonest = min(soonest, _order(events[row ^ 1].time))
        row >>= 1
    return soonest > _order(time)


@inline
def next_due(events: EventList, item: int, time: float) -> int:
    """Return the first item from this one on that is due by a time, or -1. So rounding has no say in a tie's order."""
    leaves = len(events) >> 1
    if item >= leaves:
        return -1
    row = leaves + item
    while events[row].time > time:
        while row & 1:
            row >>= 1
        if row == 0:
            return -1
        row += 1
    while row < leaves:
        row = 2 * row + (events[2 * row].time > time)
    return row - leaves
