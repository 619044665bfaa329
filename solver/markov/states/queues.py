"""First-come, first-served queues within a state, of blocked parts or of idle machines. An entry is a *token*."""

from solver.kernels.jit import routine
from solver.markov.records import Instant, Tables


@routine
def keep_first(tables: Tables, now: Instant, queue: int, token: int, most: int) -> int:
    """Take all but the first ``most`` of a token out of a queue, and return how many are left."""
    place, kept = tables.queues[queue].first, 0
    while now.state[place]:
        if now.state[place] == token and kept == most:
            leave(tables, now, queue, place)
        else:
            kept += now.state[place] == token
            place += 1
    return kept


@routine
def join(tables: Tables, now: Instant, queue: int, token: int) -> None:
    """Join at the back. Machines that fall idle at one instant stand in the order of their names."""
    place = tables.queues[queue].first + now.earlier[queue]
    while now.state[place] and (now.state[place] <= token or not tables.queues[queue].is_idle):
        place += 1
    while token:
        now.state[place], token = token, now.state[place] + 0
        place += 1


@routine
def leave(tables: Tables, now: Instant, queue: int, place: int) -> None:
    """Take the entry at ``place`` out of a queue, and close the gap."""
    if place - tables.queues[queue].first < now.earlier[queue]:
        now.earlier[queue] -= 1
    while now.state[place]:  # A queue always ends in a zero.
        now.state[place] = now.state[place + 1]
        place += 1
