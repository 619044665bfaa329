"""Scenarios, the optimiser, the staffing plan, the tornado and the WIP curve, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

from gui.questions.scenario import ScenarioDialog
from gui.studies.optimize import OptimizePanel
from gui.studies.scenarios import ScenariosPanel
from gui.studies.staffing import StaffingPanel
from gui.studies.sweep import SweepPanel
from gui.studies.tornado import TornadoPanel
from gui.studies.wip_curve import WipCurvePanel
from solver.diagram.edits.naming import rename_block, rename_parameter
from solver.diagram.edits.retiming import in_time_unit
from solver.diagram.files.line_file import dumps, loads
from solver.diagram.model import Diagram
from solver.diagram.targets import get_value, set_value
from tests.building import block, chain, diagram, exponential
from tests.gui.inspector.driving import type_into
from tests.gui.looms import cost, example, looms, number, share_down
from tests.solver.study.lines import serial

PANELS = [OptimizePanel, ScenariosPanel, StaffingPanel, TornadoPanel, WipCurvePanel]
TWO = {"name": "Two", "set": {"fitters": 2}}


def column(table, heading):
    headings, *rows = table.texts()
    return [row[headings.index(heading)] for row in rows]


def best(panel):
    title, _objective, value, *_ = panel.table.texts()[1]
    return title, value


@pytest.mark.parametrize("kind", PANELS)
def test_a_damaged_question_or_an_empty_sheet_breaks_nothing(opened, kind):
    rows = [3, {}, {"set": "Gone.k"}, {"set": "traffic", "low": [], "among": 1}, {"formula": "(", "limit": {}}]
    stored = {"vary": rows, "subject_to": rows, "objective": [], "level": "x", "block": {}, "formula": 1, "target": 2}
    panel = opened(kind, replace(example("call-centre"), studies={kind.key: stored}, scenarios=({"set": 1},)))
    assert panel.run_button.isEnabled()
    panel.document.replace(Diagram())
    assert (panel.run_button.isEnabled(), panel.verdict.text()) == (False, "Draw a line first.")


def test_scenarios_stand_beside_the_base_design_even_with_a_slider_moved(opened, press):
    panel = opened(ScenariosPanel, looms(scenarios=(TWO,)))
    panel.document.edit("Slide", set_value(panel.document.diagram, "fitters", 5), slid=["fitters"])
    assert column(panel.table, "Scenario") == ["Base design", "Two", "The sliders now"]
    press(panel)
    assert list(map(number, column(panel.table, "Cost"))) == pytest.approx([cost(1), cost(2), cost(5)], rel=0.01)
    assert [row.spans[0].change for row in panel.chart.rows] == pytest.approx(
        [cost(2) - cost(1), cost(5) - cost(1)], abs=2
    )
    panel.table.selectRow(2)
    assert not panel.apply_button.isEnabled()
    panel.table.selectRow(1)
    assert "Two" in panel.verdict.text() and "Cost is lower" in panel.verdict.text()
    panel.apply_button.click()
    assert (panel.document.diagram.parameters, panel.document.slider_changes) == ({"fitters": 2}, {})
    assert panel.table.texts()[1:] == [["Base design", ""], ["Former base", "fitters = 1"]]
    panel.table.selectRow(1)
    panel.delete_button.click()
    panel.run_button.click()
    assert panel.verdict.text().startswith("There is nothing to compare")


def test_the_optimiser_finds_the_cheapest_crew_and_apply_is_one_edit(opened, press):
    panel, seen = opened(OptimizePanel, looms()), []
    panel.table.model().modelReset.connect(lambda: seen.extend(row[0] for row in panel.table.texts()[1:2]))
    press(panel)
    assert min(range(1, 6), key=cost) == 2 and best(panel) == ("Best", "2")
    assert "Best so far" in seen
    curve = panel.plot.curves[0]
    assert curve.y == pytest.approx([cost(round(fitters)) for fitters in curve.x], rel=0.02)
    panel.apply_button.click()
    assert panel.document.diagram == set_value(looms(), "fitters", 2) and panel.verdict.text().startswith("Applied.")
    assert panel.is_applied
    panel.document.undo_stack.undo()
    assert panel.document.diagram == looms() and not panel.is_applied
    panel.keep_button.click()
    panel.findChild(ScenarioDialog).accept()
    assert panel.document.diagram == looms(scenarios=({"name": "fitters = 2", "set": {"fitters": 2}},))


def test_a_limit_moves_the_answer_or_leaves_only_the_nearest(opened, press):
    panel = opened(OptimizePanel, looms())
    panel.constraints.add({"formula": "Looms.down", "is": "<="})
    limit = panel.constraints.rows[0].limit
    type_into(limit, "31", enter=False)
    panel.run_button.click()
    assert "Write it like 80%" in panel.verdict.text()
    type_into(limit, "31%", enter=False)
    press(panel)
    assert share_down(3) < 0.31 < share_down(2) and best(panel) == ("Best", "3")
    type_into(limit, "10%", enter=False)
    press(panel)
    assert best(panel) in (("Nearest", "4"), ("Nearest", "5"))
    assert panel.verdict.text().startswith("No design meets the limit of at most 10% on the time down of Looms.")


def test_the_optimisers_question_is_saved_and_follows_renames_and_the_unit_of_time(opened, press):
    panel = opened(OptimizePanel, looms())
    panel.variables.add({"set": "Looms.failures.mttr.mean", "low": 3, "high": 4})
    panel.constraints.add({"formula": "Looms.throughput", "is": ">=", "limit": 0.6})
    panel.run_button.click()
    panel.task.cancel()
    renamed = rename_parameter(rename_block(panel.document.diagram, ("Looms",), "Big looms"), "fitters", "crew")
    again = opened(OptimizePanel, loads(dumps(in_time_unit(renamed, "min"))))
    assert again.variables.value() == [
        {"set": "crew", "low": 1, "high": 5},
        {"set": "Big looms.failures.mttr.mean", "low": 180, "high": 240},
    ]
    assert again.constraints.value() == [{"formula": "[Big looms].throughput", "is": ">=", "limit": 0.01}]
    assert again.constraints.rows[0].formula.currentText() == "Big looms: throughput"


def test_a_choice_is_varied_by_its_plain_names(opened, press):
    times = {"by_product": {"Quick": 0.2, "Slow": 1.4}}
    blocks = [
        block("In", "source", rate=1, arrivals="poisson", mix={"Quick": 1, "Slow": 1}),
        *(block("Queue", "buffer"), block("M", "transistor", te=times), block("Out", "ground")),
    ]
    run = {"engine": "devs", "until": 2000, "replications": 5}
    question = {
        "goal": "minimize",
        "objective": "system.wip",
        "vary": [{"set": "Queue.discipline", "among": ["fifo", "spt"]}],
    }
    products = [{"name": "Quick"}, {"name": "Slow"}]
    panel = opened(
        OptimizePanel, diagram(blocks, version=2, products=products, run=run, studies={"optimize": question})
    )
    press(panel)
    assert best(panel) == ("Best", "Shortest time")
    panel.apply_button.click()
    assert get_value(panel.document.diagram, "Queue.discipline") == "spt"


def erlang_c_level(agents, load, target):
    waiting = load**agents / math.factorial(agents) * agents / (agents - load)
    waits = waiting / (waiting + sum(load**n / math.factorial(n) for n in range(agents)))
    return 1 - waits * math.exp(-(agents - load) * target)


def test_long_periods_are_staffed_as_erlang_c_says(opened, press):
    blocks = [
        block("Calls", "source", rate={"steps": [[0, 2], [500, 4]]}, arrivals="poisson"),
        *(block("Hold", "buffer", target=0.1), block("Agents", "transistor", k=9, te=exponential(1))),
        block("Done", "ground"),
    ]
    panel = opened(StaffingPanel, diagram(blocks, version=2, run={"engine": "auto", "until": 1000}))
    assert panel.level.text() == "80%"
    type_into(panel.level, "70%", enter=False)
    press(panel)
    fewest = [next(n for n in range(load + 1, 20) if erlang_c_level(n, load, 0.1) >= 0.7) for load in (2, 4)]
    assert list(panel.people.curves[0].y[:2]) == fewest and min(panel.service.curves[0].y) >= 70
    panel.apply_button.click()
    assert [people for _, people in get_value(panel.document.diagram, "Agents.k")["steps"]] == fewest


def test_a_study_that_does_not_suit_the_diagram_says_what_it_needs(opened):
    assert "target wait" in opened(StaffingPanel, looms()).verdict.text()
    assert "cards" in opened(WipCurvePanel, looms()).verdict.text()


def test_the_tornados_bars_are_the_changes_in_the_cost(opened, press):
    panel = opened(TornadoPanel, looms())
    press(panel)
    bars = {row.name: [span.change for span in row.spans] for row in panel.chart.rows}
    assert bars["Looms: MTTR mean (h), 3.6 to 4.4"] == pytest.approx(
        [cost(1, mttr) - cost(1) for mttr in (3.6, 4.4)], rel=0.05
    )
    assert panel.chart.x_label == "Cost" and len(panel.table.texts()) == len(bars) + 1


def test_a_loop_of_two_machines_is_drawn_over_the_three_cases(opened, press):
    blocks = [
        *(block("In", "source", rate="unlimited"), block("M1", "transistor", te=exponential(1)), block("B", "buffer")),
        *(block("M2", "transistor", te=exponential(1)), block("Out", "ground"), block("Cards", "cards", count=2)),
    ]
    wires = chain("In", "M1", "B", "M2", "Out") + chain("M2", "Cards", "M1")
    panel = opened(WipCurvePanel, diagram(blocks, wires, run={"engine": "markov", "steady": True}))
    press(panel)
    line, best, practical, worst = panel.plots["throughput"].curves
    assert line.y == pytest.approx([cards / (cards + 1) for cards in range(1, 9)])
    assert practical.y == pytest.approx(practical.x / (practical.x + 1))
    assert (best.y[-1], worst.y[-1]) == pytest.approx((1, 0.5))
    assert panel.plots["cycle_time"].curves[0].y == pytest.approx(np.divide(line.x, line.y))


def test_a_sweep_draws_a_measure_and_gives_a_slow_rate_by_the_hour(opened, press):
    panel = opened(SweepPanel, looms())
    press(panel)
    assert panel.plots[0].y_label == "Cost"
    assert panel.plots[0].curves[0].y == pytest.approx([cost(fitters) for fitters in range(1, 6)], rel=0.02)
    question = {"x": "M1.te", "x_from": 20, "x_to": 30, "x_points": 2}
    slow = replace(serial([20]).with_run(engine="flow", until=100), studies={"sweep": question})
    press(panel := opened(SweepPanel, slow))
    assert (panel.plots[0].y_label, list(panel.plots[0].curves[0].y)) == ("Throughput (parts/h)", pytest.approx([3, 2]))
