"""The check: the answer of an engine that approximates, beside that of whole parts, within a small budget.

Whole parts are solved exactly where that is quick, and otherwise simulated. Two random engines are run in pairs on
common random numbers. Where the whole run would cost too much, both make a shorter one.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.diagram.problems import InputError
from solver.engine.meters import Floats
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.features import features
from solver.netlist.primitives import Netlist
from solver.run import timing, work
from solver.run.digits import figure, moment, rate
from solver.run.driver import solve
from solver.run.engines import SIMULATOR, TRAITS, engine_class, is_random, refusal, traits_of, with_settings
from solver.run.figures import Figures
from solver.run.result import Check, Result
from solver.study.statistics.intervals import Tally

TOLERANCE = 0.1
BUDGET = 1.5e6

_CLOSE = 0.04
_KEYS = ("throughput", "wip", "p_lost", "cycle_time")
_JUDGED = _KEYS[:3]
_NO_LOSS = 0.001  # Shares lost that differ by less are the same to a reader.
_LEAST_RUNS, _MOST_RUNS = 5, 200
_FEW_PARTS = 30
_WARMUP = 0.2  # Of a simulation that stands for the long run.


class _Plan(NamedTuple):
    """``ours`` is None where the result in hand is used. A ``partial`` run is too short to see all that happens."""

    ours: Netlist | None
    theirs: Netlist
    runs: int
    partial: bool = False


def with_check(result: Result, progress: Progress | None = None, made: Check | None = None) -> Result:
    """Add the check to a result that needs one, with a disagreement as its first note. ``made`` is one in hand."""
    if result.check or not needs_check(result):
        return result
    found = made or check(result.netlist, progress or Progress(), result)
    result = replace(result, check=found)
    if found.agrees is False:
        return replace(result, notes=(Note(Kind.DISAGREEMENT, found.text), *result.notes))
    if found.close or len(result.netlist.movers) == len(result.netlist.valves):
        return result
    return result.with_note(Note(Kind.APPROXIMATION if found.agrees else Kind.REMARK, found.text))


def needs_check(result: Result) -> bool:
    """Say whether the engine moved fluid, or whole parts with something fitted or dropped."""
    traits = traits_of(result.netlist)
    fitted = any(feature in traits.approximates for feature in features(result.netlist))
    return not traits.whole_parts or (fitted and any(note.kind is Kind.APPROXIMATION for note in result.notes))


def exact_engine(netlist: Netlist, progress: Progress) -> str | None:
    """Name an engine that solves the netlist exactly and quickly, if there is one."""
    progress.report(0.0, "Looking for an exact solution")
    for name, traits in TRAITS.items():
        used = features(netlist)
        if traits.probabilities and all(map(traits.covers, used)):
            progress.prepare(name)
            candidate = with_settings(netlist, engine=name)
            if not work.obstacle(candidate) and engine_class(name).is_exact_and_quick(candidate):
                return name
    return None


def check(netlist: Netlist, progress: Progress, result: Result | None = None, keys: tuple[str, ...] = _JUDGED) -> Check:
    """Compare the netlist's engine with whole parts, on ``keys``. ``result`` is its own answer, if that is in hand."""
    netlist = with_settings(netlist, replications=1, auto_replications=False, method="iterate")
    if len(netlist.movers) == len(netlist.valves):
        return _impossible("a level network has no parts to count")
    try:
        plan = _plan(netlist, result, progress)
        if isinstance(plan, str):
            return _impossible(plan)
        return _compared(netlist, plan, result, keys, progress)
    except InputError as error:
        return _impossible(str(error.problems[0]).rstrip("."))


def _impossible(why: str) -> Check:
    return Check(None, None, f"This answer could not be checked against whole parts: {why}.")


def _plan(netlist: Netlist, result: Result | None, progress: Progress) -> _Plan | str:
    settings, own = netlist.settings, traits_of(netlist)
    ours = None if result and not is_random(netlist) else netlist
    own_cost = work.operations(netlist) if ours else 0.0
    if not own.probabilities and (exact := exact_engine(netlist, progress)):
        runs = min(int(BUDGET / 3 / own_cost), _MOST_RUNS) if is_random(netlist) else 1
        return _Plan(None if result and runs < 2 else ours, with_settings(netlist, engine=exact), max(runs, 1))
    theirs = with_settings(netlist, engine=SIMULATOR, steady=False)
    if problem := refusal(theirs):
        return str(problem).split(". ")[0].rstrip(".")
    least = _LEAST_RUNS if is_random(theirs) or is_random(netlist) else 1
    runs = int(BUDGET / (work.operations(theirs) + own_cost))
    if runs >= least and not settings.steady:
        return _Plan(ours, theirs, min(runs, _MOST_RUNS) if least > 1 else 1)
    if settings.until_empty:
        return "they would take too long"
    if settings.steady or own.probabilities:  # It is not solved again: a simulation stands for its long run.
        until = work.longest_within(theirs, BUDGET / least, 1e5 * (timing.longest_time(netlist) or 1.0))
        if timing.last_change(netlist) or timing.has_formula_of_time(netlist):
            return "a shorter run would miss part of the schedule"
        if until * _WARMUP < 2 * timing.longest_time(netlist) or not until:
            return "they would take too long to settle"
        moving = any(note.kind in (Kind.UNSTABLE, Kind.UNSETTLED) for note in (result.notes if result else ()))
        return _Plan(ours, with_settings(theirs, until=until, warmup=_WARMUP * until), least, moving)
    until = min(work.longest_within(each, BUDGET / least / 2, settings.until) for each in (netlist, theirs))
    if until <= 2 * timing.passage_time(netlist):
        return "they would take too long"
    shorter = {"until": until, "warmup": settings.warmup * until / settings.until}
    partial = until < max(2 * timing.longest_time(netlist), min(timing.last_change(netlist), settings.until))
    return _Plan(with_settings(netlist, **shorter), with_settings(theirs, **shorter), least, partial)


def _compared(netlist: Netlist, plan: _Plan, result: Result | None, keys: tuple[str, ...], progress: Progress) -> Check:
    ours, theirs, gaps = Tally(), Tally(), Tally()
    span = plan.theirs.settings.until - plan.theirs.settings.warmup
    own, other = result, None
    for number in range(plan.runs):
        part = progress.part(number / plan.runs, (number + 1) / plan.runs)
        if plan.ours and (not number or is_random(plan.ours)):
            own = solve(plan.ours, number, 0, part)
        if other is None or other.random:
            other = solve(plan.theirs, number, 0, part)
        assert own is not None
        pair = np.array([_headline(own), _headline(other)])
        for tally, row in ((ours, pair[0]), (theirs, pair[1]), (gaps, pair[0] - pair[1])):
            tally.add(row)
        if number >= 2 * _LEAST_RUNS and not (gaps.half_width > _CLOSE / 2 * np.abs(theirs.mean))[:2].any():
            break
    assert other is not None
    shortened = plan.theirs.settings.until != netlist.settings.until and not netlist.settings.steady
    if shortened and "throughput" in other.system and theirs.mean[0] * span < _FEW_PARTS:
        return _impossible("they would take too long")
    errors = np.nan_to_num(gaps.half_width)
    if result and plan.ours is None and result.random:
        errors[:2] += [result.system_half_width.get(key, 0.0) for key in _KEYS[:2]]
    counted = 1 / span if traits_of(plan.theirs).single_parts else 0.0  # The last part may fall on either side.
    beyond = np.abs(gaps.mean) > np.maximum(errors, [counted, 1e-6, _NO_LOSS, 1e-9])
    apart, rough = (beyond & (np.abs(gaps.mean) > share * np.abs(theirs.mean)) for share in (TOLERANCE, _CLOSE))
    apart &= np.isin(_KEYS, keys)
    agrees = not apart.any()
    if plan.partial and not agrees:
        return _impossible("they would take too long")
    found = Check(
        plan.theirs.settings.engine,
        agrees,
        "",
        _named(theirs.mean, theirs),
        _named(theirs.half_width, theirs) if other.random else {},
        _named(ours.mean, ours),
        close=not rough.any(),
    )
    told = [key for key, differs in zip(_KEYS, rough if agrees else apart, strict=True) if differs]
    over = [f"over {number + 1} replications"] if number and plan.ours and is_random(plan.ours) else []
    if shortened and plan.ours:
        over.insert(0, f"on a shorter run, to {moment(plan.theirs.settings.until, netlist.time_unit)}")
    return replace(found, text=_sentence(netlist, found, told, over))


def _headline(result: Result) -> list[float]:
    """Return the figures of ``_KEYS``, with NaN for one that is missing."""
    paced = [each for each in (*result.netlist.sources, *result.netlist.demands) if each.rate != math.inf]
    lost, taken = (sum(result.blocks[each.name][key] for each in paced) for key in ("lost", "total"))
    figures = result.system | ({"p_lost": lost / (lost + taken)} if lost + taken > 0 else {})
    return [figures.get(key, math.nan) for key in _KEYS]


def _named(values: Floats, tally: Tally) -> Figures:
    rows = zip(_KEYS, values.tolist(), tally.count.tolist(), strict=True)
    return {key: value for key, value, count in rows if count and not math.isnan(value)}


def _sentence(netlist: Netlist, found: Check, keys: list[str], over: list[str]) -> str:
    unit, engine = netlist.time_unit, netlist.settings.engine

    def said(key: str, value: float, width: float | None) -> str:
        if key == "throughput":
            return f"a throughput of {rate(value, unit, width)}"
        if key == "p_lost":
            return f"{figure(100 * value, width and 100 * width, one_run=True)}% of arrivals lost"
        number = figure(value, width, one_run=True)
        return f"a mean WIP of {number}" if key == "wip" else f"a cycle time of {number} {unit}".rstrip()

    keys = [key for key in keys or _KEYS[:2] if key in found.own and key in found.system]
    keys = [key for key in keys if key != "cycle_time"] or keys
    ours = " and ".join(said(key, found.own[key], None) for key in keys)
    theirs = " and ".join(said(key, found.system[key], found.half_width.get(key)) for key in keys)
    where, link = ", ".join([*over, "the"]), "and" if found.agrees else "but"
    both = f"{where[0].upper()}{where[1:]} {engine} engine finds {ours}, {link} whole parts give {theirs}."
    if found.agrees and not found.close:
        return f"{both} That is within {TOLERANCE:.0%}; the {found.engine} engine is closer."
    return both if found.agrees else f"{both} Use the {found.engine} engine."
