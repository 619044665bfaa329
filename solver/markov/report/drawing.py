"""Lays a chain out as a level network: a name, a column and a row for each state."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from palette.values.formula import Call, Node, Slot, call
from palette.values.signals import Signal, Table, levels_used, uses_time
from solver.engine.meters import Floats
from solver.markov.build import LineLayout
from solver.markov.chain import Chain
from solver.markov.layout import Layout
from solver.markov.rate_functions import ON, ONE, VALUE
from solver.markov.report.network import MAX_LEVELS, Drawing, Level, LevelNetwork, Rate
from solver.markov.states import search
from solver.markov.states.state_space import StateSpace
from solver.netlist.primitives import Holds, Netlist, Station

Meaning = Callable[[list[int], list[list[int]]], Iterator[str]]
"""Describes a state in words, given its row and its views."""


def _with_slots(signal: Signal, meaning: Callable[[int], Node]) -> Signal:
    """Put something else in the place of each level that a signal reads."""

    def rewritten(node: Node) -> Node:
        if isinstance(node, Call):
            return call(node.op, *map(rewritten, node.args))
        return meaning(node.index) if isinstance(node, Slot) else node

    return signal if isinstance(signal, Table) else rewritten(signal)


def line_meaning(layout: LineLayout, state: list[int], views: list[list[int]]) -> Iterator[str]:
    """Describe a plain line's state in words, block by block."""
    for store, place, view in zip(layout.netlist.stores, layout.tables.stores["waiting_at"], views, strict=False):
        if place >= 0 and not store.hidden:
            yield f"{store.name} holds {view[search.LEVEL]}"
    mover_views = views[len(layout.tables.stores) :]
    for mover, record, view in zip(layout.movers, layout.tables.movers, mover_views, strict=True):
        _, held, mode, busy, _ = view
        if isinstance(mover, Station):
            phases = state[record.busy_at : record.busy_at + record.phases]
            facts = [f"{count} {what}" for count, what in ((busy, "busy"), (held - busy, "blocked")) if count]
            facts += [f"phase {n}" for n, count in enumerate(phases, 1) if count and len(phases) > 1]
            facts = [*(facts or ["idle"]), *([mover.modes[mode].name] if len(mover.modes) > 1 else [])]
        else:
            facts = [f"{held} waiting"] if held else []
            facts += [f"phase {state[record.phase_at] + 1}"] if record.phases > 1 else []
        if facts:
            yield f"{mover.name}: {', '.join(facts)}"


class LineDrawing(Drawing):
    """A line's first states, with a column for each number of parts."""

    def __init__(
        self, layout: Layout, space: StateSpace, chain: Chain, start: Floats, truncated: bool, meaning: Meaning
    ) -> None:
        self._meaning = meaning
        count = min(chain.size, MAX_LEVELS)
        transitions = slice(space.first[count])
        self._layout, self._size, self._truncated = layout, chain.size, truncated
        self._states, self._start = space.states[:count].copy(), start[:count].copy()
        self._views = space.views[space.view_of[:count]]
        self._transitions = (
            chain.origin[transitions].copy(),
            space.target[transitions].copy(),
            space.weight[transitions].copy(),
        )
        self._kinds = space.kinds[space.kind[transitions], : search.RISE]
        self._signals, self._functions = chain.functions.signals, space.functions
        self._factors = chain.functions.factors(0.0, start)[chain.transitions.kind_factor[space.kind[transitions]]]

    def draw(self) -> LevelNetwork:
        states, views = self._states.tolist(), self._views.tolist()
        parts = [self._parts(view) for view in views]
        lowest, per_column, rows = min(parts), Counter(parts), Counter[int]()
        levels = []
        for state, view, count, initial in zip(states, views, parts, self._start.tolist(), strict=True):
            name = f"P{count}_{rows[count] + 1}" if per_column[count] > 1 else f"P{count}"
            levels.append(Level(name, "; ".join(self._meaning(state, view)), initial, count - lowest, rows[count]))
            rows[count] += 1
        return LevelNetwork(tuple(levels), tuple(self._rates()), self._size, self._truncated)

    def _parts(self, views: list[list[int]]) -> int:
        """Count the parts and the waiting orders in a state."""
        stores = self._layout.netlist.stores
        queues = (view for view, store in zip(views, stores, strict=False) if store.holds in (Holds.WAITING, Holds.WIP))
        return sum(view[search.WAITING] for view in queues) + sum(
            view[search.HELD] for view in views[len(stores) :][: len(self._layout.movers)]
        )

    def _rates(self) -> Iterator[Rate]:
        """Transitions between the same two states are one rate, unless time changes them differently."""
        weights: defaultdict[tuple[int, int, int, int], float] = defaultdict(float)
        columns = (*self._transitions, self._kinds, self._factors)
        for source, target, weight, (function, how), factor in zip(
            *(column.tolist() for column in columns), strict=True
        ):
            if source != target and target < len(self._states):
                if how != ONE and uses_time(self._signals[self._functions[function, 0]]):
                    weights[source, target, function, how] += weight
                else:
                    weights[source, target, 0, ONE] += weight * factor
        for (source, target, function, how), weight in weights.items():
            yield Rate(source, target, weight if how == ONE else self._timed(function, how, weight))

    def _timed(self, function: int, how: int, weight: float) -> Signal:
        """Return the signal of a rate that depends on time."""
        mover, *levels = self._functions[function].tolist()
        signal = self._signals[mover]
        if isinstance(signal, Table):
            if how == VALUE:
                return replace(signal, values=tuple(weight * value for value in signal.values))
            ends = (*signal.values[1:], signal.values[-1]) if signal.linear else signal.values
            gates = tuple(weight * (max(pair) > 0) for pair in zip(signal.values, ends, strict=True))
            rows = dict(zip(signal.times, gates, strict=True))  # A line may have two points at one time.
            return Table(tuple(rows), tuple(rows.values()), False, signal.repeat)
        reads = sorted(levels_used(signal))
        node = _with_slots(signal, lambda store: float(levels[reads.index(store)]))
        assert not isinstance(node, Table)
        node = call(">", node, 0.0) if how == ON else node
        return node if weight == 1 else call("*", weight, node)


class HandDrawing(Drawing):
    """A network that was drawn by hand. A level's column is its distance from the fullest one."""

    def __init__(self, netlist: Netlist, stores: list[int], links: sparse.csr_array) -> None:
        self._netlist, self._stores, self._links = netlist, stores, links

    def draw(self) -> LevelNetwork:
        state = {store: number for number, store in enumerate(self._stores)}
        stores = [self._netlist.stores[index] for index in self._stores[:MAX_LEVELS]]
        fullest = int(np.argmax([store.initial for store in stores]))
        distances = shortest_path(self._links, directed=False, unweighted=True, indices=fullest)
        rows, levels = Counter[int](), []
        for store, distance in zip(stores, np.nan_to_num(distances, posinf=0).astype(int).tolist(), strict=False):
            levels.append(Level(store.name, "", store.initial, distance, rows[distance]))
            rows[distance] += 1
        rates = (
            Rate(state[v.inputs[0].store], state[v.outputs[0].store], _with_slots(v.rate, lambda at: Slot(state[at])))
            for v in self._netlist.valves
        )
        shown = tuple(rate for rate in rates if max(rate.source, rate.target) < len(levels))
        return LevelNetwork(tuple(levels), shown, len(state), truncated=False)
