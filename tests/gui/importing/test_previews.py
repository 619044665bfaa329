import numpy as np
import pytest

from gui.common.document import Document
from gui.common.playback import Playback
from gui.files.exporting import ExportDialog
from gui.importing.durations import DurationPreview
from gui.importing.schedule import SchedulePreview
from gui.importing.stations import StationsPreview
from palette.parameters import Unit
from solver.diagram.files.opening import open_diagram
from solver.diagram.importing.series.value import Wanted
from tests.building import CASES, case


def choose(box, data):
    box.setCurrentIndex(box.findData(data))
    box.activated.emit(box.currentIndex())


def test_a_clean_table_is_ready_to_import(qtbot):
    preview = StationsPreview(CASES / "stations.csv")
    qtbot.addWidget(preview)
    assert preview.value == open_diagram(CASES / "stations.csv")
    assert preview.verdict.text() == "A line of 4 stations, with times in s."


def test_columns_with_unknown_headings_can_be_assigned(qtbot):
    preview = StationsPreview("Who\tHow long (h)\tRoom\nSaw\t0,5\t3\nDrill\t2\t")
    qtbot.addWidget(preview)
    choose(preview.more, "buffer")
    for field, column in (("station", "A"), ("time", "B"), ("buffer", "C")):
        choose(preview.columns[field], column)
    assert preview.import_button.isEnabled()
    assert preview.value.time_unit == "h"
    assert [dict(block.values) for block in preview.value.sheet.blocks[1:4]] == [
        {"te": 0.5},
        {"capacity": 3},
        {"te": 2},
    ]


def test_a_question_is_settled_by_its_button(qtbot):
    preview = StationsPreview("Station\tManual time (s)\tAuto time (s)\nSaw\t5\t30")
    qtbot.addWidget(preview)
    assert not preview.import_button.isEnabled()
    assert [button.text() for button in preview.replies] == ["Manual time (s)", "Auto time (s)"]
    preview.replies[1].click()
    assert preview.value.sheet.by_name["Saw"].values == {"te": 30}
    assert preview.assumed.toPlainText() == '• The column "Manual time (s)" is not used.'


def test_what_was_left_out_or_guessed_can_be_changed_and_loads_follow(qtbot):
    preview = StationsPreview("Process\tC/T (s)\tOperators\nCut\t30\t1\nWeld\t80\t2\nTotal\t20\t1\nTakt\t50")
    qtbot.addWidget(preview)
    assert (preview.chart.title, preview.chart.loads) == ("Load against a takt of 50 s", {"Cut": 0.6, "Weld": 0.8})
    choose(preview.columns["machines"], "none")
    preview.table.row_activated.emit(3)
    assert preview.chart.loads == {"Cut": 0.6, "Weld": 1.6, "Total": 0.4}


def test_a_wrong_guess_at_the_code_page_can_be_mended(qtbot, tmp_path):
    (tmp_path / "line.csv").write_bytes("Station,Cycle time (s)\nPiła,5".encode("cp1250"))
    preview = StationsPreview(tmp_path / "line.csv")
    qtbot.addWidget(preview)
    assert "not UTF-8" in preview.assumed.toPlainText()
    choose(preview.encoding, "cp1250")
    assert "Piła" in preview.value.sheet.by_name


def test_a_schedule_is_drawn_and_can_be_read_as_counts(qtbot):
    preview = SchedulePreview("Time\tCalls per hour\n08:00\t60\n08:30\t120", Wanted(True, Unit.RATE, "min"))
    qtbot.addWidget(preview)
    assert preview.value == {"steps": [[480, 1], [510, 2]]}
    assert preview.plot.curves[0].at(500) == 1
    choose(preview.values_unit, "pcs")
    assert preview.value == {"steps": [[480, 2], [510, 4], [540, 0]]}


def test_measured_times_are_used_as_they_are_or_fitted(qtbot):
    seconds = np.random.default_rng(1).uniform(60, 180, 500).round(1)
    preview = DurationPreview("\n".join(["Time (s)", *map(str, seconds)]), Wanted(False, Unit.TIME, "min"))
    qtbot.addWidget(preview)
    assert preview.value["values"] == pytest.approx(seconds / 60)
    preview.uses.setCurrentRow(1)
    assert preview.value["dist"] == "uniform"
    assert preview.value["mean"] == pytest.approx(seconds.mean() / 60, rel=1e-5)


def test_the_export_dialog_runs_the_diagram_if_it_must(qtbot, tmp_path):
    dialog = ExportDialog(Document(case("one-station").with_run(until=2)), Playback())
    qtbot.addWidget(dialog)
    with qtbot.waitSignal(dialog.accepted, timeout=120_000):
        dialog.write(tmp_path / "report.html")
    assert "<td>6.917</td>" in (tmp_path / "report.html").read_text(encoding="utf-8")
