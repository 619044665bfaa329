"""The fewest people in each period that hold a service level, confirmed on fresh random numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from palette.parameters import Unit
from palette.settings import AUTO
from palette.values.errors import some_of
from palette.values.typed_input import as_typed_roundly
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.compiler import compile_diagram
from solver.netlist.primitives import Netlist
from solver.run import timing, work
from solver.run.digits import moment, significant
from solver.run.engines import SIMULATOR, with_settings
from solver.run.result import Result
from solver.study.choice import choose
from solver.study.staffing.roles import Periods, Staffed, find_staffed, periods_of
from solver.study.staffing.search import Search, first_plan
from solver.study.staffing.service import Day, People, Service
from solver.study.statistics.intervals import Estimate
from solver.study.workers.opening import Workers, open_pool

_AMPLE = (100, 1000, 10_000, 100_000)
_PILOT_RUNS = 10
_PARTS = 13_000  # So many in a period, over all the runs, give its service level to about 2 points.
_RUNS = (10, 400)
_BUDGET = 4e6  # Operations for one plan.
_CONFIRMATIONS = 3


class Period(NamedTuple):
    """``before`` is the mean number on duty as drawn. There is no ``service_level`` if nobody comes."""

    start: float
    end: float
    people: int
    before: float
    service_level: Estimate | None


@dataclass(frozen=True)
class StaffingPlan:
    """``table`` is the value for ``target``, and ``result`` is the run with it."""

    target: str
    table: Mapping[str, object]
    queue: str
    level: float
    periods: tuple[Period, ...]
    result: Result

    @property
    def staff_time(self) -> float:
        return sum(each.people * (each.end - each.start) for each in self.periods)

    @property
    def staff_time_before(self) -> float:
        return sum(each.before * (each.end - each.start) for each in self.periods)

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.result.notes

    @property
    def sentence(self) -> str:
        netlist, counts = self.result.netlist, [each.people for each in self.periods]
        target = netlist.stores[netlist.store_index[self.queue]].target or 0.0
        wait = as_typed_roundly(target, Unit.TIME, netlist.time_unit) or moment(target, netlist.time_unit)
        people = f"from {min(counts)} to {max(counts)}" if len(set(counts)) > 1 else f"{counts[0]}"
        span = self.periods[-1].end
        now, before = (significant(time / span, 3) for time in (self.staff_time, self.staff_time_before))
        return (
            f"To serve {100 * self.level:g}% within {wait} in every period, {self.target.rpartition('.')[0]} needs "
            f"{people} on duty: {now} on average, against {before} as drawn."
        )

    def as_json(self) -> dict[str, object]:
        periods = [
            each._asdict() | {"service_level": level and level.mean, "half_width": level and level.half_width}
            for each in self.periods
            for level in [each.service_level]
        ]
        return {
            "set": {self.target: self.table},
            **self.result.as_json(),
            "sentence": self.sentence,
            "periods": periods,
            "staff_time": self.staff_time,
            "staff_time_before": self.staff_time_before,
        }


def staff(
    diagram: Diagram,
    level: float = 0.8,
    block: str | None = None,
    queue: str | None = None,
    period: float | None = None,
    *,
    workers: Workers = None,
    progress: Progress | None = None,
) -> StaffingPlan:
    """Staff a station or a pool, so that in each period the share ``level`` is served within the queue's target."""
    if not 0 < level < 1:
        raise InputError(f"the service level must be more than 0% and less than 100%, not {100 * level:g}%.")
    progress = progress or Progress()
    drawn = with_settings(compile_diagram(diagram), steady=False)
    staffed = find_staffed(drawn, block, queue)
    simulated = choose(with_settings(drawn, engine=SIMULATOR, auto_replications=False), progress.part(0.0, 0.0)).netlist
    periods = periods_of(simulated, staffed, period)
    with open_pool(workers) as pool:
        pilot = Day(diagram, simulated, staffed, periods, pool, progress)
        ample = _with_ample_staff(pilot, level)
        runs = _runs(simulated, ample)
        people = first_plan(pilot, ample.at_work, level, runs)
        day = _on_its_engine(pilot, drawn.settings.engine, people)
        people = Search(day, pilot, ample.at_work, level, runs).fewest_people(people)
        people, service, result = _confirmed(day, people, level, runs)
    rows = tuple(
        Period(start, end, count, _on_duty(staffed, start, end, drawn), found)
        for (start, end), count, found in zip(periods.spans, people, service.estimates(), strict=True)
    )
    result = result.with_note(*_notes(result, periods, service, level))
    return StaffingPlan(staffed.target, periods.table(people), drawn.stores[staffed.queue].name, level, rows, result)


def _with_ample_staff(day: Day, level: float) -> Service:
    for count in _AMPLE:
        service = day.service((count,) * len(day.periods.starts), _PILOT_RUNS)
        if service.at_work.max() + 6 * math.sqrt(service.at_work.max()) < count:
            break
    name, unit = day.staffed.block.name, day.netlist.time_unit
    if not service.parts:
        raise InputError(f"nothing comes to {day.netlist.stores[day.staffed.queue].name}, so there is nobody to serve.")
    for start, found in zip(day.periods.starts, service.estimates(), strict=True):
        if found and found.mean + (found.half_width or 0.0) < level:
            raise InputError(
                f"however many {name} has, the service level is only {found.mean:.0%} in the period from "
                f"{moment(start, unit)}. Something else holds the queue up."
            )
    return service


def _on_its_engine(simulated: Day, engine: str, people: People) -> Day:
    """With auto, simulate: following each wait exactly through a whole day takes longer, for plan after plan."""
    if engine in (AUTO, SIMULATOR):
        return simulated
    service = (day := simulated.on(engine)).service(people, 2)
    if not service.parts > 0 or np.isnan(service.levels).any():
        raise InputError(f"the {engine} engine gives no service level here. The {SIMULATOR} engine does.")
    return day


def _runs(netlist: Netlist, ample: Service) -> int:
    if netlist.settings.replications > 1:
        return netlist.settings.replications
    return round(max(_RUNS[0], min(_RUNS[1], _PARTS / ample.parts, _BUDGET / work.operations(netlist))))


def _confirmed(day: Day, people: People, level: float, runs: int) -> tuple[People, Service, Result]:
    """Add one to each period that falls short over all the runs so far, and run the plan afresh."""
    searched = day.service(people, runs)
    for attempt in range(1, _CONFIRMATIONS + 1):
        service, result = day.afresh(people, runs, attempt)
        widths = np.array([each.half_width or 0.0 if each else 0.0 for each in service.estimates()])
        short = (service.levels + searched.levels) / 2 < level if attempt == 1 else service.levels + widths < level
        if not short.any() or attempt == _CONFIRMATIONS:
            break
        people = tuple(count + int(more) for count, more in zip(people, short, strict=True))
    return people, service, result


def _on_duty(staffed: Staffed, start: float, end: float, netlist: Netlist) -> float:
    before, after = (timing.integral(staffed.present, time, netlist) if time else 0.0 for time in (start, end))
    return round((after - before) / (end - start), 9)


def _notes(result: Result, periods: Periods, service: Service, level: float) -> list[Note]:
    if not service.random:
        return [Note(Kind.REMARK, f"The service levels, from {result.engine}, have no sampling error.")]
    text = f"The service levels are those of {result.replications} fresh replications, with seed"
    notes = [Note(Kind.REMARK, f"{text} {result.netlist.settings.seed}.")]
    unit, found = result.netlist.time_unit, zip(periods.starts, service.estimates(), strict=True)
    if close := [moment(start, unit) for start, each in found if each and each.mean - (each.half_width or 0) < level]:
        text = f"The level is too close to call in the period{'s' * (len(close) > 1)} from {some_of(close)}."
        notes.append(Note(Kind.INCOMPLETE, f"{text} More replications would tell, or an exact engine."))
    return notes
