"""The notes on a network and on the state of its run, and the error of a run that cannot go on."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from solver.devs.build import Tables
from solver.devs.network import Delivery, Network
from solver.devs.records import CARDS, MAX_EVENTS_AT_ONCE, MAX_TIMED_PARTS, NEGATIVE_LIFETIME, NEVER_EMPTY
from solver.devs.report.deadlock import deadlocks
from solver.devs.time_scale import time_scale
from solver.diagram.problems import BlockPath, Problem
from solver.engine.notes import Kind, Note
from solver.netlist.primitives import Holds, Primitive, whole

_MAX_NAMES = 12


def network_notes(network: Network) -> Iterator[Note]:
    """Tell what holds for any run of a network: amounts that were rounded, and parts that are not timed."""
    for store in network.netlist.stores:
        initial = "count" if store.holds is Holds.CARDS else "initial level"
        for what, amount in (("capacity", store.capacity), (initial, store.initial)):
            if amount - whole(amount) > 1e-9:
                text = f"parts are whole, so its {what} of {amount:g} counts as {whole(amount):g}."
                yield Note.about(Kind.APPROXIMATION, [store], text)
    if lost := dict.fromkeys(block for block, _ in network.netlist.derived(time_scale).lost):
        yield Note.about(Kind.APPROXIMATION, lost, "a time is so short beside the run that late in it, it counts as 0.")
    numbers = {end.number for mover, end in network.ends.items() if end and network.movers[mover].outputs}
    if numbers and any(route.delivery is Delivery.PART for route in network.routes):
        feeders = [network.netlist.atomics[number] for number in sorted(numbers)]
        names = _listed([feeder.name for feeder in feeders])
        text = f"The time in the system leaves out drawn models: a part from {names} counts as a new one."
        yield Note(Kind.REMARK, text, _paths(feeders))


def findings(tables: Tables) -> Iterator[Note]:
    """Tell what is true of the present state: deadlocks, a standstill, and parts that are gone or share a time."""
    state, models, atomics = tables.state, tables.drawn.models, tables.network.netlist.atomics
    found = deadlocks(tables)
    for time, blocks in found:
        names = _listed([block.name for block in blocks])
        how = "wait for each other" if len(blocks) > 1 else "waits for itself"
        text = f"A deadlock at t = {time:.10g}: {names} {how}, and will not move again."
        yield Note(Kind.DEADLOCK, text, _paths(blocks))
    if atomics and not found and not state.sim.reinitialise and state.event_list[1].time == math.inf:
        phases = zip(atomics, models["phase"], strict=True)
        waiting = _listed([f"{atomic.name} ({atomic.graph.states[phase].name})" for atomic, phase in phases])
        text = f"Nothing happens after t = {state.sim.now.real:.10g}. Waiting for input: {waiting}."
        yield Note(Kind.REMARK, text, _paths(atomics))
    for atomic, ignored in zip(atomics, models["ignored"], strict=True):
        if ignored:
            text = f"{ignored:,.0f} parts came when no transition took them, and are gone."
            yield Note.about(Kind.WARNING, [atomic], text)
    if state.sim.merged:
        text = f"With over {MAX_TIMED_PARTS:,} parts waiting, the time in the system and the waits are approximate."
        yield Note(Kind.APPROXIMATION, text)
    if state.sim.emptied and (left := _parts_left(tables)):
        names = _listed([f"{count:,.0f} in {block.name}" for block, count in left])
        text = f"The run ended with parts that cannot move: {names}."
        yield Note(Kind.WARNING, text, _paths([block for block, _ in left]))


def _parts_left(tables: Tables) -> list[tuple[Primitive, float]]:
    stores, movers = tables.state.stores, tables.state.movers
    counts = [
        *(stores["waiting"] * (stores["kind"] != CARDS)),
        *(movers["held"] + movers["backlog"] * ~movers["unlimited"]),
    ]
    blocks = (*tables.network.netlist.stores, *tables.network.movers)
    return [(block, count) for block, count in zip(blocks, counts, strict=True) if count]


def fault(tables: Tables, time: float) -> Problem:
    """Say why the kernel gave up: a negative lifetime, a line that never empties, or a loop that takes no time."""
    sim, models, netlist = tables.state.sim, tables.drawn.models, tables.network.netlist
    if sim.fault == NEGATIVE_LIFETIME:
        atomic = netlist.atomics[sim.faulty_model]
        phase = atomic.graph.states[models[sim.faulty_model].phase]
        return atomic.problem(f'the lifetime of its state "{phase.name}" is negative at t = {time:g}.')
    if sim.fault == NEVER_EMPTY:
        block = max(_parts_left(tables), key=lambda left: left[1], default=(tables.network.movers[0], 0))[0]
        return block.problem(
            f"no part has entered or left the line for millions of events, up to t = {time:g}, so it may never be "
            "empty. Give the run a length."
        )
    lately = sim.events - MAX_EVENTS_AT_ONCE // 2
    movers = [tables.network.movers[i] for i in np.flatnonzero(tables.state.movers["last_event"] > lately)]
    looping: list[Primitive] = [*(netlist.atomics[i] for i in np.flatnonzero(models["last_event"] > lately)), *movers]
    looping = looping or [store for store in netlist.stores if any(store.gave_up)]
    filled = {link.store for mover in movers for link in mover.outputs}
    between = [netlist.stores[link.store] for mover in movers for link in mover.inputs if link.store in filled]
    hidden = {store.name for store in netlist.stores if store.hidden}
    names = list(dict.fromkeys(block.name for block in (*looping, *between) if block.name not in hidden))
    return Problem(
        f"a loop through {_listed(names)} takes no time: there were over {MAX_EVENTS_AT_ONCE:,} events "
        f"at t = {time:g}. Give one of them a time above 0.",
        looping[0].path if looping else (),
    )


def _paths(blocks: Sequence[Primitive]) -> tuple[BlockPath, ...]:
    return tuple(dict.fromkeys(block.path for block in blocks))


def _listed(names: list[str]) -> str:
    if len(names) > _MAX_NAMES:
        names = [*names[: _MAX_NAMES - 1], f"{len(names) - _MAX_NAMES + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
