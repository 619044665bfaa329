"""A timeline's bars, found by lane and time with binary search, and put into words."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gui.gantt.looks import LOOKS
from solver.devs.report.timeline import NO_PRODUCT, Activity, Timeline
from solver.engine.meters import Floats
from solver.netlist.primitives import Netlist

_LEGIBLE_BARS = 90  # In the busiest lane, until the user zooms.


class Span(NamedTuple):
    """A stretch of time."""

    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start


class Bars:
    """``lanes`` has the machines in the order drawn, and then the operators. A lane's number is its place there."""

    def __init__(self, timeline: Timeline, netlist: Netlist) -> None:
        self.timeline, self.netlist = timeline, netlist
        self.whole = Span(timeline.since, timeline.until if timeline.until > timeline.since else timeline.since + 1)
        firsts: list[int] = timeline.lane.searchsorted(np.arange(len(timeline.lanes) + 1)).tolist()
        drawn = {name: place for place, name in enumerate(netlist.order)}
        rows = sorted(
            zip(timeline.lanes, pairwise(firsts), strict=True),
            key=lambda row: (row[0].is_operator, drawn.get(row[0].block, len(drawn))),
        )
        self.lanes, self._ranges = [lane for lane, _ in rows], [bounds for _, bounds in rows]
        self.activities = [Activity(number) for number in np.flatnonzero(np.bincount(timeline.activity)).tolist()]
        self.products: list[int] = np.flatnonzero(np.bincount(timeline.product - NO_PRODUCT)[1:]).tolist()

    @property
    def legible_length(self) -> float:
        """The longest time in which single bars can be told apart."""
        return self.whole.length * min(1.0, _LEGIBLE_BARS / max([1, *(last - first for first, last in self._ranges)]))

    def lane_name(self, lane: int) -> str:
        block, number, of, _ = self.lanes[lane]
        return block if of == 1 else f"{block} {number}"

    def within(self, lane: int, span: Span) -> range:
        first, last = self._ranges[lane]
        return range(
            first + int(self.timeline.end[first:last].searchsorted(span.start, "right")),
            first + int(self.timeline.start[first:last].searchsorted(span.end)),
        )

    def at(self, lane: int, times: Floats) -> NDArray[np.intp]:
        """Return the bar at each of some times, or -1 where the lane is idle."""
        first, last = self._ranges[lane]
        if first == last:
            return np.full(len(times), -1, np.intp)
        found = first + self.timeline.start[first:last].searchsorted(times, "right") - 1
        return np.where((found >= first) & (self.timeline.end[found] > times), found, -1)

    def subject(self, bar: int) -> str:
        """Name the machine at which an operator works, or the product on a machine."""
        timeline = self.timeline
        if timeline.lanes[timeline.lane[bar]].is_operator:
            at_work = timeline.activity[bar] != Activity.OFF and timeline.mover[bar] >= 0
            return self.netlist.movers[timeline.mover[bar]].name if at_work else ""
        return self._product(bar)

    def describe(self, lane: int, time: float) -> str:
        if not self.whole.start <= time <= self.whole.end:
            return ""
        if (bar := int(self.at(lane, np.array([time]))[0])) < 0:
            return f"{self.lane_name(lane)}: idle"
        timeline, unit = self.timeline, self.netlist.time_unit
        what = [LOOKS[Activity(timeline.activity[bar])].words.lower(), self._product(bar)]
        if self.lanes[lane].is_operator and (place := self.subject(bar)):
            what.append(f"at {place}")
        start, end = timeline.start[bar], timeline.end[bar]
        times = f"{start:.7g} to {end:.7g}, for {end - start:.4g} {unit}{' so far' * bool(end >= timeline.until)}"
        return f"{self.lane_name(lane)}: {', '.join(filter(None, what))}\n{times}"

    def _product(self, bar: int) -> str:
        product = self.timeline.product[bar]
        return "" if product == NO_PRODUCT else self.netlist.products[product].name
