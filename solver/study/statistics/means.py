"""The means over replications, with their intervals, in memory that does not grow with their number."""

from typing import NamedTuple

import numpy as np

from solver.engine.meters import Floats
from solver.engine.notes import Kind, Note
from solver.netlist.primitives import Netlist
from solver.run.course import Course
from solver.run.engines import is_random
from solver.run.figures import Figures
from solver.run.result import Result
from solver.study.statistics.intervals import NamedTally, Tally
from solver.study.statistics.notes import NoteTally
from solver.study.statistics.percentiles import Pooled
from solver.study.workers.outcome import LINE, Figure, Outcome

_ByOwner = dict[str, Figures]
_OFTEN = 0.02  # A mean that leaves out more than this share of the runs is remarked on.


class Band(NamedTuple):
    """A mean curve. ``half_width`` is None if it comes from one run."""

    times: Floats
    mean: Floats
    half_width: Floats | None


class Means:
    """Gathers the outcomes of replications 0, 1, 2 and so on.

    A figure that some runs lack, such as a time where no part finished, is the mean over those that have it.
    """

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.count = 0
        self.figures = NamedTally()
        self._products = NamedTally()
        self._measures = NamedTally()
        self._entries = NamedTally()
        self._notes = NoteTally()
        self._curves: dict[Figure, Tally] = {}
        self._times = Pooled()
        self._course: Course | None = None  # Its means are sums here.
        self._courses = 0
        self._drifts = Tally()
        self._ends = self._operations = 0.0

    def add(self, outcome: Outcome) -> None:
        self.figures.add(outcome.figures)
        if outcome.products:
            self._products.add(outcome.products)
        if outcome.measures:
            self._measures.add({(LINE, name): value for name, value in outcome.measures.items()})
        if outcome.lists:
            lists = outcome.lists.items()
            self._entries.add({(name, at): entry for name, entries in lists for at, entry in enumerate(entries)})
        for figure, curve in outcome.curves.items():
            self._curves.setdefault(figure, Tally()).add(curve)
        if outcome.course:
            self._add_course(outcome.course)
        self._times.add(outcome.histograms)
        self._notes.add(outcome.notes)
        self._ends += outcome.time
        self._operations += outcome.operations
        self.count += 1

    def result(self) -> Result:
        """One outcome stands for all the replications of a netlist that is not random, with half-widths of 0."""
        settings, random = self.netlist.settings, is_random(self.netlist)
        alike = self.count == 1 and settings.replications > 1 and not random
        means, widths = _by_owner(self.figures, alike)
        means = {name: means.get(name, {}) for name in (*self.netlist.order, LINE)}
        products, product_widths = _by_owner(self._products, alike)
        measures, measure_widths = (each.get(LINE, {}) for each in _by_owner(self._measures, alike))
        for ((name, key), _), (mean, width, _) in self._entries.estimates().items():
            means[name].setdefault(key, []).append(mean)
            if alike or self.count > 1:
                widths.setdefault(name, {}).setdefault(key, []).append(width or 0.0)
        for (scope, name), key, value, width in self._times.percentiles() if self.count > 1 else ():
            values, errors = (products, product_widths) if scope == "products" else (means, widths)
            if name in values:
                values[name][key] = value
                errors.setdefault(name, {}).pop(key, None)
                errors[name].update({} if width is None else {key: width})
        system, system_widths = means.pop(LINE), widths.pop(LINE, {})
        return Result(
            self.netlist,
            self._ends / self.count if settings.until_empty else settings.until,
            (*self._notes.notes(), *self._gaps()),
            means,
            system,
            replications=settings.replications if alike else self.count,
            half_width=widths,
            system_half_width=system_widths,
            products=products,
            products_half_width=product_widths,
            histograms=self._times.histograms(),
            random=random,
            operations=self._operations,
            course=self._mean_course(),
            measures=measures,
            measures_half_width=measure_widths,
        )

    def bands(self) -> dict[Figure, Band]:
        until = self.netlist.settings.until
        return {
            figure: Band(
                np.linspace(0, until, len(tally.mean)), tally.mean, tally.half_width if self.count > 1 else None
            )
            for figure, tally in self._curves.items()
        }

    def _add_course(self, course: Course) -> None:
        self._drifts.add(course.drifts())
        if old := self._course:
            course = Course(old.times, old.wip + course.wip, old.output + course.output, old.levels + course.levels)
        self._course, self._courses = course, self._courses + 1

    def _mean_course(self) -> Course | None:
        if not (sums := self._course):
            return None
        count = self._courses
        errors = self._drifts.half_width if count > 1 else None
        return Course(sums.times, sums.wip / count, sums.output / count, sums.levels / count, errors)

    def _gaps(self) -> list[Note]:
        """Tell of mean times that leave out the runs in which no part got through."""
        runs = {"": self.figures.estimates().get((LINE, "cycle_time"))}
        runs |= {name: each for (name, key), each in self._products.estimates().items() if key == "time_in_system_mean"}
        return [
            Note(
                Kind.INCOMPLETE,
                f"In {self.count - each.runs:,} of {self.count:,} replications no {name or 'part'} left the line, "
                "so the mean times cover only the others.",
            )
            for name, each in runs.items()
            if each and self.count - each.runs > _OFTEN * self.count
        ]


def _by_owner(tally: NamedTally, alike: bool) -> tuple[_ByOwner, _ByOwner]:
    means: _ByOwner = {}
    widths: _ByOwner = {}
    for (name, key), (mean, width, _) in tally.estimates().items():
        means.setdefault(name, {})[key] = mean
        if alike or width is not None:
            widths.setdefault(name, {})[key] = width or 0.0
    return means, widths
