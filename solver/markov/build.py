"""Lays a line out for the kernels: a place in the state for each thing to remember, and a record for each block."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from palette.values.distributions import Duration
from palette.values.modes import ALWAYS_UP, Mode
from palette.values.signals import Signal, levels_used, uses_time
from solver.kernels.tape import Tape
from solver.markov import records as r
from solver.markov.records import Clocks, Ints, Line
from solver.markov.states.budget import LARGE_STORE, is_open_ended
from solver.markov.states.phase_type import fit, with_transfer
from solver.netlist.primitives import Holds, Mover, Netlist, Primitive, Station, Terminal, Valve, whole

_Fields = dict[str, Any]


def signal_of(mover: Mover) -> Signal:
    assert isinstance(mover, Station | Terminal | Valve)
    return mover.control if isinstance(mover, Station) else mover.rate


class Layout:
    """``most`` limits the phases of a fit. After a change, ``before`` is the layout whose states must fit in this."""

    def __init__(self, netlist: Netlist, most: int, before: "Layout | None" = None) -> None:
        self.netlist, self.most = netlist, most
        self.movers: tuple[Station | Terminal, ...] = (*netlist.stations, *netlist.sources, *netlist.demands)
        self.machines = [mover.k if isinstance(mover, Station) else 1 for mover in self.movers]
        self.notes: list[str] = []
        self.exact = True
        self.tape = Tape()
        self.width = r.ZERO + 1
        self.counters = len(self.movers)
        self.open_ends: dict[int, Primitive] = {}  # The places of the numbers that are truncated, and their blocks.
        if before:
            self.machines = list(map(max, self.machines, before.machines))
        self._links: list[_Fields] = []
        self._queues: list[_Fields] = []
        self._phases: list[_Fields] = []
        self._modes: list[_Fields] = []
        self._switches: list[_Fields] = []
        self._indices: list[int] = []

        # A ground is remembered only if a formula reads it.
        read = {store for mover in self.movers for store in levels_used(signal_of(mover))}
        read |= {store for store, record in enumerate(before.stores if before else ()) if record["waiting_at"] >= 0}
        self.stores: list[_Fields] = [self._store(index, index in read) for index in range(len(netlist.stores))]
        self.records = [self._mover(index, mover) for index, mover in enumerate(self.movers)]
        self._tie_stores()
        self._queue_rivals()
        self.line = Line(
            _array(self.stores, r.STORE),
            _array(self.records, r.MOVER),
            _array(self._links, r.LINK),
            _array(self._queues, r.QUEUE),
            _array(self._modes, r.MODE),
            np.array(self._indices, np.int32),
        )
        self.clocks = Clocks(_array(self._phases, r.PHASE), _array(self._switches, r.SWITCH), self.tape.array())

    def start(self) -> Ints:
        """Return the state at time 0, before anything has moved, as the one row of an array."""
        rows = np.zeros((1, self.width), np.int32)
        for store, record in zip(self.netlist.stores, self.stores, strict=True):
            if record["waiting_at"] >= 0:
                rows[0, record["waiting_at"]] = whole(store.initial)
        for mover, record in zip(self.movers, self.records, strict=True):
            if isinstance(mover, Station):
                rows[0, record["mode_at"]] = lasting_mode(mover.modes, 0)
            elif record["unlimited"] and record["role"] == r.SOURCE:
                rows[0, record["undrawn_at"]] = 1
        return rows

    def _place(self, count: int = 1) -> int:
        self.width += count
        return self.width - count

    def _counter(self) -> int:
        self.counters += 1
        return self.counters - 1

    def _queue(self, length: int, is_idle: bool) -> int:
        self._queues.append({"first": self._place(length + 1), "last": self.width, "is_idle": is_idle})
        return len(self._queues) - 1

    def _list(self, indices: Sequence[int]) -> tuple[int, int]:
        self._indices += indices
        return len(self._indices) - len(indices), len(self._indices)

    def _store(self, index: int, is_read: bool) -> _Fields:
        store = self.netlist.stores[index]
        is_ground = store.holds is Holds.EXITS
        place = -1 if store.holds is Holds.LEVEL or (is_ground and not is_read) else self._place()
        if place >= 0 and (store.holds in (Holds.EXITS, Holds.CARDS) or is_open_ended(store)):
            self.open_ends[place] = store
        count = "count" if store.holds is Holds.CARDS else "initial level"
        for what, amount in (("capacity", store.capacity), (count, store.initial)):
            if place >= 0 and amount - whole(amount) > 1e-9:
                self.notes.append(f"{store.name}: its {what}, {amount:g}, is rounded down to {whole(amount):g}.")
        return {
            "waiting_at": place,
            "capacity": int(min(whole(store.capacity), r.ENDLESS)),
            "is_wip": store.holds is Holds.WIP,
            "counter": self._counter() if is_ground else -1,
        }

    def _mover(self, index: int, mover: Station | Terminal) -> _Fields:
        signal = signal_of(mover)
        record: _Fields = {"k": 1, "unlimited": signal == math.inf, "loses": False, "lost_counter": -1, "queue": -1}
        record.update(held_at=self._place(), undrawn_at=self._place(), is_on=signal != 0)
        record.update(signal=self.tape.signal(0.0 if record["unlimited"] else signal, mover), timed=uses_time(signal))
        record["first_read"], record["last_read"] = self._list(sorted(levels_used(signal)))
        if isinstance(mover, Station):
            first, count = self._fit(mover, "cycle time", with_transfer(mover.te, mover.transfer))
            record.update(role=r.STATION, k=mover.k, phase_at=self._place(max(1, count)))
            if mover.k > LARGE_STORE:
                self.open_ends[record["held_at"]] = mover
        else:
            first, count = (0, 0) if record["unlimited"] else self._fit(mover, "time between arrivals", mover.gap)
            record.update(role=r.DEMAND if mover.inputs else r.SOURCE, phase_at=self._place())
            record.update(loses=not mover.waits and not record["unlimited"], lost_counter=self._counter())
        record.update(first_phase=first, phases=count, first_mode=len(self._modes))
        record["mode_at"] = self._add_modes(mover, mover.modes if isinstance(mover, Station) else ALWAYS_UP)
        sides = {"inputs": mover.inputs, "outputs": mover.outputs}
        for side, links in (sides | {"on_start": mover.cards_on_start, "on_finish": mover.cards_on_finish}).items():
            record[side] = len(self._links)
            for store, amount in links:
                link = {"mover": index, "store": store, "quantity": round(amount), "share": amount}
                self._links.append(link | {"blocked_at": self._place() if side == "outputs" else -1, "side": side})
        if isinstance(mover, Terminal) and mover.waits and not record["unlimited"]:
            backlogs = [link["blocked_at"] for link in self._links[record["outputs"] : record["on_start"]]]
            self.open_ends.update(dict.fromkeys(backlogs or [record["held_at"]], mover))
        return record | {"last_link": len(self._links)}

    def _add_modes(self, mover: Mover, modes: Sequence[Mode]) -> int:
        for mode in modes:
            first = len(self._switches)
            for switch in mode.switches:
                phase, _ = self._fit(mover, f"time from {mode.name} to {modes[switch.to].name}", switch.after)
                to = lasting_mode(modes, switch.to)
                self._switches.append({"to": to, "on_work": switch.on_work, "first_phase": phase})
            self._modes.append({"speed": mode.speed, "first_switch": first, "last_switch": len(self._switches)})
        if modes == ALWAYS_UP:
            return r.ZERO
        return self._place(1 + max(len(mode.switches) for mode in modes))

    def _fit(self, mover: Mover, what: str, duration: Duration) -> tuple[int, int]:
        phases, cv, exact = fit(duration, self.most)
        if not exact:
            self.exact = False
            shape = "an exponential time" if len(phases) == 1 else f"{len(phases)} exponential phases"
            match = f"and cv ({cv:.3g})" if math.isclose(cv, duration.cv, rel_tol=1e-5) else ""
            match = match or f"but a cv of {cv:.3g} for {duration.cv:.3g}, which overstates queues"
            self.notes.append(f"{mover.name}: its {what} has a phase-type fit: {shape}, with the same mean {match}.")
        self._phases += [{"rate": rate, "exit": chance} for rate, chance in phases]
        return len(self._phases) - len(phases), len(phases)

    def _tie_stores(self) -> None:
        ties: dict[tuple[int, str], list[int]] = {}
        for index, link in enumerate(self._links):
            ties.setdefault((link["store"], link["side"]), []).append(index)
        for index, record in enumerate(self.stores):
            givers = ties.get((index, "outputs"), [])
            record["first_giver"], record["last_giver"] = self._list(givers)
            record["first_taker"], record["last_taker"] = self._list(ties.get((index, "inputs"), []))
            merges = len(givers) > 1 and record["counter"] < 0
            length = sum(self.machines[self._links[link]["mover"]] for link in givers)
            record["queue"] = self._queue(length, is_idle=False) if merges else -1

    def _queue_rivals(self) -> None:
        """Movers that share a store, directly or through an assembly, stand in one queue while idle."""
        group_of: dict[int, set[int]] = {}
        for takers in self.netlist.takers:
            rivals = {mover for mover, _ in takers if mover < len(self.movers)}
            if len(rivals) > 1:
                group = rivals.union(*(group_of.get(mover, ()) for mover in rivals))
                group_of.update(dict.fromkeys(group, group))
        for group in {min(group): group for group in group_of.values()}.values():
            queue = self._queue(sum(self.machines[mover] for mover in group), is_idle=True)
            for mover in group:
                self.records[mover]["queue"] = queue


def lasting_mode(modes: Sequence[Mode], mode: int) -> int:
    """Follow the switches that take no time."""
    while instant := [switch.to for switch in modes[mode].switches if switch.after.mean == 0]:
        mode = instant[0]
    return mode


def _array(records: list[_Fields], dtype: np.dtype) -> r.Records:
    return np.array([tuple(record[name] for name in dtype.names or ()) for record in records], dtype)
