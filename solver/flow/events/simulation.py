"""One run by critical times: builds the tables, calls the kernel, and words its faults."""

from dataclasses import replace

from solver.diagram.problems import InputError, Problem
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.meters import Reading
from solver.engine.notes import Note
from solver.flow.build import MAX_REGION, build_state
from solver.flow.events import critical_times
from solver.flow.live_change import carry_over
from solver.flow.lowering import FluidNetwork
from solver.flow.records import NO_FAULT, OUT_OF_SEGMENTS, REGION_TOO_LARGE, ZERO_TIME_LOOP, RunRecord
from solver.flow.shop.build import in_transit, lay_out
from solver.flow.shop.readings import ProductMeters
from solver.flow.statistics import read_meters, unbalanced_store
from solver.flow.tolerances import INSTANT_THRESHOLD
from solver.kernels.tape import Tape
from solver.netlist.primitives import Netlist

MAX_SEGMENTS = 4_000_000
_EFFORT = 200_000.0  # Events in one call of the kernel: some 20 ms.


class Simulation:
    """A run from time 0. With ``before``, it goes on from where that run stands, with the values of this netlist."""

    def __init__(self, netlist: Netlist, replication: int, before: "Simulation | None" = None) -> None:
        self.time = 0.0
        self._network, self._tape = FluidNetwork(netlist), Tape()
        self._state = build_state(self._network, replication, self._tape)
        reading = before.read() if before else None
        self._products = ProductMeters(self._network, reading) if len(netlist.products) > 1 else None
        if before and reading:
            self.time = reading.time
            self._state = carry_over(self._network, self._state, before._network, before._state, reading)
        self._totals_at_start = self._state.meters[:, m.TOTAL].copy()
        self._levels_at_start = self._state.stores["level"].copy()
        self._run.now = self.time
        state = self._state
        state.stations["since"] = state.carriers["since"] = state.pools["since"] = state.movers["counted"] = self.time
        items = sum(map(len, (state.movers, state.stores, state.stations, state.carriers))) + bool(len(state.pools))
        critical_times.make_all_due(state.movers, state.stores, state.event_list, items, self.time)
        self.advance(self.time)

    @property
    def next_time(self) -> float:
        """The next critical time."""
        return float(self._state.event_list[1].time)

    @property
    def events(self) -> int:
        """The number of changes of mode and of signal, and of stores that ran empty or full."""
        return int(self._run.events)

    def advance(self, to: float) -> list[Note]:
        """Move ``time`` toward ``to`` for a moment, and return any notes on the formulas."""
        arrived = critical_times.advance(self._state, float(to), _EFFORT)
        while self._run.fault == OUT_OF_SEGMENTS and len(self._state.segments) < MAX_SEGMENTS:
            self._make_room()
            arrived = critical_times.advance(self._state, float(to), _EFFORT)
        self.time = float(to) if arrived else max(self.time, float(self._run.now))
        notes = self._tape.findings(self._state.tape, self.time)
        if self._run.fault != NO_FAULT:
            raise InputError(self._fault())
        if self.time >= self._run.until:
            self._check_balance()
        return notes

    def read(self) -> Reading:
        reading = read_meters(self._network, self._state, self.time, self._totals_at_start)
        return replace(reading, products=self._products.of(reading)) if self._products else reading

    @property
    def _run(self) -> RunRecord:
        return self._state.run[0]

    def _make_room(self) -> None:
        state = self._state
        queues = [in_transit(carrier, state.segments) for carrier in state.carriers]
        self._state, self._run.fault = state._replace(segments=lay_out(state.carriers, queues)), NO_FAULT

    def _check_balance(self) -> None:
        state = self._state
        store = unbalanced_store(state, self.time, self._levels_at_start, self._totals_at_start)
        if store is not None:
            movers = state.links["mover"][state.stores[store].first_link : state.stores[store].end_link]
            fastest = max((self._network.movers[index] for index in movers), key=lambda mover: mover.nominal_rate)
            raise Refusal(
                fastest.owner.problem(
                    "it fills or drains a store faster than the flow engine's clock can count so late in a run. "
                    "Shorten the run, give a very short time as 0, or use the devs engine."
                )
            )

    def _fault(self) -> Problem:
        """Say why the kernel stopped. A store's fault is put down to the first of its movers."""
        state, owners = self._state, [mover.owner for mover in self._network.movers]
        item, when = int(self._run.faulty_item), f"at t = {self._run.now:g}"
        if self._run.fault == ZERO_TIME_LOOP:
            loop = [owner for owner, mover in zip(owners, state.movers, strict=True) if mover.rate > INSTANT_THRESHOLD]
            names = ", ".join(dict.fromkeys(owner.name for owner in loop))
            return loop[0].problem(
                f"{when}, material would pass {names} without end, in a loop that takes no time. "
                "Give a machine a processing time."
            )
        if self._run.fault == OUT_OF_SEGMENTS:
            return owners[item].problem(
                f"{when}, millions of changes of rate are in transit at once, which is more than the flow engine "
                "can keep. The devs engine can run it."
            )
        if item >= len(owners) + len(state.stores):
            watched = [*state.stations["mover"], *state.carriers["entry"]]
            place = item - len(owners) - len(state.stores)
            item = watched[place] if place < len(watched) else 0
        elif item >= len(owners):
            item = state.links[state.stores[item - len(owners)].first_link].mover
        if self._run.fault == REGION_TOO_LARGE:
            return owners[item].problem(
                f"{when}, loops and empty or full stores tie it to more than {MAX_REGION:,} other blocks, "
                "which is more than the flow engine can balance at once. The devs engine can run it."
            )
        return owners[item].problem(f"{when}, its rate changes so often that time cannot move on.")
