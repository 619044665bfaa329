"""Writes the drawn models into their tables, as at time 0."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import cast

import numpy as np

from palette.values.devs_graph import Transition
from palette.values.distributions import Duration
from palette.values.signals import Signal
from solver.devs.drawn_records import Action, Arc, DrawnState, InputEvent, Model, Phase, RouteRow
from solver.devs.kernel.time_advance import PURPOSES
from solver.devs.network import Network
from solver.devs.records import NONE
from solver.kernels.records import Table, draft, dtype_of, table_of
from solver.kernels.tape import Tape
from solver.netlist.primitives import Atomic


class DrawnBuilder:
    """Writes the drawn models' tables. ``nodes`` counts out the nodes of the pool."""

    def __init__(self, network: Network, tape: Tape, nodes: Iterator[int]) -> None:
        self._network, self._tape, self._nodes = network, tape, nodes
        self._phases: list[Phase] = []
        self._arcs: list[Arc] = []
        self._actions: list[Action] = []
        self._variables: list[float] = []

    def build(self) -> DrawnState:
        network = self._network
        models = table_of(Model, [self._model(*item) for item in enumerate(network.netlist.atomics)])
        routes = np.array(network.routes, dtype_of(RouteRow))
        events = [(time, network.input_port(end), value) for time, end, value in network.netlist.events]
        return DrawnState(
            models,
            table_of(Phase, self._phases),
            table_of(Arc, self._arcs),
            table_of(Action, self._actions),
            cast(Table[RouteRow], routes),
            routes["port"].searchsorted(np.arange(network.port_count + 1)).astype(np.int64),
            cast(Table[InputEvent], np.array(events, dtype_of(InputEvent))),
            np.zeros(network.port_count),
            np.array(self._variables, dtype=np.float64),
        )

    def _model(self, number: int, atomic: Atomic) -> Model:
        graph, row = atomic.graph, draft(Model)
        row.number, row.external_first, row.bag = number, graph.external_first, next(self._nodes)
        row.phases, row.slots, row.received = len(self._phases), len(self._variables), len(graph.variables)
        row.stream = len(PURPOSES) * len(self._network.movers) + number
        row.state_port = self._network.state_port(number)
        self._variables += [*(initial for _, initial in graph.variables), 0.0, 0.0]
        leaving = defaultdict(list)
        for arc in graph.transitions:
            leaving[arc.source].append(arc)
        for index, state in enumerate(graph.states):
            phase, lifetime = draft(Phase), state.lifetime
            phase.arcs = len(self._arcs)
            self._arcs += [self._arc(atomic, self._network.first_drawn_port[number], arc) for arc in leaving[index]]
            phase.arcs_end, phase.passive = len(self._arcs), lifetime == math.inf
            if isinstance(lifetime, Duration):
                phase.lifetime, phase.random = self._tape.duration(lifetime), True
            else:
                phase.lifetime = self._tape.signal(lifetime, atomic)
            self._phases.append(phase)
        return row

    def _arc(self, atomic: Atomic, first_port: int, arc: Transition) -> Arc:
        row = draft(Arc)
        row.input, row.target, row.keep_clock = NONE if arc.port is None else arc.port, arc.target, arc.keep_clock
        row.sends = len(self._actions)
        for port, formula in arc.sends:
            self._action(atomic, formula).port = first_port + port
        row.guard = self._tape.signal(arc.guard, atomic)
        row.assignments = len(self._actions)
        for variable, formula in arc.assignments:
            self._action(atomic, formula).variable = variable
        row.actions_end = len(self._actions)
        return row

    def _action(self, atomic: Atomic, formula: Signal) -> Action:
        row = draft(Action)
        row.formula = self._tape.signal(formula, atomic)
        self._actions.append(row)
        return row
