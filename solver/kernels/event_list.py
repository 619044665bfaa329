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
    row = (len(events) >> 1) + item
    events[row].time = time
    while row > 1:
        rival_time, rival = events[row ^ 1].time, events[row ^ 1].winner
        beaten = (rival_time < time) | ((rival_time == time) & (row & 1 == 1))  # The lower item is on the left.
        time = rival_time if rival_time < time else time
        item = rival if beaten else item
        row >>= 1
        events[row].time = time
        events[row].winner = item


@inline
def is_alone(events: EventList, item: int, time: float) -> bool:
    """Say whether no item but this one is due by a time: the usual case, and quicker to see than to search."""
    row, rivals = (len(events) >> 1) + item, False
    while row > 1:
        rivals |= events[row ^ 1].time <= time
        row >>= 1
    return not rivals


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
