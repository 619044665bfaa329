"""Sizes buffers for a goal, confirms the answer on fresh random numbers, and traces the trade-offs round it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from palette.settings import AUTO
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.engine.interface import Refusal
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.engines import TRAITS, is_random, traits_of, with_settings
from solver.study.check import check as check_against_parts
from solver.study.choice import choose_for_study
from solver.study.optimize.allocation import allocate
from solver.study.optimize.goals import BestSplit, Goal, LeastCapacity, MostProfit
from solver.study.optimize.line_search import LineSearch, least_for, most_profit, surplus_over, unreachable
from solver.study.optimize.trials import Trial, Trials, extremes
from solver.study.statistics.intervals import Estimate, estimate
from solver.study.statistics.means import Means
from solver.study.workers.opening import Workers, open_pool

METHODS = ("search", "milp")
_CONFIRMATIONS = 10
_CURVE_POINTS = 48


@dataclass(frozen=True)
class Sizing:
    """``best`` is on the random numbers of the search. ``confirmed`` has "throughput" and "profit" on fresh ones.

    ``curve`` holds trials from no room to well past the answer, in the answer's proportions.
    """

    netlist: Netlist
    goal: Goal
    method: str
    capacities: dict[str, float]
    best: Trial
    confirmed: dict[str, Estimate]
    curve: list[Trial]
    trials: int
    notes: tuple[Note, ...]

    @property
    def profit(self) -> float | None:
        return self.goal.profit(self.best.throughput, self.best.level) if isinstance(self.goal, MostProfit) else None

    def by_holding_cost(self) -> list[tuple[float, Trial]]:
        """Return the most profitable trial of ``curve`` at each of a range of holding costs round the goal's."""
        if not isinstance(self.goal, MostProfit) or not self.goal.holding or not self.curve:
            return []
        price = self.goal.price
        costs = (self.goal.holding * np.geomspace(1 / 4, 4, 13)).tolist()
        return [(cost, max(self.curve, key=lambda one: price * one.throughput - cost * one.level)) for cost in costs]

    def as_json(self) -> dict[str, Any]:
        return {
            "engine": self.netlist.settings.engine,
            "method": self.method,
            "capacities": self.capacities,
            "throughput": self.best.throughput,
            "profit": self.profit,
            "mean_level": self.best.level,
            "confirmed": {key: value.mean for key, value in self.confirmed.items()},
            "half_width": {key: value.half_width for key, value in self.confirmed.items()},
            "trials": self.trials,
            "notes": list(map(str, self.notes)),
        }


def optimize(
    netlist: Netlist,
    buffers: Sequence[str],
    goal: Goal,
    *,
    method: str = "search",
    curve: bool = False,
    check: bool = True,
    workers: Workers = None,
    progress: Progress | None = None,
) -> Sizing:
    """Raises ``InputError`` if the goal cannot be reached."""
    if method not in METHODS:
        raise InputError(f'the method is "search" or "milp", not "{method}".')
    progress = progress or Progress()
    if method == "milp" and netlist.settings.engine == AUTO:
        netlist = with_settings(netlist, engine=next(name for name in TRAITS if "method" in TRAITS[name].settings))
    with open_pool(workers) as pool:
        likely = extremes(netlist, buffers, goal.total if isinstance(goal, BestSplit) else None)
        choice = choose_for_study(likely, pool, progress.part(0.0, 0.0), explores=True)
        trials = Trials(choice.applied(netlist), buffers, pool, progress)
        if isinstance(goal, LeastCapacity) and goal.of_best:
            ceiling = trials.unlimited() or list(trials.doublings())[-1]
            goal = LeastCapacity(goal.throughput * ceiling.throughput)
        best = _by_program(trials, goal, progress) if method == "milp" else _by_search(trials, goal)
        count = len(trials.tried)
        confirmed, notes = _confirm(trials, goal, best)
        traced = _trace(trials, best) if curve else []
    notes += choice.notes
    if check and not trials.whole:
        notes = (*_disagreement(trials.resized(best.capacities), progress), *notes)
    sizes = [round(capacity) if trials.whole else capacity for capacity in best.capacities]
    capacities = dict(zip(trials.names, sizes, strict=True))
    return Sizing(trials.resized(best.capacities), goal, method, capacities, best, confirmed, traced, count, notes)


def with_capacities(diagram: Diagram, capacities: Mapping[str, float]) -> Diagram:
    """Return the diagram with an answer applied, rounded up to five figures so that it still meets its goal."""
    for name, capacity in capacities.items():
        if capacity != round(capacity):
            digits = 4 - math.floor(math.log10(capacity))
            capacity = round(math.ceil(capacity * 10**digits - 1e-2) / 10**digits, digits)
        diagram = set_value(diagram, f"{name}.capacity", capacity)
    return diagram


def _by_search(trials: Trials, goal: Goal) -> Trial:
    if len(trials.names) > 1 or isinstance(goal, BestSplit):
        return allocate(trials, goal)
    return most_profit(trials, goal) if isinstance(goal, MostProfit) else least_for(trials, goal.throughput)


def _by_program(trials: Trials, goal: Goal, progress: Progress) -> Trial:
    from solver.flow.milp.sizing import least_capacities

    settings = trials.netlist.settings
    if not isinstance(goal, LeastCapacity):
        raise InputError("milp finds the least capacity for a throughput. For the other goals, use search.")
    if "method" not in traits_of(trials.netlist).settings or settings.steady:
        raise InputError("milp works on sample paths: use the flow engine, with no exact long run.")
    if (ceiling := trials.unlimited()) and surplus_over(goal.throughput)(ceiling) < 0:
        raise unreachable(trials, goal.throughput)
    found = least_capacities(trials.netlist, trials.names, goal.throughput, progress)
    return trials.at(tuple(max(found[name], least) for name, least in zip(trials.names, trials.least, strict=True)))


def _confirm(trials: Trials, goal: Goal, best: Trial) -> tuple[dict[str, Estimate], tuple[Note, ...]]:
    """A search fits its own random numbers a little too well, so the answer is run again on others."""
    random, used = is_random(trials.netlist), len(trials.replications)
    [outcomes] = trials.run([best.capacities], range(used, used + max(used, _CONFIRMATIONS) if random else 2))
    fresh = [trials.measure(best.capacities, outcome) for outcome in outcomes]
    confirmed = {"throughput": estimate([trial.throughput for trial in fresh], exact=not random)}
    if isinstance(goal, MostProfit):
        confirmed["profit"] = estimate(
            [goal.profit(trial.throughput, trial.level) for trial in fresh], exact=not random
        )
    means = Means(trials.netlist)
    for outcome in outcomes:
        means.add(outcome)
    notes = means.result().notes
    mean, width, _ = confirmed["throughput"]
    if random and isinstance(goal, LeastCapacity) and mean + (width or 0.0) < goal.throughput:
        text = (
            f"On fresh random numbers the throughput is only {mean:.5g} ± {width:.2g}, short of the target. "
            "Search again with a longer run or more replications."
        )
        notes += (Note(Kind.INCOMPLETE, text),)
    return confirmed, notes


def _disagreement(netlist: Netlist, progress: Progress) -> list[Note]:
    """Check the answer's throughput, which is what it promises, against that of whole parts."""
    found = check_against_parts(netlist, progress.part(1.0, 1.0), keys=("throughput",))
    return [Note(Kind.DISAGREEMENT, found.text)] if found.agrees is False else []


def _trace(trials: Trials, best: Trial) -> list[Trial]:
    search = LineSearch.through(trials, best)
    several = len(trials.names) > 1
    reach = (1.5 if several and best.states else 3) * max(search.room(best), 2.0 * len(trials.names))
    rooms = reach * np.linspace(0, 1, _CURVE_POINTS // (3 if several else 1)) ** 1.5
    try:
        traced = trials.each(search.capacities(room) for room in (rooms.round() if trials.whole else rooms).tolist())
    except Refusal:  # The chain has grown too large.
        traced = trials.each(search.capacities(room) for room in rooms.round().tolist() if room < search.room(best))
    return sorted({*traced, best}, key=search.room)
