"""Drawn atomic models: their output function, transitions and time advance, and the delivery of their messages."""

import math

import numpy as np

from solver.devs.metering import log
from solver.devs.moments import NEVER, SAME, between, later
from solver.devs.network import Delivery
from solver.devs.pool import append, free_node, new_node, unlink
from solver.devs.records import NEGATIVE_LIFETIME, NONE, Board, Line, Row, Table, wide
from solver.devs.rounds import count_event, touch
from solver.devs.terminals import arrive, follow_gate
from solver.engine.meters import Floats
from solver.kernels.jit import inline, routine
from solver.kernels.random import Streams, draw
from solver.kernels.signals import value

_PART, _ARRIVAL, _GATE = map(int, (Delivery.PART, Delivery.ARRIVAL, Delivery.GATE))


@routine
def post(clock: Row, nodes: Table, board: Board, port: int, sent: float, count: float) -> None:
    """Put a message in the bag of each drawn model that a port is coupled to."""
    for index in range(board.fanout[port], board.fanout[port + 1]):
        route = board.routes[index]
        if route.delivery <= _PART:
            message = new_node(clock, nodes, sent, count)
            nodes[message].owner = index
            append(nodes, board.drawn[route.target].bag, message)
            activate(clock, board.drawn[route.target])


@inline
def activate(clock: Row, model: Row) -> None:
    """Have a model make a transition in this round."""
    if not model.active:
        model.active, model.next_active, clock.active = True, clock.active, model.number


@routine
def output(line: Line, board: Board, model: Row) -> None:
    """A lifetime ends: choose the internal transition, and send what it sends."""
    clock = line.clock
    activate(clock, model)
    if model.external_first and not model.ripe:
        model.deferred = True
        if not model.listed:
            model.listed, model.next_deferred, clock.deferred = True, clock.deferred, model.number
        return
    model.imminent = True
    slots = board.variables[model.slots :]
    slots[model.received + 1] = between(model.entered, model.wake)
    model.arc = _choose(clock, line.tape, slots, board.states[model.states + model.state], board.arcs, NONE)
    if model.arc != NONE:
        arc = board.arcs[model.arc]
        for index in range(arc.sends, arc.assignments):
            action = board.actions[index]
            sent = value(line.tape, wide(action.formula), clock.now.real, slots)
            port = wide(action.target)
            board.sent[port] += 1.0
            log(clock, port, sent)
            post(clock, line.nodes, board, port, sent, 1.0)
            for row in range(board.fanout[port], board.fanout[port + 1]):
                _drive(line, board.routes[row], sent)


@inline
def _drive(line: Line, route: Row, sent: float) -> None:
    """Deliver a drawn model's message to the line."""
    if route.delivery == _ARRIVAL:
        count_event(line.clock, line.movers[route.target])
        arrive(line, line.movers[route.target])
    elif route.delivery == _GATE:
        mover = line.movers[route.target]
        touch(line.clock, mover)
        mover.gate, mover.stale = max(0.0, sent), True
        if mover.unlimited:
            follow_gate(line, mover)


@routine
def play_inputs(clock: Row, nodes: Table, board: Board) -> float:
    """Send the input events of this instant, and return the time of the next."""
    while clock.next_input < len(board.inputs):
        event = board.inputs[clock.next_input]
        if event.time > clock.horizon:
            return event.time
        clock.next_input += 1
        log(clock, wide(event.port), event.value)
        post(clock, nodes, board, wide(event.port), event.value, 1.0)
    return math.inf


@routine
def transition(clock: Row, nodes: Table, tape: Floats, streams: Streams, board: Board, model: Row) -> float:
    """Make the internal transition if it is due, then an external one for each message in the bag.

    Both together are the confluent transition. Return the time at which the model is next imminent.
    """
    slots = board.variables[model.slots :]
    while clock.events < clock.ceiling:
        first = nodes[model.bag].next
        start, chosen, enters = clock.now, NONE, not model.started
        if enters:
            model.started = True
        elif model.imminent:
            start, chosen, model.imminent, model.wake = model.wake, model.arc, False, NEVER
        elif first != model.bag:
            message = nodes[first]
            route = board.routes[message.owner]
            slots[model.received] = message.value
            slots[model.received + 1] = max(0.0, between(model.entered, start))
            chosen = _choose(clock, tape, slots, board.states[model.states + model.state], board.arcs, route.input)
            model.ignored += chosen == NONE and route.delivery == _PART
            message.count -= 1.0
            if message.count == 0.0:
                unlink(nodes, first)
                free_node(clock, nodes, first)
        else:
            break
        clock.events += 1
        clock.unseen += enters
        model.last_event = clock.events
        if chosen != NONE:
            arc = board.arcs[chosen]
            for index in range(arc.assignments, arc.actions_end):
                action = board.actions[index]
                slots[action.target] = value(tape, wide(action.formula), clock.now.real, slots)
            if arc.target != model.state:
                log(clock, wide(model.state_port), float(arc.target))
            model.state, enters = arc.target, not arc.keep_clock
        if enters:
            state = board.states[model.states + model.state]
            model.entered, model.wake, model.deferred, model.ripe = start, NEVER, False, False
            if state.random:
                model.wake = later(start, draw(tape, wide(state.lifetime), streams, wide(model.stream)))
            elif not state.passive:
                lifetime = value(tape, wide(state.lifetime), clock.now.real, slots)
                model.wake = later(start, max(0.0, lifetime))
                if lifetime < -SAME * max(1.0, start.real):
                    clock.fault, clock.culprit = NEGATIVE_LIFETIME, model.number
                    break
    return math.inf if model.deferred else model.wake.real


@inline
def end_deferrals(clock: Row, drawn: Table) -> None:
    """The instant's input has all been: lifetimes that it did not cut short end now."""
    while clock.deferred != NONE:
        model = drawn[clock.deferred]
        clock.deferred, model.listed = model.next_deferred, False
        if model.deferred:
            model.deferred, model.ripe = False, True
            activate(clock, model)


@routine
def _choose(clock: Row, tape: Floats, slots: Floats, state: Row, arcs: Table, port: np.uint32) -> np.uint32:
    """Return the first of a state's arcs on this input (``NONE`` for an internal one) whose guard holds."""
    for index in range(state.arcs, state.arcs_end):
        if arcs[index].input == port and value(tape, wide(arcs[index].guard), clock.now.real, slots) != 0.0:
            return np.uint32(index)
    return NONE
