"""The Level network and Distribution panels, on real runs."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from pytest import approx

from gui.common.document import Document
from gui.common.playback import Playback
from gui.panels.distribution import DistributionPanel
from gui.panels.level_network import LevelNetworkPanel
from tests.building import figures
from tests.solver.markov.queues import queue, series, steady, transient


@pytest.fixture
def playback():
    return Playback()


def shown(kind, playback, qtbot, result=None):
    panel = kind(Document(), playback)
    qtbot.addWidget(panel)
    panel.resize(870, 260)
    panel.show()
    if result:
        playback.show(result.trace, result, result.detail)
    return panel


@pytest.mark.parametrize("kind", [LevelNetworkPanel, DistributionPanel])
def test_with_no_markov_run_a_panel_says_what_to_do(kind, playback, qtbot):
    panel = shown(kind, playback, qtbot)
    assert panel.advice.isVisible() and "markov" in panel.advice.text()
    result = transient(queue(), 1, samples=5)
    playback.show(result.trace, result, result.detail)
    assert not panel.advice.isVisible()


def test_the_levels_follow_the_cursor_and_open_as_a_diagram(playback, qtbot):
    result = transient(queue(capacity=10), 2, samples=20)
    panel = shown(LevelNetworkPanel, playback, qtbot, result)
    assert panel.view.levels == approx(result.blocks["Queue"]["p"])
    assert "11 levels and 20 rates" in panel.caption.text()
    playback.move_cursor(0.5)
    assert panel.view.meaning_at(QPointF(40, 40)) == "P0 = 0.414553\nQueue holds 0\nServer: idle"
    with qtbot.waitSignal(panel.open_requested) as opened:
        qtbot.mouseClick(panel.open_button, Qt.MouseButton.LeftButton)
    assert figures(opened.args[0], "markov")["P3"]["level"] == approx(result.blocks["Queue"]["p"][3])


def test_a_large_network_is_shown_in_part_and_cannot_be_opened(playback, qtbot):
    panel = shown(LevelNetworkPanel, playback, qtbot, steady(series(4, 8)))
    assert panel.caption.text().startswith("The 400 levels nearest")
    assert not panel.open_button.isEnabled()


def test_bars_follow_the_cursor_and_the_heat_map_covers_the_run(playback, qtbot):
    result = transient(queue(capacity=10), 2, samples=20)
    panel = shown(DistributionPanel, playback, qtbot, result)
    assert panel.bars.opts["height"] == approx(result.blocks["Queue"]["p"])
    assert panel.image.image[-1] ** 2 == approx(result.blocks["Queue"]["p"])
    playback.move_cursor(0.5)
    assert panel.facts.text() == "At 0.5 min: mean 1.214, 95% sure to hold at most 4, P0 = 0.4146."


def test_another_store_can_be_chosen_in_the_long_run(playback, qtbot):
    result = steady(series(3, 2))
    panel = shown(DistributionPanel, playback, qtbot, result)
    qtbot.keyClick(panel.chooser, Qt.Key.Key_Down)
    assert panel.bars.opts["height"] == approx(result.blocks["B2"]["p"])
    assert not panel.image.isVisible()


def test_a_long_queue_is_shown_in_groups(playback, qtbot):
    panel = shown(DistributionPanel, playback, qtbot, transient(queue(1, 1, initial=20_000), 1, samples=4))
    playback.move_cursor(0.5)
    centres, heights = (np.array(panel.bars.opts[key]) for key in ("x", "height"))
    assert len(heights) <= 120 and centres @ heights == approx(20_000, rel=0.01)
