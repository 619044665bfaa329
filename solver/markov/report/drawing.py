"""Draws a line's chain as a level network: a column for each number of parts, and a name for each state."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from palette.values.formula import Call, Node, Slot, call
from palette.values.signals import Signal, Table, uses_time
from solver.engine.meters import Floats
from solver.markov.build import Layout
from solver.markov.chain import Chain
from solver.markov.report.network import MAX_LEVELS, Level, LevelNetwork, Rate, Sketch
from solver.markov.states import search
from solver.markov.states.state_space import Reach
from solver.netlist.primitives import Holds, Station


def with_slots(signal: Signal, meaning: Callable[[int], Node]) -> Signal:
    """Put something else in the place of each level that a signal reads."""

    def rewritten(node: Node) -> Node:
        if isinstance(node, Call):
            return call(node.op, *map(rewritten, node.args))
        return meaning(node.index) if isinstance(node, Slot) else node

    return signal if isinstance(signal, Table) else rewritten(signal)


class LineSketch(Sketch):
    def __init__(self, layout: Layout, found: Reach, chain: Chain, start: Floats, truncated: bool) -> None:
        count = min(chain.size, MAX_LEVELS)
        moves = slice(found.first[count])
        self._layout, self._size, self._truncated = layout, chain.size, truncated
        self._states, self._start = found.states[:count].copy(), start[:count].copy()
        self._views = found.views[found.seen[:count]]
        self._moves = chain.origin[moves].copy(), found.target[moves].copy(), found.weight[moves].copy()
        self._kinds = found.kinds[found.kind[moves], : search.RISE]
        self._signals, self._dials = chain.dials.signals, found.dials
        self._gains = chain.dials.gains(0.0, start)[chain.moves.kind_gain[found.kind[moves]]]

    def draw(self) -> LevelNetwork:
        states, views = self._states.tolist(), self._views.tolist()
        parts = [self._parts(view) for view in views]
        lowest, crowd, rows = min(parts), Counter(parts), Counter[int]()
        levels = []
        for state, view, count, initial in zip(states, views, parts, self._start.tolist(), strict=True):
            name = f"P{count}_{rows[count] + 1}" if crowd[count] > 1 else f"P{count}"
            levels.append(Level(name, "; ".join(self._meaning(state, view)), initial, count - lowest, rows[count]))
            rows[count] += 1
        return LevelNetwork(tuple(levels), tuple(self._rates()), self._size, self._truncated)

    def _parts(self, views: list[list[int]]) -> int:
        stores = self._layout.netlist.stores
        queues = (view for view, store in zip(views, stores, strict=False) if store.holds in (Holds.WAITING, Holds.WIP))
        return sum(view[search.BUSY] for view in queues) + sum(view[search.HELD] for view in views[len(stores) :])

    def _meaning(self, state: list[int], views: list[list[int]]) -> Iterator[str]:
        layout = self._layout
        for store, record, view in zip(layout.netlist.stores, layout.stores, views, strict=False):
            if record["waiting_at"] >= 0 and not store.hidden:
                yield f"{store.name} holds {view[search.HELD]}"
        for mover, record, view in zip(layout.movers, layout.records, views[len(layout.stores) :], strict=True):
            _, held, mode, busy, _ = view
            phases = state[record["phase_at"] : record["phase_at"] + record["phases"]]
            if isinstance(mover, Station):
                facts = [f"{count} {what}" for count, what in ((busy, "busy"), (held - busy, "blocked")) if count]
                facts += [f"phase {n}" for n, count in enumerate(phases, 1) if count and len(phases) > 1]
                facts = [*(facts or ["idle"]), *([mover.modes[mode].name] if len(mover.modes) > 1 else [])]
            else:
                facts = [f"{held} waiting"] if held else []
                facts += [f"phase {phases[0] + 1}"] if record["phases"] > 1 else []
            if facts:
                yield f"{mover.name}: {', '.join(facts)}"

    def _rates(self) -> Iterator[Rate]:
        """Transitions between the same two states are one rate, unless time changes them differently."""
        weights: defaultdict[tuple[int, int, int, int], float] = defaultdict(float)
        columns = (*self._moves, self._kinds, self._gains)
        for source, target, weight, (dial, how), gain in zip(*(column.tolist() for column in columns), strict=True):
            if source != target and target < len(self._states):
                if how != search.FIXED and uses_time(self._signals[self._dials[dial, 0]]):
                    weights[source, target, dial, how] += weight
                else:
                    weights[source, target, 0, search.FIXED] += weight * gain
        for (source, target, dial, how), weight in weights.items():
            yield Rate(source, target, weight if how == search.FIXED else self._timed(dial, how, weight))

    def _timed(self, dial: int, how: int, weight: float) -> Signal:
        mover, *levels = self._dials[dial].tolist()
        signal, record = self._signals[mover], self._layout.records[mover]
        if isinstance(signal, Table):
            if how == search.SCALED:
                return replace(signal, values=tuple(weight * value for value in signal.values))
            ends = (*signal.values[1:], signal.values[-1]) if signal.linear else signal.values
            gates = tuple(weight * (max(pair) > 0) for pair in zip(signal.values, ends, strict=True))
            rows = dict(zip(signal.times, gates, strict=True))  # A line may have two points at one time.
            return Table(tuple(rows), tuple(rows.values()), False, signal.repeat)
        reads = self._layout.line.indices[record["first_read"] : record["last_read"]].tolist()
        node = with_slots(signal, lambda store: float(levels[reads.index(store)]))
        assert not isinstance(node, Table)
        node = call(">", node, 0.0) if how == search.GATED else node
        return node if weight == 1 else call("*", weight, node)
