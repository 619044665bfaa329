"""The tables of the studies that lead to a decision, as rows of text with the headings first."""

from collections.abc import Sequence

from palette.values.typed_input import as_typed
from solver.run.digits import figure, significant
from solver.study.headline import heading, words, written
from solver.study.optimize.optimum import Candidate, Optimum
from solver.study.scenarios import SAME, UNKNOWN, Scenario, Scenarios
from solver.study.staffing.plan import StaffingPlan
from solver.study.statistics.intervals import Estimate
from solver.study.tornado import End, Tornado
from solver.study.wip_curve import WipCurve

Rows = list[list[str]]

_SHARE, _RATE, _TIME = "system.service_level", "system.throughput", "system.cycle_time"


def scenario_rows(scenarios: Scenarios) -> Rows:
    """Each figure has a row, and under it a row of its differences from the base."""
    base, others = scenarios.base, scenarios.others
    assert base.result is not None
    unit, rows = base.result.netlist.time_unit, [["Figure", base.name, *(each.name for each in others)]]

    def value(scenario: Scenario, formula: str, like: float | None) -> str:
        return written(formula, scenario.figures[formula], unit, like) if formula in scenario.figures else ""

    def difference(scenario: Scenario, formula: str, like: float | None) -> str:
        if formula not in scenario.differences:
            return ""
        gap, verdict = scenario.differences[formula]
        return (
            SAME
            if verdict == SAME
            else f"{_signed(formula, gap, unit, like)}, {'one run' if verdict == UNKNOWN else verdict}"
        )

    for formula in scenarios.figures:
        like = base.figures[formula].mean if formula in base.figures else None
        rows.append([heading(formula), *(value(each, formula, like) for each in (base, *others))])
        rows.append(["  against the base", "", *(difference(each, formula, like) for each in others)])
    return rows


def optimum_rows(optimum: Optimum) -> Rows:
    """The best design, on fresh random numbers and in the search, and then those that cannot be told from it."""
    name = "Best" if optimum.feasible else "Nearest"
    rows = [(f"{name}, on fresh numbers", optimum.confirmed), (f"{name}, in the search", optimum.best)]
    rows = rows if optimum.result.random else [(name, optimum.confirmed)]
    return _candidate_rows(optimum, "Design", [*rows, *(("As good", each) for each in optimum.runners_up)])


def curve_rows(optimum: Optimum) -> Rows:
    def remark(candidate: Candidate) -> str:
        if candidate.values == optimum.best.values:
            return "Best" if optimum.feasible else "Nearest"
        return "Feasible" if candidate.feasible else "Not feasible"

    return _candidate_rows(optimum, "Trade-off", [(remark(each), each) for each in optimum.curve])


def _candidate_rows(optimum: Optimum, title: str, candidates: Sequence[tuple[str, Candidate]]) -> Rows:
    unit, best = optimum.result.netlist.time_unit, optimum.confirmed
    formulas = [formula for formula in best.figures if formula not in best.values]
    rows = [[title, *best.values, *map(heading, formulas)]]
    for name, (values, figures, _) in candidates:
        cells = (
            written(each, figures[each], unit, best.figures[each].mean) if each in figures else "" for each in formulas
        )
        rows.append([name, *map(as_typed, values.values()), *cells])
    return rows


def staffing_rows(plan: StaffingPlan) -> Rows:
    unit = plan.result.netlist.time_unit
    rows = [[f"Period ({unit})", "On duty", "As drawn", "Service level"]]
    for start, end, people, before, level in plan.periods:
        span = f"{significant(start, 5)} to {significant(end, 5)}"
        rows.append(
            [span, str(people), significant(before, 3), written(_SHARE, level, unit) if level else "nobody comes"]
        )
    return rows


def tornado_rows(tornado: Tornado) -> Rows:
    unit, change = tornado.result.netlist.time_unit, f"Change in {words(tornado.formula)}"

    def cells(end: End) -> list[str]:
        gap = _signed(tornado.formula, end.change, unit, tornado.base.mean) if end.change else "no answer"
        return [as_typed(end.value), gap + (", growing" if end.change and end.remark else "")]

    rows = [["Input", "As drawn", "Low", change, "High", change]]
    return rows + [[bar.target, as_typed(bar.value), *cells(bar.low), *cells(bar.high)] for bar in tornado.bars]


def wip_curve_rows(curve: WipCurve) -> Rows:
    unit, like = curve.netlist.time_unit, curve.bottleneck_rate
    rows = [[curve.target, "WIP", "Cycle time", "Throughput", "Best case", "Practical worst", "Worst case"]]
    for value, wip, throughput, time in curve.points:
        cases = (Estimate(case(wip.mean)[0], 0.0) for case in (curve.best, curve.practical_worst, curve.worst))
        width = wip.half_width if (wip.half_width or 0.0) > 1e-4 * wip.mean else None  # Cards fix it.
        rates = (written(_RATE, each, unit, like) for each in (throughput, *cases))
        rows.append([as_typed(value), figure(wip.mean, width), written(_TIME, time, unit), *rates])
    return rows


def _signed(formula: str, gap: Estimate, time_unit: str, like: float | None) -> str:
    return "+" * (gap.mean > 0) + written(formula, gap, time_unit, like, gap=True)
