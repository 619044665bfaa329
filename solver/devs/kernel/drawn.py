"""Parallel DEVS for drawn atomic models: output function, transitions, time advance, and bags of messages."""

import math

from solver.devs.drawn_records import Arc, DrawnState, Model, Phase, RouteRow
from solver.devs.kernel.compensated_time import NEVER, between, later
from solver.devs.kernel.line import terminals as line_terminals
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import append, consume, new_node
from solver.devs.kernel.shop import terminals as shop_terminals
from solver.devs.kernel.work_lists import count_event, update_mover
from solver.devs.network import Delivery
from solver.devs.records import NEGATIVE_LIFETIME, NONE, Nodes, Simulator, State, as_index, as_int
from solver.devs.shop.records import Shop
from solver.devs.time_scale import USUAL_TOLERANCE
from solver.engine.meters import Floats
from solver.kernels.jit import inline, routine
from solver.kernels.random import Streams, draw
from solver.kernels.records import Index, Table
from solver.kernels.signals import value

_PART, _ARRIVAL, _GATE = map(int, (Delivery.PART, Delivery.ARRIVAL, Delivery.GATE))


@routine
def post(sim: Simulator, nodes: Nodes, drawn: DrawnState, port: int, sent: float, count: float) -> None:
    """Put a message in the bag of each drawn model that a port is coupled to."""
    for index in range(drawn.fanout[port], drawn.fanout[port + 1]):
        route = drawn.routes[index]
        if route.delivery <= _PART:
            message = new_node(sim, nodes, sent, count)
            nodes[message].owner = index
            append(nodes, drawn.models[route.target].bag, message)
            activate(sim, drawn.models[route.target])


@inline
def activate(sim: Simulator, model: Model) -> None:
    """Have a model make a transition in this round."""
    if not model.active:
        model.active, model.next_active, sim.active = True, sim.active, model.number


@routine
def output(state: State, line: State | None, shop: Shop | None, drawn: DrawnState, model: Model) -> None:
    """The output function. A lifetime ends: choose the internal transition, and send what it sends."""
    sim = state.sim
    activate(sim, model)
    if model.external_first and not model.input_done:
        model.deferred = True
        if not model.listed:
            model.listed, model.next_deferred, sim.deferred = True, sim.deferred, model.number
        return
    model.imminent = True
    slots = drawn.variables[model.slots :]
    slots[model.received + 1] = between(model.entered, model.next_event)
    model.arc = _choose(sim, state.tape, slots, drawn.phases[model.phases + model.phase], drawn.arcs, NONE)
    if model.arc != NONE:
        arc = drawn.arcs[model.arc]
        for index in range(arc.sends, arc.assignments):
            action = drawn.actions[index]
            sent = value(state.tape, as_int(action.formula), sim.now.real, slots)
            port = as_int(action.port)
            drawn.sent[port] += 1.0
            log(sim, port, sent)
            post(sim, state.nodes, drawn, port, sent, 1.0)
            for row in range(drawn.fanout[port], drawn.fanout[port + 1]):
                _deliver_to_line(state, line, shop, drawn.routes[row], sent)


@inline
def _deliver_to_line(state: State, line: State | None, shop: Shop | None, route: RouteRow, sent: float) -> None:
    """Deliver a drawn model's message to the line."""
    if route.delivery == _ARRIVAL:
        count_event(state.sim, state.movers[route.target])
        if line is not None:
            line_terminals.arrive(line, line.movers[route.target])
        if shop is not None:
            shop_terminals.receive(shop, shop.movers[route.target], sent)
    elif route.delivery == _GATE:
        mover = state.movers[route.target]
        update_mover(state.sim, mover)
        mover.gate, mover.speed_stale = max(0.0, sent), True
        if mover.unlimited:
            if line is not None:
                line_terminals.follow_gate(line, mover)
            if shop is not None:
                shop_terminals.follow_gate(shop, shop.movers[route.target])


@routine
def play_inputs(sim: Simulator, nodes: Nodes, drawn: DrawnState) -> float:
    """Send the input events of this instant, and return the time of the next."""
    while sim.next_input < len(drawn.inputs):
        event = drawn.inputs[sim.next_input]
        if event.time > sim.instant_end:
            return event.time
        sim.next_input += 1
        log(sim, as_int(event.port), event.value)
        post(sim, nodes, drawn, as_int(event.port), event.value, 1.0)
    return math.inf


@routine
def transition(sim: Simulator, nodes: Nodes, tape: Floats, streams: Streams, drawn: DrawnState, model: Model) -> float:
    """Make the internal transition if it is due, then an external one for each message in the bag.

    Both together are the confluent transition. Return the time at which the model is next imminent.
    """
    slots = drawn.variables[model.slots :]
    while sim.events < sim.event_limit:
        first = nodes[model.bag].next
        start, chosen, enters = sim.now, NONE, not model.started
        if enters:
            model.started = True
        elif model.imminent:
            start, chosen, model.imminent, model.next_event = model.next_event, model.arc, False, NEVER
        elif first != model.bag:
            message = nodes[first]
            route = drawn.routes[message.owner]
            slots[model.received] = message.value
            slots[model.received + 1] = max(0.0, between(model.entered, start))
            chosen = _choose(sim, tape, slots, drawn.phases[model.phases + model.phase], drawn.arcs, route.input)
            model.ignored += chosen == NONE and route.delivery == _PART
            consume(sim, nodes, first, 1.0)
        else:
            break
        sim.events += 1
        sim.hidden_events += enters
        model.last_event = sim.events
        if chosen != NONE:
            arc = drawn.arcs[chosen]
            for index in range(arc.assignments, arc.actions_end):
                action = drawn.actions[index]
                slots[action.variable] = value(tape, as_int(action.formula), sim.now.real, slots)
            if arc.target != model.phase:
                log(sim, as_int(model.state_port), float(arc.target))
            model.phase, enters = arc.target, not arc.keep_clock
        if enters:
            phase = drawn.phases[model.phases + model.phase]
            model.entered, model.next_event, model.deferred, model.input_done = start, NEVER, False, False
            if phase.random:
                model.next_event = later(start, draw(tape, as_int(phase.lifetime), streams, as_int(model.stream)))
            elif not phase.passive:
                lifetime = value(tape, as_int(phase.lifetime), sim.now.real, slots)
                model.next_event = later(start, max(0.0, lifetime))
                if lifetime < -USUAL_TOLERANCE * max(1.0, start.real):
                    sim.fault, sim.faulty_model = NEGATIVE_LIFETIME, model.number
                    break
    return math.inf if model.deferred else model.next_event.real


@inline
def end_deferrals(sim: Simulator, models: Table[Model]) -> None:
    """The instant's input has all been: lifetimes that it did not cut short end now."""
    while sim.deferred != NONE:
        model = models[sim.deferred]
        sim.deferred, model.listed = model.next_deferred, False
        if model.deferred:
            model.deferred, model.input_done = False, True
            activate(sim, model)


@routine
def _choose(sim: Simulator, tape: Floats, slots: Floats, phase: Phase, arcs: Table[Arc], port: Index) -> Index:
    """Return the first of a phase's arcs on this input (``NONE`` for an internal one) whose guard holds."""
    for index in range(phase.arcs, phase.arcs_end):
        if arcs[index].input == port and value(tape, as_int(arcs[index].guard), sim.now.real, slots) != 0.0:
            return as_index(index)
    return NONE
