"""Runs the search in short slices, within limits on memory, and tidies what it finds."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solver.diagram.problems import InputError
from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov import budget, numbering, search
from solver.markov.layout import Layout
from solver.markov.numbering import rows_of
from solver.markov.records import ENDLESS, Instant, Ints
from solver.markov.search import Desk, Findings

_SLICE = 400_000  # Numbers of state to expand between two looks at the Stop button.


@dataclass(frozen=True)
class Reach:
    """All that the search found. ``entries`` numbers the rows that it started from, which moved ``counts``."""

    states: Ints
    dials: Ints
    kinds: Ints
    views: Ints
    status: Ints
    seen: Ints
    first: Ints
    target: Ints
    kind: Ints
    weight: Floats
    entries: Ints
    counts: Ints


def reach(
    layout: Layout, rows: Ints, bounds: Mapping[int, int], progress: Progress, pin: tuple[int, int] = (-1, 0)
) -> Reach:
    """Find every state that ``rows`` lead to, going no further from one that is beyond ``bounds``."""
    line, columns = layout.line, len(layout.stores) + len(layout.movers)
    limit = min(budget.MAX_STATES, budget.MAX_STATE_NUMBERS // (layout.width + columns))
    widest_split = max(len(mover.outputs) for mover in layout.movers)
    clocks = min(sum(layout.machines) + len(layout.clocks.switches), len(layout.clocks.phases) + 1)
    fan_out = columns + 2 * clocks * max(1, widest_split)  # The most that one state can add to any table.
    desk = _desk(layout, bounds, pin)
    found = _findings(layout, len(rows) + 2 * fan_out + 256, 2 * fan_out + 256)
    entries, counts = np.empty(len(rows), np.int32), np.empty((len(rows), layout.counters), np.int32)
    step = 1 + _SLICE // (layout.width + columns)
    for start in range(0, len(rows), step):
        part = slice(start, start + step)
        if not search.enter(line, found, desk, rows[part], counts[part], entries[part]):
            raise timeless_loop(layout, desk.now.counts > 1000)
        progress.check()
    desk.bounds[:] = np.maximum(desk.bounds, rows_of(found.states).max(axis=0))
    while found.cursor[0] < (count := int(found.states.slots[-1])):
        if count > limit or found.cursor[1] > budget.MAX_TRANSITIONS:
            raise _too_large(layout, bounds, min(count, limit))
        found = _with_room(found, fan_out, limit)
        if not search.explore(line, layout.clocks, found, desk, step, fan_out):
            raise timeless_loop(layout, desk.now.counts > 1000)
        progress.report(None, f"Building the chain: {count:,} states")
    edges = found.cursor[1]
    return Reach(
        rows_of(found.states), rows_of(found.dials), rows_of(found.kinds), rows_of(found.views),
        found.status[:count], found.seen[:count], found.first[: count + 1],
        found.target[:edges], found.kind[:edges], found.weight[:edges], entries, counts,
    )  # fmt: skip


def timeless_loop(layout: Layout, moving: np.ndarray) -> InputError:
    movers = [mover for mover, moves in zip(layout.movers, moving, strict=False) if moves]
    names = ", ".join(mover.name for mover in movers)
    message = f"parts pass {names} without end at one instant, in a loop that takes no time."
    return InputError(movers[0].problem(f"{message} Give a machine a processing time, or a store less room."))


def _too_large(layout: Layout, bounds: Mapping[int, int], count: int) -> Refusal:
    size = budget.log_size(layout.netlist, layout.most, max(bounds.values(), default=0))
    guess = f" (perhaps {10 ** (size % 1):.0f}e{size // 1:.0f})" if size > np.log10(2 * count) else ""
    sizes = [(bound, layout.open_ends[place]) for place, bound in bounds.items()]
    sizes += [(int(store.capacity), store) for store in layout.netlist.stores if store.capacity <= budget.LARGE_STORE]
    sizes += [(record["k"] * record["phases"], m) for m, record in zip(layout.movers, layout.records, strict=True)]
    culprit = max(sizes, key=lambda size: size[0])[1]
    message = f"with this block and the rest, the chain has more than {count:,} states{guess}, too many for markov."
    return Refusal(culprit.problem(f"{message} The devs engine runs a line of any size."))


def _desk(layout: Layout, bounds: Mapping[int, int], pin: tuple[int, int]) -> Desk:
    def instant() -> Instant:
        return Instant(*(np.zeros(size, np.int32) for size in (layout.width, layout.counters, len(layout.line.queues))))

    limits = np.full(layout.width, ENDLESS, np.int32)
    limits[list(bounds)] = list(bounds.values())
    row = np.zeros(search.COUNTS + search.VIEW_WIDTH + layout.counters + len(layout.stores), np.int32)
    return Desk(instant(), instant(), row, np.zeros(len(layout.stores)), limits, np.array(pin, np.int32))


def _findings(layout: Layout, states: int, room: int) -> Findings:
    reads = max(record["last_read"] - record["first_read"] for record in layout.records)
    edges = 4 * states
    return Findings(
        numbering.empty(layout.width, states),
        numbering.empty(1 + reads, room),
        numbering.empty(search.COUNTS + layout.counters, room),
        numbering.empty(search.VIEW_WIDTH, room),
        np.empty(states, np.int32),
        np.empty((states, len(layout.stores) + len(layout.movers)), np.int32),
        np.zeros(states + 1, np.int32),
        np.empty(edges, np.int32),
        np.empty(edges, np.int32),
        np.empty(edges),
        np.zeros(2, np.int32),
    )


def _with_room(found: Findings, fan_out: int, limit: int) -> Findings:
    """Enlarge whatever the next state could overfill."""
    for name in ("states", "dials", "kinds", "views"):
        table = getattr(found, name)
        if (needed := int(table.slots[-1]) + fan_out) > len(table.rows):
            room = min(4 * needed, limit + fan_out + 1) if name == "states" else 2 * needed
            found = found._replace(**{name: numbering.enlarged(table, room)})
    done, edges = map(int, found.cursor)
    if (room := len(found.states.rows)) > len(found.status):
        found = found._replace(
            status=_longer(found.status, done, room),
            seen=_longer(found.seen, done, room),
            first=_longer(found.first, done + 1, room + 1),
        )
    if edges + fan_out > len(found.target):
        room = min(4 * edges, budget.MAX_TRANSITIONS) + fan_out + 1
        found = found._replace(
            target=_longer(found.target, edges, room),
            kind=_longer(found.kind, edges, room),
            weight=_longer(found.weight, edges, room),
        )
    return found


def _longer(array: np.ndarray, used: int, length: int) -> np.ndarray:
    """The part that is never written takes no memory."""
    longer = np.empty((length, *array.shape[1:]), array.dtype)
    longer[:used] = array[:used]
    return longer
