"""Scenarios, an optimum, a staffing plan, a tornado and the curve against WIP, as tables on a terminal."""

import json

from solver.cli.printing import print_notes, print_table, say, show
from solver.export import decisions
from solver.export.results import run_text
from solver.study.optimize.optimum import Optimum
from solver.study.scenarios import Scenarios
from solver.study.staffing.plan import StaffingPlan
from solver.study.tornado import Tornado
from solver.study.wip_curve import WipCurve


@show.register
def _(scenarios: Scenarios) -> None:
    assert scenarios.base.result is not None
    say(run_text(scenarios.base.result), "bold")
    print_table(decisions.scenario_rows(scenarios))
    for scenario in scenarios.others:
        say(f"\n{scenario.sentence}", "bold")
    print_notes(scenarios.notes)


@show.register
def _(optimum: Optimum) -> None:
    say(run_text(optimum.result), "bold")
    print_table(decisions.optimum_rows(optimum))
    if len(optimum.curve) > 1:
        print_table(decisions.curve_rows(optimum))
    say(f"\n{optimum.sentence}", "bold")
    print_notes(optimum.notes)


@show.register
def _(plan: StaffingPlan) -> None:
    say(run_text(plan.result), "bold")
    print_table(decisions.staffing_rows(plan))
    say(f"\n{plan.sentence}", "bold")
    say(f"{plan.target}={json.dumps(plan.table)}")
    print_notes(plan.notes)


@show.register
def _(tornado: Tornado) -> None:
    say(run_text(tornado.result), "bold")
    print_table(decisions.tornado_rows(tornado))
    say(f"\n{tornado.sentence}", "bold")
    print_notes(tornado.notes)


@show.register
def _(curve: WipCurve) -> None:
    print_table(decisions.wip_curve_rows(curve))
    say(f"\n{curve.sentence}", "bold")
    print_notes(curve.notes)
