"""Each panel, driven by its buttons, against answers worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from gui.studies.bottleneck import BottleneckPanel
from gui.studies.compare import ComparePanel
from gui.studies.replications import ReplicationsPanel
from gui.studies.sizing import SizingPanel
from gui.studies.sweep import SweepPanel
from solver.diagram.files.examples import examples
from solver.diagram.files.line_file import dumps, loads
from solver.diagram.model import Diagram
from solver.diagram.targets import get_value, set_value
from solver.study.answer import answer
from tests.building import block, case, diagram, netlist
from tests.solver.study.lines import queue, serial

PANELS = [BottleneckPanel, ComparePanel, ReplicationsPanel, SizingPanel, SweepPanel]
KINDS = {kind.key: kind for kind in PANELS}
SHORT_OF_M2 = serial([1, 2, 0.5], 3).with_run(engine="flow", until=100)


def type_in(qtbot, field, text):
    field.selectAll()
    qtbot.keyClicks(field, text)


@pytest.mark.parametrize("kind", PANELS)
def test_the_default_question_runs_in_one_click_and_leaves_the_file_alone(opened, press, kind):
    panel = opened(kind, queue(capacity=5).with_run(engine="devs", until=50))
    press(panel)
    assert panel.is_current, panel.verdict.text()
    assert panel.document.undo_stack.isClean()
    panel.document.edit("Change", set_value(panel.document.diagram, "Feed.rate", 0.5))
    assert panel.verdict.text().startswith("The diagram has changed")
    panel.document.replace(Diagram())
    assert (panel.answer, panel.run_button.isEnabled(), panel.verdict.text()) == (None, False, "Draw a line first.")


@pytest.mark.parametrize("kind", PANELS)
@pytest.mark.parametrize(
    "stored", [7, {"x": [], "x_points": "many", "buffers": 3, "goal": {}, "count": 10**30, "first": [1]}]
)
def test_a_damaged_question_falls_back_on_the_default(opened, kind, stored):
    panel = opened(kind, replace(SHORT_OF_M2, studies={kind.key: stored}))
    assert callable(panel.job(panel.document.diagram, panel.document.compilation.netlist))


@pytest.mark.parametrize(
    "example", [each for each in examples() if each.diagram.studies.keys() & KINDS], ids=lambda each: each.name
)
def test_an_examples_question_is_in_the_fields(opened, example):
    for key, question in example.diagram.studies.items():
        panel = opened(KINDS[key], example.diagram)
        values = {name: panel.fields[name].value() for name in question}
        assert {name: list(each) if isinstance(each, tuple) else each for name, each in values.items()} == question


def test_a_sweep_draws_its_curve_and_is_remembered_in_the_file(qtbot, opened, press):
    panel = opened(SweepPanel, SHORT_OF_M2)
    axis = panel.axes[0]
    axis.target.load("M2.te")
    type_in(qtbot, axis.low, "30 s")
    type_in(qtbot, axis.high, "2")
    axis.points.setValue(4)
    press(panel)
    assert list(panel.plots[0].curves[0].x) == [0.5, 1, 1.5, 2]
    assert panel.plots[0].curves[0].y == pytest.approx([1, 1, 1 / 1.5, 0.5])
    assert panel.rows()[4][:3] == [2, "M2", pytest.approx(0.5)]
    reopened = opened(SweepPanel, loads(dumps(panel.document.diagram)))
    again = reopened.axes[0]
    assert (again.target.value(), again.low.value(), again.points.value()) == ("M2.te", 0.5, 4)


def test_two_values_make_a_heat_map(opened, press):
    question = {
        "x": "M1.te",
        "x_from": 1,
        "x_to": 4,
        "x_points": 2,
        "y": "M2.te",
        "y_from": 1,
        "y_to": 2,
        "y_points": 2,
    }
    panel = opened(SweepPanel, replace(SHORT_OF_M2, studies={"sweep": question}))
    press(panel)
    assert panel.plots[0].cells == pytest.approx(np.array([[1, 0.5], [0.25, 0.25]]))
    panel.view.load("table")
    assert [row[-1] for row in panel.table.texts()] == ["Bottleneck", "M1", "M2", "M1", "M1"]


def test_a_wrong_number_is_named_and_nothing_runs(qtbot, opened):
    panel = opened(SweepPanel, SHORT_OF_M2)
    type_in(qtbot, panel.axes[0].low, "<b>soon")
    panel.run_button.click()
    assert (panel.task.busy, panel.verdict.text()) == (False, 'From: "<b>soon" is not a number.')


def test_cancel_leaves_the_panel_ready(qtbot, opened):
    panel = opened(ReplicationsPanel, queue().with_run(engine="devs"))
    panel.count.setValue(1_000_000)
    with qtbot.waitSignal(panel.task.progressed, timeout=300_000):
        panel.run_button.click()
    panel.task.cancel()
    assert (panel.answer, panel.verdict.text(), panel.verdict.isVisible()) == (None, panel.invitation, True)


def test_the_bars_follow_the_run_on_show(opened):
    panel = opened(BottleneckPanel, SHORT_OF_M2)
    panel.playback.show(None, answer(netlist(SHORT_OF_M2, warmup=50)))
    assert [bar.name for bar in panel.bars.bars] == ["M1", "▶ M2", "M3"]
    assert [segment.label for segment in panel.bars.bars[0].segments] == ["Busy", "Blocked", "Starved"]
    shares = np.array([[segment.share for segment in bar.segments] for bar in panel.bars.bars])
    assert shares == pytest.approx(np.array([[0.5, 0.5, 0], [1, 0, 0], [0.25, 0, 0.75]]))
    assert panel.verdict.text().startswith("M2 limits throughput")
    assert [row[0] for row in panel.stores.texts()] == ["Store", "B1", "B2"]


def test_applying_an_improvement_is_undoable_and_pins_the_last_run(opened, press):
    panel, asked = opened(BottleneckPanel, SHORT_OF_M2), []
    panel.playback.pin_requested.connect(lambda: asked.append("pin"))
    panel.playback.run_requested.connect(lambda: asked.append(get_value(panel.document.diagram, "M2.k")))
    press(panel)
    assert [row[:3] for row in panel.options.texts()[1:3]] == [
        ["M2", "One more machine", "+100.0%"],
        ["M2", "10% more speed", "+10.0%"],
    ]
    panel.apply_button.click()
    assert asked == ["pin", 2]
    panel.document.undo_stack.undo()
    assert panel.document.diagram == SHORT_OF_M2


def test_sizing_refuses_then_finds_then_applies(qtbot, opened, press):
    panel = opened(SizingPanel, case("fill-and-drain").with_run(engine="flow", until=30))
    type_in(qtbot, panel.throughput, "1,1")
    press(panel)
    assert "best rate possible is 1." in panel.verdict.text()
    assert not panel.apply_button.isEnabled()
    type_in(qtbot, panel.throughput, "54/h")
    press(panel)
    curve = panel.plots[0].curves[0]
    assert curve.y == pytest.approx((10 + np.minimum(curve.x, 5)) / 15)
    panel.apply_button.click()
    assert get_value(panel.document.diagram, "B1.capacity") == 3.5


def test_compare_overlays_the_engines_and_says_which_cannot(opened, press):
    panel = opened(ComparePanel, case("two-levels").with_run(until=5))
    press(panel)
    assert [curve.label for curve in panel.plot.curves] == ["ode", "markov"]
    assert panel.plot.curves[0].y == pytest.approx(panel.plot.curves[1].y, abs=1e-5)
    assert "ode agrees" in panel.verdict.text() and "devs cannot" in panel.verdict.text()


def test_the_suggested_warmup_goes_into_the_diagram(opened, press):
    blocks = [block("In", "source", rate=1), block("WIP", "capacitor"), block("M", "transistor", te=2, k=5)]
    panel = opened(ReplicationsPanel, diagram([*blocks, block("Out", "ground")]).with_run(engine="ode"))
    press(panel)
    panel.use_button.click()
    assert 6 <= panel.document.diagram.run["warmup"] <= 14  # A few time constants of 2.
