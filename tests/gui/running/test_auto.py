"""Auto in the whole window: the engine, the replications, the check, and a slider among them."""

from dataclasses import replace

import pytest

from gui.running.controller import State
from gui.sliders.card import SliderCard
from solver.diagram.targets import set_value
from solver.study import check
from solver.study.answer import answer
from tests.gui.canvas.driving import LEFT
from tests.gui.lines import one_station, queue
from tests.gui.shell.test_window import finish, tabs_shown

GAMMA = {"dist": "gamma", "mean": 0.08, "cv": 0.4}


def solved(qtbot, window, drawing):
    window.session.adopt(drawing, "Line")
    panel = window.workspace.show_panel("Results")
    window.runs.solve()
    finish(qtbot, window)
    return panel


def test_a_new_diagrams_queue_gets_the_textbooks_answer(qtbot, window):
    window.session.new()
    drawing = set_value(queue("ode"), "Feed.rate", 2.4)
    panel = solved(qtbot, window, replace(drawing, run=window.document.diagram.run))
    shown = {tile.heading: tile for tile in panel.headline.tiles}
    assert float(shown["Mean WIP"].figure.split()[0]) == pytest.approx(4, abs=0.05)
    assert shown["Mean WIP"].remark == "4 in the long run"
    assert float(shown["Server busy"].figure.rstrip("%")) == pytest.approx(80, abs=0.2)
    assert window.run_settings.engine.currentText() == "Auto: markov" and "exactly" in window.run_settings.reason.whole
    assert not panel.stale.isVisible() and not panel.cautions.texts


def test_a_rush_that_passes_has_no_long_run_beside_it(qtbot, window):
    panel = solved(qtbot, window, set_value(queue("markov"), "Feed.rate", {"steps": [[0, 2.4], [5, 1]]}))
    assert panel.headline.tiles and not any("long run" in tile.remark for tile in panel.headline.tiles)


def test_the_tabs_follow_the_choice_before_any_run(qtbot, window):
    window.session.adopt(queue("auto"), "Queue")
    qtbot.waitUntil(lambda: "Distribution" in tabs_shown(window), timeout=120_000)
    window.document.edit("Gamma", set_value(window.document.diagram, "Server.te", GAMMA))
    qtbot.waitUntil(lambda: "Event log" in tabs_shown(window), timeout=120_000)
    assert "Distribution" not in tabs_shown(window) and window.playback.trace is None


def test_automatic_replications_give_the_command_lines_answer(qtbot, window):
    panel = solved(qtbot, window, set_value(queue("auto", until=500, replications="auto"), "Server.te", GAMMA))
    result = window.playback.result
    assert result.as_json() == answer(window.document.compilation.netlist).as_json() and result.replications > 1
    assert all("±" in tile.figure for tile in panel.headline.tiles[:3])


def test_one_random_run_is_marked(qtbot, window):
    panel = solved(qtbot, window, queue("devs"))
    assert {tile.remark for tile in panel.headline.tiles[:3]} == {"one run"}
    assert all("one run" in view.texts()[0][0] for view in panel.tables.views.values())


def test_a_disagreement_offers_the_other_engine_as_one_edit(qtbot, window):
    panel = solved(qtbot, window, queue("ode", until=1000))
    banner, drawing = window.workspace.banner, window.document.diagram
    assert banner.isVisible() and "whole parts give" in banner.label.text() and "whole parts" in panel.cautions.texts[0]
    qtbot.mouseClick(banner.buttons["Switch to markov"], LEFT)
    finish(qtbot, window)
    assert window.playback.result.system["wip"] == pytest.approx(2, rel=0.01) and not banner.isVisible()
    window.document.undo_stack.undo()
    assert window.document.diagram == drawing


def test_an_unsettled_line_is_mended_by_the_button(qtbot, window):
    panel = solved(qtbot, window, one_station("auto", until=10))
    qtbot.mouseClick(panel.cautions.buttons["Apply and run"], LEFT)
    qtbot.waitUntil(lambda: window.playback.result.netlist.settings.warmup > 0, timeout=60_000)
    finish(qtbot, window)
    assert window.playback.result.system["wip"] == pytest.approx(8, rel=0.01) and not panel.cautions.texts


def test_a_held_slider_keeps_its_engine_and_waits_for_no_check(qtbot, window, monkeypatch):
    slider = {"set": "Feed.rate", "low": 0.1, "high": 9}
    solved(qtbot, window, replace(one_station("auto", until=200), sliders=(slider,)))
    assert window.document.engine == "ode"
    checks, real = [], check._plan
    monkeypatch.setattr(check, "_plan", lambda *given: checks.append(given) or real(*given))
    handle = window.findChild(SliderCard).slider
    handle.setSliderDown(True)
    drawing = set_value(window.document.diagram, "Mill.te", {"dist": "exponential", "mean": 1})
    window.document.edit("Random", set_value(drawing, "Feed.arrivals", "poisson"))
    handle.setValue(handle.maximum() // 2)
    qtbot.waitUntil(lambda: window.document.is_current(window.playback.result.netlist), timeout=60_000)
    finish(qtbot, window)
    assert (window.playback.result.engine, window.document.engine, checks) == ("ode", "ode", [])
    handle.setSliderDown(False)
    assert window.runs.state is State.COMPLETING
    finish(qtbot, window)
    assert window.playback.result.engine == window.document.engine == "markov" and not window.playback.pending
