"""State-space generation: runs the search in short slices, within limits on memory."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from palette.values.signals import levels_used
from solver.diagram.problems import InputError
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.kernels.records import new_record
from solver.markov.build import LineLayout
from solver.markov.chain import origins
from solver.markov.effort import spend
from solver.markov.layout import Layout, signal_of
from solver.markov.records import ENDLESS, ZERO, Instant, Ints
from solver.markov.refusals import state_limit, surely_too_large, too_large
from solver.markov.states import budget, numbering, search
from solver.markov.states.numbering import Numbering, rows_of
from solver.markov.states.search import Cursor, Found, Pin, Workspace

_Number = TypeVar("_Number", np.int32, np.float64)

NO_PIN = Pin(ZERO, 0)
_SECONDS_PER_TRANSITION = 8e-7  # With all that is done to it before the chain is solved.
_SLICE = 400_000  # Numbers of state to expand between two looks at the Stop button.


class Entries(NamedTuple):
    """The ways from the seeds to the states that they settle in."""

    seed: Ints
    target: Ints
    kind: Ints
    probability: Floats


@dataclass(frozen=True)
class StateSpace:
    """All that the search found. State s has the transitions ``first[s]`` to ``first[s + 1]``.

    ``search`` gives the columns of ``kinds`` and ``views``, and ``view_of`` has each block's view of each state.
    """

    states: Ints
    functions: Ints
    kinds: Ints
    views: Ints
    status: Ints
    view_of: Ints
    first: Ints
    target: Ints
    kind: Ints
    weight: Floats
    entries: Entries


def generate(
    layout: LineLayout, seeds: Ints, bounds: Mapping[int, int], progress: Progress, pin: Pin = NO_PIN
) -> StateSpace:
    """Find every state that ``seeds`` lead to, going no further from one that is beyond ``bounds``."""
    columns = len(layout.tables.stores) + len(layout.movers)
    limit = state_limit(layout)
    if surely_too_large(layout, {**bounds, pin.place: 0}):
        raise too_large(layout, bounds, limit)
    events = 2 * min(sum(layout.machines) + len(layout.clocks.switches), len(layout.clocks.phases)) + 1
    fan_out = columns + events * max(1, *(len(mover.outputs) for mover in layout.movers))
    workspace, found = (
        _new_workspace(layout, events, bounds, pin),
        new_found(layout, len(seeds), fan_out, columns, search.VIEW_WIDTH),
    )
    while is_unfinished(layout, found, len(seeds), bounds, progress):
        found = with_room(found, len(seeds), limit, progress)
        done = int(found.cursor.transition)
        if not search.explore(
            layout.tables, layout.clocks, found, workspace, seeds, 1 + _SLICE // (layout.width + columns)
        ):
            raise zero_time_loop(layout, workspace.now.counts > 1000)
        spend(progress, 1e-4 + (int(found.cursor.transition) - done) * _SECONDS_PER_TRANSITION)
    return finished(found, len(seeds))


def is_unfinished(layout: Layout, found: Found, seeds: int, bounds: Mapping[int, int], progress: Progress) -> bool:
    """Say whether a search has rows left to expand. Raises ``Refusal`` if it has passed a limit."""
    count, limit = int(found.states.used[0]), state_limit(layout)
    if found.cursor.row - seeds >= count:
        return False
    if count > limit or found.cursor.transition > budget.MAX_TRANSITIONS:
        raise too_large(layout, bounds, min(count, limit))
    progress.report(None, f"Building the chain: {count:,} states")
    return True


def finished(found: Found, seeds: int) -> StateSpace:
    """Return what a search has found."""
    count = int(found.states.used[0])
    first = found.first[: seeds + count + 1]
    entries, moves = slice(first[seeds]), slice(first[seeds], first[-1])
    return StateSpace(
        rows_of(found.states), rows_of(found.functions), rows_of(found.kinds), rows_of(found.views),
        found.status[:count], found.view_of[:count], first[seeds:] - moves.start,
        found.target[moves], found.kind[moves], found.weight[moves],
        Entries(origins(first[: seeds + 1]), found.target[entries], found.kind[entries], found.weight[entries]),
    )  # fmt: skip


def zero_time_loop(layout: Layout, moving: NDArray[np.bool_]) -> InputError:
    """Return the error for a loop that takes no time, through the movers that are marked as ``moving``."""
    movers = [mover for mover, moves in zip(layout.movers, moving, strict=False) if moves]
    names = ", ".join(mover.name for mover in movers)
    message = f"parts pass {names} without end at one instant, in a loop that takes no time."
    return InputError(movers[0].problem(f"{message} Give a machine a processing time, or a store less room."))


def _new_workspace(layout: LineLayout, events: int, bounds: Mapping[int, int], pin: Pin) -> Workspace:
    now = Instant(
        *(np.zeros(size, np.int32) for size in (layout.width, len(layout.counted), len(layout.tables.queues)))
    )
    limits = np.full(layout.width, ENDLESS, np.int32)
    limits[list(bounds)] = list(bounds.values())
    row = np.zeros(search.COUNTS + search.VIEW_WIDTH + len(layout.counted) + len(layout.tables.stores), np.int32)
    listed = np.zeros((events, search.AFTER + layout.width), np.int32), np.zeros(events)
    return Workspace(now, *listed, row, np.zeros(len(layout.tables.stores)), limits, pin)


def new_found(layout: Layout, seeds: int, fan_out: int, columns: int, view_width: int) -> Found:
    """Make the empty tables of a search, in which each state has so many ``columns`` of views."""
    reads = max(len(levels_used(signal_of(mover))) for mover in layout.movers)
    room = 2 * fan_out + 256
    states = seeds + room
    edges = 4 * states
    cursor = new_record(Cursor)
    cursor.fan_out = fan_out
    return Found(
        numbering.empty(layout.row_width, states),
        numbering.empty(1 + reads, room),
        numbering.empty(search.COUNTS + len(layout.counted), room),
        numbering.empty(view_width, room),
        np.empty(states, np.int32),
        np.empty((states, columns), np.int32),
        np.zeros(seeds + states + 1, np.int32),
        np.empty(edges, np.int32),
        np.empty(edges, np.int32),
        np.empty(edges),
        cursor,
    )


def with_room(found: Found, seeds: int, limit: int, progress: Progress) -> Found:
    """Enlarge whatever the next row could overfill."""
    rows, edges, fan_out = int(found.cursor.row), int(found.cursor.transition), int(found.cursor.fan_out)

    def roomy(table: Numbering, growth: int) -> Numbering:
        needed = int(table.used[0]) + fan_out
        room = max(needed, min(growth * needed, limit + fan_out + 1)) if table is found.states else growth * needed
        return table if needed <= len(table.rows) else numbering.enlarged(table, room, progress)

    found = found._replace(
        states=roomy(found.states, 4),
        functions=roomy(found.functions, 2),
        kinds=roomy(found.kinds, 2),
        views=roomy(found.views, 2),
    )
    done = max(0, rows - seeds)
    if (room := len(found.states.rows)) > len(found.status):
        found = found._replace(
            status=_longer(found.status, done, room),
            view_of=_longer(found.view_of, done, room),
            first=_longer(found.first, rows + 1, seeds + room + 1),
        )
    if edges + fan_out > len(found.target):
        room = min(4 * edges, budget.MAX_TRANSITIONS) + fan_out + 1
        found = found._replace(
            target=_longer(found.target, edges, room),
            kind=_longer(found.kind, edges, room),
            weight=_longer(found.weight, edges, room),
        )
    return found


def _longer(array: NDArray[_Number], used: int, length: int) -> NDArray[_Number]:
    """Copy the rows in use to a longer array. The part that is never written takes no memory."""
    longer = np.empty((length, *array.shape[1:]), array.dtype)
    longer[:used] = array[:used]
    return longer
