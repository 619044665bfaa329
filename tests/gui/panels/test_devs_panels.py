"""The Couplings and Event log panels."""

import csv

import pytest
from PySide6.QtCore import Qt

from gui.common.document import Document
from gui.common.playback import Playback
from gui.panels import event_log
from gui.panels.couplings import CouplingsPanel
from gui.panels.event_log import PAGE, EventLogPanel
from tests.building import block, case, diagram
from tests.solver.devs.watching import OUT, example, machine, watched

LINE = [block("=1+1", "source", rate=1), machine("<b>", 0.5), OUT]


def shown(qtbot, kind, document, playback):
    panel = kind(document, playback)
    qtbot.addWidget(panel)
    panel.show()
    return panel


@pytest.fixture
def log(qtbot):
    """The panel after 100 parts, and its playback."""
    playback, result = Playback(), watched(LINE, until=100.5)
    panel = shown(qtbot, EventLogPanel, Document(diagram(LINE)), playback)
    assert "Run or step" in panel.table.message
    assert not panel.export_button.isEnabled()
    playback.show(result.trace, result, result.detail)
    return panel, playback


def test_choosing_a_model_lists_its_couplings_and_activating_it_shows_its_block(qtbot):
    document = Document(example("booster-cable"))
    panel = shown(qtbot, CouplingsPanel, document, Playback())
    assert "Station 7" in panel.summary.text()
    qtbot.keyClicks(panel.filter, "rivet")
    panel.models.selectRow(1)
    assert [row[:4] for row in panel.couplings.texts()[1:]] == [
        ["Cable zone/RivetIn", "out", "Cable zone/Rivet", "in"],
        ["Cable zone/Rivet", "done", "Cable zone/RivetIn", "request"],
        ["Cable zone/Rivet", "out", "Cable zone/RefineIn", "in"],
        ["Cable zone/RefineIn", "accepted", "Cable zone/Rivet", "accepted"],
    ]
    panel.models.row_activated.emit(1)
    assert (document.sheet_path, document.selection.blocks) == (("Cable zone",), {"Rivet"})


def test_the_couplings_follow_the_diagram_or_say_why_there_are_none(qtbot):
    document = Document()
    panel = shown(qtbot, CouplingsPanel, document, Playback())
    assert "Draw" in panel.models.message
    document.replace(diagram(LINE))
    assert ["=1+1 → <b>", "Buffer"] in panel.models.texts()
    for name, words in (("two-levels", "level network"), ("bad-negative", "errors")):
        document.replace(case(name))
        assert words in panel.models.message
        assert panel.models.texts() == [[]]


def test_the_log_shows_the_latest_page_and_turns_back_to_the_first_event(qtbot, log):
    panel, _ = log
    assert len(panel.table.texts()) == 1 + PAGE
    assert panel.table.texts()[-1] == ["100.5", "Out", "level", "100"]
    while panel.earlier.isEnabled():
        qtbot.mouseClick(panel.earlier, Qt.MouseButton.LeftButton)
    assert panel.table.texts()[:2] == [["Time (min)", "Model", "Port", "Value"], ["0", "<b>", "done", "1"]]


def test_the_log_follows_the_filter_and_the_cursor(qtbot, log):
    panel, playback = log
    qtbot.keyClicks(panel.filter, "DONE")
    playback.move_cursor(3.0)
    assert [row[0] for row in panel.table.texts()[1:]] == ["0", "1.5", "2.5"]
    qtbot.keyClicks(panel.filter, "?")
    assert "No model or port" in panel.table.message


def test_the_export_has_every_filtered_event_and_keeps_names_as_text(qtbot, log, tmp_path, monkeypatch):
    panel, _ = log
    monkeypatch.setattr(event_log, "ask_save_path", lambda *_: tmp_path / "events.csv")
    qtbot.keyClicks(panel.filter, "1+1")
    qtbot.mouseClick(panel.export_button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil((tmp_path / "events.csv").exists)
    rows = list(csv.reader((tmp_path / "events.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert len(rows) == 1 + 2 * 100
    assert (float(rows[1][0]), *rows[1][1:3]) == (1, "'=1+1", "out")
