"""Throughput and cycle time against WIP, beside Hopp and Spearman's best, worst and practical worst cases."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from palette.values.errors import BadValue
from palette.values.formula import quoted
from solver.diagram.edits.naming import remove
from solver.diagram.edits.scenarios import with_values
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, get_value
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.compiler import check as check_diagram
from solver.netlist.compiler import compile_diagram
from solver.netlist.features import Feature, features
from solver.netlist.measures import value_of
from solver.netlist.primitives import Holds, Netlist, Primitive, Store
from solver.run.digits import moment, rate, significant
from solver.study.bottleneck.layout import separate_lines
from solver.study.check import with_check
from solver.study.choice import choose_for_study
from solver.study.line_limits import Limits, limits_of
from solver.study.overloading import growing_queue
from solver.study.stability import with_stability
from solver.study.statistics.intervals import Estimate
from solver.study.variants import Sampled, compile_asking, described, sample_each
from solver.study.workers.opening import Workers, open_pool

MOST_POINTS = 200
_POINTS = 16
_LOADS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)
_THROUGHPUT = "system.throughput"
_NOT_IN_SERIES = (
    "The three cases are for stations in series. The raw process time adds up the branches of an assembly, "
    "though they work side by side, so this line may do better than the best case."
)


class WipPoint(NamedTuple):
    value: float
    wip: Estimate
    throughput: Estimate
    cycle_time: Estimate


@dataclass(frozen=True)
class WipCurve:
    """``raw_time`` is a part's time in the line with no waiting. Each case gives a throughput and a cycle time."""

    target: str
    points: tuple[WipPoint, ...]
    bottleneck_rate: float
    raw_time: float
    netlist: Netlist
    notes: tuple[Note, ...]

    @property
    def critical_wip(self) -> float:
        return self.bottleneck_rate * self.raw_time

    def best(self, wip: float) -> tuple[float, float]:
        """No variability."""
        time = max(self.raw_time, wip / self.bottleneck_rate)
        return wip / time, time

    def worst(self, wip: float) -> tuple[float, float]:
        """All the parts move as one batch."""
        time = max(wip, 1.0) * self.raw_time
        return wip / time, time

    def practical_worst(self, wip: float) -> tuple[float, float]:
        """A balanced line of single machines with exponential times."""
        time = self.raw_time + max(wip - 1, 0.0) / self.bottleneck_rate
        return wip / time, time

    @property
    def sentence(self) -> str:
        unit = self.netlist.time_unit
        point = min(self.points, key=lambda each: abs(each.wip.mean - max(self.critical_wip, 2.0)))
        (mean, width, _), (usual, _) = point.throughput, self.practical_worst(point.wip.mean)
        near = abs(mean - usual) <= max(width or 0.0, 0.01 * usual)
        verdict = "about" if near else "better than" if mean > usual else "worse than"
        return (
            f"The bottleneck rate is {rate(self.bottleneck_rate, unit)} and the raw process time "
            f"{moment(self.raw_time, unit)}, so the critical WIP is {significant(self.critical_wip, 3)}. "
            f"With a WIP of {significant(point.wip.mean, 3)} the line makes {rate(mean, unit, width)}, which is "
            f"{verdict} the practical worst case, {rate(usual, unit)}."
        )

    def as_json(self) -> dict[str, object]:
        cases = {"best": self.best, "worst": self.worst, "practical_worst": self.practical_worst}
        keys = WipPoint._fields[1:]
        points = [
            {
                "set": {self.target: value},
                **{key: each.mean for key, each in zip(keys, figures, strict=True)},
                "half_width": {key: each.half_width for key, each in zip(keys, figures, strict=True)},
                **{name: dict(zip(keys[1:], case(figures[0].mean), strict=True)) for name, case in cases.items()},
            }
            for value, *figures in self.points
        ]
        return {
            "bottleneck_rate": self.bottleneck_rate,
            "raw_process_time": self.raw_time,
            "critical_wip": self.critical_wip,
            "points": points,
            "sentence": self.sentence,
            "engine": self.netlist.settings.engine,
            "notes": list(map(str, self.notes)),
        }


def wip_controls(diagram: Diagram) -> list[str]:
    """List the targets that set the WIP: each count of cards, and then each steady rate of release."""
    if (netlist := check_diagram(diagram).netlist) is None:
        return []
    found = [f"{store.name}.count" for store in netlist.stores if store.holds is Holds.CARDS]
    for source in netlist.sources:
        if isinstance(source.rate, float) and 0 < source.rate < math.inf:
            between = get_value(diagram, f"{source.name}.interarrival")
            key = "rate" if between is None else "interarrival.mean" if isinstance(between, dict) else "interarrival"
            found += [f"{source.name}.{key}"] if not isinstance(between, dict) or "mean" in between else []
    return found


def wip_curve(
    diagram: Diagram,
    target: str | None = None,
    values: Sequence[float] | None = None,
    *,
    check: bool = True,
    workers: Workers = None,
    progress: Progress | None = None,
) -> WipCurve:
    """Vary a count of cards or a rate of release: by default the first, over a range that suits the line."""
    progress = progress or Progress()
    drawn = compile_diagram(diagram)
    if (target := target or next(iter(wip_controls(diagram)), None)) is None:
        raise InputError("the curve needs cards, or a source with a steady rate, to set the WIP.")
    diagram = _own_line(diagram, drawn, target)
    limits = limits_of(drawn := compile_diagram(diagram))
    values = values or _usual_values(diagram, drawn, target, limits)
    if len(values) > MOST_POINTS:
        raise InputError(f"the curve has at most {MOST_POINTS} points.")
    wip = _wip_formula(diagram, drawn, target)
    formulas = (wip, _THROUGHPUT, f"({wip}) / {_THROUGHPUT}")
    netlists = [compile_asking(with_values(diagram, {target: value}), formulas) for value in values]
    with open_pool(workers) as pool:
        middle = netlists[len(netlists) // 2]
        choice = choose_for_study([middle, *netlists], pool, progress.part(0.0, 0.1))
        found = list(sample_each(list(map(choice.applied, netlists)), pool, progress.part(0.1, 0.9)))
    points, notes, last = [], [], progress.part(0.9, 1.0, "Looking for growing queues")
    for value, sampled in zip(values, found, strict=True):
        if isinstance(point := _point(value, sampled, formulas, wip == "system.wip", last), str):
            notes.append(Note(Kind.INCOMPLETE, f"There is no point for {described({target: value})}: {point}"))
        elif not isinstance(sampled, str):
            points.append(point)
            result = sampled.result
    if not points:
        raise InputError(notes[-1].text)
    result = with_stability(result, last)  # The point with the most WIP settles last.
    result = with_check(result, last) if check else result
    if Feature.ASSEMBLY in features(drawn):
        notes.append(Note(Kind.APPROXIMATION, _NOT_IN_SERIES))
    told = (*result.notes, *notes, *choice.notes)
    return WipCurve(target, tuple(points), limits.bottleneck_rate, limits.raw_time, result.netlist, told)


def _own_line(diagram: Diagram, netlist: Netlist, target: str) -> Diagram:
    """Take away the sheet's other lines, and the measures, which may read them."""
    block, names = find_target(diagram, target).block, []
    for line in separate_lines(netlist):
        own = [*(netlist.movers[each] for each in line.movers), *(netlist.stores[each] for each in line.stores)]
        if any(each.path == block or _is_count(diagram, each, target) for each in own):
            names += [each.path[0] for each in (*own, *(netlist.pools[pool] for pool in line.pools))]
    others = {each.path[0] for each in (*netlist.movers, *netlist.stores, *netlist.pools)} - set(names)
    bare = replace(diagram, measures={}, scenarios=())
    return remove(bare, (), sorted(others)) if names and others else bare


def _point(
    value: float, sampled: Sampled | str, formulas: Sequence[str], is_open: bool, progress: Progress
) -> WipPoint | str:
    if isinstance(sampled, str):
        return sampled
    wip, throughput, time = map(sampled.estimate, formulas)
    if not (wip and throughput and time):
        return "no part left the line."
    return (is_open and growing_queue(sampled.result, progress)) or WipPoint(value, wip, throughput, time)


def _wip_formula(diagram: Diagram, netlist: Netlist, target: str) -> str:
    """With cards, the WIP is that of their loop: the cards in use. Orders that wait for one are not in it.

    Where the supply has no end, a free card stands for a job that waits at the first machine, and counts too.
    """
    cards = [store for store in netlist.stores if store.holds is Holds.CARDS]
    block = find_target(diagram, target).block
    own = [store for store in cards if store.path == block or _is_count(diagram, store, target)]
    if len(cards) > 1 or not own:
        return "system.wip"
    name, endless = quoted(own[0].name), all(source.rate == math.inf for source in netlist.sources)
    return f"{name}.count" if endless else f"{name}.count - {name}.mean_level"


def _is_count(diagram: Diagram, block: Primitive, parameter: str) -> bool:
    is_cards = isinstance(block, Store) and block.holds is Holds.CARDS
    return is_cards and get_value(diagram, f"{block.name}.count") == parameter


def _usual_values(diagram: Diagram, netlist: Netlist, target: str, limits: Limits) -> list[float]:
    found, now = find_target(diagram, target), 0.0
    with suppress(BadValue):
        now = value if isinstance(value := value_of(diagram, target), float) else 0.0
    if found.keys[0] == "count" or _wip_formula(diagram, netlist, target) != "system.wip":
        most = math.ceil(max(4 * limits.bottleneck_rate * limits.raw_time, 1.5 * now, 8))
        counts = 1 + (most - 1) * np.linspace(0, 1, _POINTS) ** 1.5 if most > _POINTS else np.arange(1, most + 1)
        return sorted({round(count) for count in counts.tolist()} | {max(1, round(now))})
    if not now or not 0 < limits.offered < math.inf or found.keys[0] not in ("rate", "interarrival"):
        raise InputError(f"give the values of {target} to try.")
    load = limits.offered / limits.bottleneck_rate
    return [float(f"{now * (each / load) ** (1 if found.keys[0] == 'rate' else -1):.3g}") for each in _LOADS]
