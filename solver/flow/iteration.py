"""One run by critical times: starts the kernel, reads its meters, and says why it stopped."""

import numpy as np

from palette.values.modes import Switch
from solver.diagram.problems import InputError, Problem
from solver.engine import meters as m
from solver.engine.meters import Reading
from solver.flow import critical_times
from solver.flow.layout import MAX_REGION, Layout, fluid_reading, new_workspace
from solver.flow.network import BURST, ENDLESS, TANGLED, Network, Record
from solver.kernels.tape import Tape
from solver.netlist.primitives import Holds, Netlist

_EFFORT = 200_000.0  # Events in one call of the kernel: some 20 ms.


class Iteration:
    """With ``before``, it goes on from where that run stands, with the values of this netlist."""

    def __init__(self, netlist: Netlist, replication: int, before: "Iteration | None" = None) -> None:
        self.layout = Layout(netlist)
        self.time = 0.0
        self._tape = Tape()
        self._net, self._timeline = self.layout.network(replication, self._tape)
        self._work = new_workspace(self._net)
        self._totals_at_start = np.zeros(len(netlist.movers))
        if before:
            self._take_over(before)
        self._make_all_due()
        self.advance(self.time)

    @property
    def next_time(self) -> float:
        return float(self._timeline.event_list["time"][1])

    @property
    def events(self) -> int:
        """The number of changes of mode and of signal, and of stores that ran empty or full."""
        return int(self._net.run["events"][0])

    def advance(self, to: float) -> list[str]:
        """Move ``time`` toward ``to`` for a moment, and return any notes on the formulas."""
        arrived = critical_times.advance(self._net, self._timeline, self._work, float(to), _EFFORT)
        self.time = float(to) if arrived else max(self.time, float(self._net.run["now"][0]))
        notes = self._tape.findings(self._timeline.tape, self.time)
        if self._net.run["fault"][0]:
            raise InputError(self._fault())
        return notes

    def read(self) -> Reading:
        (net, meters), netlist = self._caught_up(), self.layout.netlist
        count = len(netlist.movers)
        movers = meters[:count]
        movers[:, m.FLOW], movers[:, m.MODE] = net.movers["rate"][:count], net.movers["mode"][:count]
        for mover, store in self.layout.backlogs.items():
            movers[mover, m.BACKLOG] = net.stores["level"][store]
        held = net.stores[: len(netlist.stores)]
        stores = np.zeros((len(held), m.STORE_COLUMNS))
        stores[:, m.LEVEL], stores[:, m.LEVEL_AREA] = np.maximum(held["level"], 0.0), held["area"]
        stores[:, m.EMPTY], stores[:, m.FULL] = held["empty"], held["full"]
        for store, mover, share in self.layout.exits:
            stores[store, m.LEVEL_AREA :] = 0.0
            stores[store, m.LEVEL] += share * (movers[mover, m.TOTAL] - self._totals_at_start[mover])
        for source, mover, quantity in self.layout.supplies:
            movers[source, [m.TOTAL, m.FLOW]] = quantity * movers[mover, [m.TOTAL, m.FLOW]]
        return fluid_reading(netlist, self.time, stores, movers)

    def _caught_up(self) -> tuple[Network, m.Floats]:
        """Return a copy with its meters at ``time``. Splitting the run's own sums would change their rounding."""
        net = self._net._replace(movers=self._net.movers.copy(), stores=self._net.stores.copy())
        meters = self._timeline.meters.copy()
        critical_times.catch_up(net.movers, net.stores, meters, self.time)
        return net, meters

    def _make_all_due(self) -> None:
        """Put every mover and store on the event list for this instant, so that the kernel first finds all rates."""
        movers, stores, event_list = self._net.movers, self._net.stores, self._timeline.event_list
        movers["since"] = movers["due"] = movers["signal_due"] = stores["since"] = stores["due"] = self.time
        self._net.run["now"], stores["target"] = self.time, stores["level"]
        critical_times.schedule_all(event_list, len(movers) + len(stores), self.time)

    def _take_over(self, before: "Iteration") -> None:
        net, timeline, (old, _), reading = self._net, self._timeline, before._caught_up(), before.read()
        netlist, earlier = self.layout.netlist, before.layout.netlist
        movers, stores = len(netlist.movers), len(netlist.stores)
        self.time, self._totals_at_start = before.time, reading.movers[:, m.TOTAL]
        timeline.meters[:movers], timeline.streams[:movers] = reading.movers, before._timeline.streams[:movers]
        timeline.meters[:, m.BACKLOG] = 0.0
        for key in ("mode", "time_due", "time_next", "work_left", "work_next"):
            net.movers[key][:movers] = old.movers[key][:movers]
        for key in ("level", "area", "empty", "full"):
            net.stores[key][:stores] = old.stores[key][:stores]
        for index, store in enumerate(netlist.stores):
            if store.holds is Holds.EXITS:
                net.stores["level"][index] = reading.stores[index, m.LEVEL]
            elif store.holds is Holds.CARDS:
                net.stores["level"][index] += store.initial - earlier.stores[index].initial
        for mover in before.layout.backlogs:
            if mover in self.layout.backlogs:
                net.stores["level"][self.layout.backlogs[mover]] = reading.movers[mover, m.BACKLOG]
            else:
                timeline.meters[mover, m.LOST] += reading.movers[mover, m.BACKLOG]
        timeline.seen[:] = np.maximum(net.stores["level"], 0.0)
        for mover, station, was in zip(net.movers, netlist.stations, earlier.stations, strict=False):
            self._reset_clocks(mover, station.modes[mover["mode"]].switches, was.modes[mover["mode"]].switches)

    def _reset_clocks(self, mover: Record, switches: tuple[Switch, ...], was: tuple[Switch, ...]) -> None:
        """Let new times between modes act at once: stretch a lone clock, and draw racing ones again."""
        if switches == was:
            return
        if len(was) == 1 and switches[0].on_work == was[0].on_work and switches[0].after.mean > 0:
            stretch = switches[0].after.mean / was[0].after.mean
            mover["time_due"] = self.time + (mover["time_due"] - self.time) * stretch
            mover["work_left"] *= stretch
        else:
            mover["time_due"], mover["time_next"] = self.time, mover["mode"]

    def _fault(self) -> Problem:
        net, pumps = self._net, self.layout.pumps
        fault, culprit, when = net.run["fault"][0], int(net.run["culprit"][0]), f"at t = {net.run['now'][0]:g}"
        if fault == ENDLESS:
            runaway = [pumps[index].owner for index in np.flatnonzero(net.movers["rate"] > BURST)]
            names = ", ".join(mover.name for mover in runaway)
            return runaway[0].problem(
                f"{when}, material would pass {names} without end, in a loop that takes no time. "
                "Give a machine a processing time."
            )
        if culprit >= len(pumps):
            culprit = int(net.links["mover"][net.stores["first"][culprit - len(pumps)]])
        if fault == TANGLED:
            return pumps[culprit].owner.problem(
                f"{when}, loops and empty or full stores tie it to more than {MAX_REGION:,} other blocks, "
                "which is more than the flow engine can balance at once. The devs engine can run it."
            )
        return pumps[culprit].owner.problem(f"{when}, its rate changes so often that time cannot move on.")
