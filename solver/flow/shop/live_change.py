"""Carrying a shop's state over to new values: machines and their clocks, pools, and the fluid in transit."""

import math

from palette.values.distributions import Duration
from solver.diagram.problems import InputError
from solver.flow.lowering import FluidNetwork
from solver.flow.records import State
from solver.flow.shop.build import in_transit, lay_out
from solver.flow.shop.records import IN_REPAIR, UP, StationRecord
from solver.netlist.primitives import Station


def carry_shop(network: FluidNetwork, state: State, old_network: FluidNetwork, old: State, now: float) -> State:
    """Return the newly built state with the old one's machines, pools and segments."""
    lumps = [{index: each.lumps for index, each in net.carriers.items()} for net in (network, old_network)]
    if lumps[0] != lumps[1] or state.stations["mover"].tolist() != old.stations["mover"].tolist():
        raise InputError("this change needs a new run.")
    for station, was in zip(state.stations, old.stations, strict=True):
        drawn = network.netlist.stations[station.mover], old_network.netlist.stations[station.mover]
        _carry_machines(state, station, old, was, drawn, now)
    for column in ("at_work_area", "on_duty_area"):
        state.pools[column] = old.pools[column]
    for index, carrier in network.carriers.items():
        before = old_network.carriers[index]
        for place, old_place in ((carrier.held, before.held), (carrier.store, before.store)):
            if place is not None and old_place is not None:
                state.stores[place].level = old.stores[old_place].level
    return _carry_segments(state, old, now)


def _carry_machines(
    state: State, station: StationRecord, old: State, was: StationRecord, drawn: tuple[Station, Station], now: float
) -> None:
    """Stretch the clocks that are running in proportion to their new means. An added machine starts as new."""
    kinds = list(zip(drawn[0].failures, drawn[1].failures, strict=True))
    machines = state.machines[station.first_machine : station.end_machine]
    old_machines = old.machines[was.first_machine : was.end_machine]
    for number, (machine, before) in enumerate(zip(machines, old_machines, strict=False)):
        state.streams[machine.stream] = old.streams[before.stream]
        machine.condition, machine.kind = before.condition, before.kind
        machine.requested, machine.served = before.requested, before.served
        for offset, (kind, old_kind) in enumerate(kinds):
            clock, left = old.kinds[was.first_kind + offset].clock, old.clocks[before.first_clock + offset]
            if before.condition == UP and (kind.clock == "time" or number < was.staff):
                left -= was.used[clock] + was.pace[clock] * (now - was.since)
            state.clocks[machine.first_clock + offset] = left * _stretch(kind.between, old_kind.between)
        if before.condition != UP:
            kind, old_kind = kinds[before.kind]
            left = before.repair_due - now if before.condition == IN_REPAIR else before.repair_left
            machine.repair_left = left * _stretch(kind.repair, old_kind.repair)
            machine.repair_due = now + machine.repair_left
        if before.condition == IN_REPAIR:
            for need in state.needs[station.first_need : station.end_need]:
                state.pools[need.pool].at_work += need.quantity


def _stretch(time: Duration, old: Duration) -> float:
    return time.mean / old.mean if old.mean else 1.0


def _carry_segments(state: State, old: State, now: float) -> State:
    """A new time stretches what is in transit and thins it in proportion, so none is lost and none overtakes."""
    queues = []
    for carrier, was in zip(state.carriers, old.carriers, strict=True):
        stretch = carrier.time / was.time if was.time < math.inf else 1.0
        queue, position = in_transit(was, old.segments), now - was.lag - (1.0 - was.speed) * (now - was.since)
        if stretch != 1.0 or was.stops:
            queue["position"] = now + (queue["position"] - position) * stretch
        queue["density"] = queue["density"] / stretch
        carrier.entering, carrier.arriving = was.entering / stretch, was.arriving / stretch
        queues.append(queue)
    return state._replace(segments=lay_out(state.carriers, queues))
