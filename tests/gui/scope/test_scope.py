from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.theme import LIGHT
from gui.plots.plot import Curve, Plot
from gui.scope.panel import ScopePanel
from gui.scope.picker import ChannelPicker
from solver.diagram.files.line_file import dumps, loads
from solver.diagram.targets import set_value
from solver.run.driver import solve
from tests.building import block, diagram, netlist
from tests.gui.lines import filling, one_station


class Bench:
    def __init__(self, qtbot, drawing):
        self.document, self.playback = Document(drawing), Playback()
        self.scope = ScopePanel(self.document, self.playback)
        qtbot.addWidget(self.scope)
        self.scope.resize(870, 260)
        self.scope.show()
        self.run(drawing)
        qtbot.wait(1)

    def run(self, drawing):
        result = solve(netlist(drawing), samples=100)
        self.playback.show(result.trace, result)

    def curves(self, group):
        return {curve.label: curve for curve in self.scope.plots[group].curves}


def long_line(stations, slowest):
    blocks = [block("Feed", "source", rate=1)]
    for number in range(stations):
        blocks += [block(f"B{number}", "buffer"), block(f"M{number}", "transistor", te=2 if number == slowest else 0.5)]
    return diagram([*blocks, block("Out", "ground")], run={"engine": "flow"})


def test_wip_and_throughput_are_shown_with_their_units(qtbot):
    b = Bench(qtbot, one_station())
    assert [(plot.x_label, plot.y_label) for plot in b.scope.plots.values()] == [
        ("Time (min)", "WIP (parts)"),
        ("Time (min)", "Throughput (parts/min)"),
    ]
    wip = b.curves("level")["WIP"]
    assert wip.y == pytest.approx(filling(wip.x), abs=1e-4)
    assert b.curves("throughput")["Feed"].y == pytest.approx(8)


def test_a_long_line_shows_its_fullest_stores_and_its_exit(qtbot):
    b = Bench(qtbot, long_line(30, slowest=17))
    assert "B17" in b.curves("level") and len(b.curves("level")) <= 6
    assert list(b.curves("throughput")) == ["Out"]


def test_clicks_put_blocks_and_wires_on_the_scope_without_crowding_it(qtbot):
    b = Bench(qtbot, long_line(30, slowest=17))
    for target in ("M1", "M2", "M3", "M20", ((), 0)):
        b.playback.probe_requested.emit(target)
    flows = {label: curve.y[-1] for label, curve in b.curves("throughput").items()}
    assert flows == pytest.approx({"Out": 0.5, "M3": 1, "M20": 0.5, "Feed → B0": 1})
    b.document.edit(
        "Delete", b.document.diagram.with_sheet((), replace(b.document.sheet, wires=b.document.sheet.wires[1:]))
    )
    b.playback.updated.emit()
    assert "Feed → B0" not in b.curves("throughput")


def test_any_curve_can_be_ticked_on_and_off(qtbot):
    b = Bench(qtbot, one_station())
    b.scope.curves_button.click()
    picker = b.scope.findChild(ChannelPicker)
    for words, state in (("mill busy", Qt.CheckState.Checked), ("wip level", Qt.CheckState.Unchecked)):
        picker.search.setText(words)
        picker.list.item(0).setCheckState(state)
    picker.close()
    assert list(b.scope.plots) == ["throughput", "share"]
    assert b.curves("share")["Mill busy"].y[-1] == pytest.approx(0.8, abs=1e-3)
    assert list(Bench(qtbot, loads(dumps(b.document.diagram))).scope.plots) == ["throughput", "share"]
    b.document.undo_stack.undo()
    assert list(b.scope.plots) == ["level", "throughput", "share"]


@pytest.mark.parametrize("kept", [3, {"show": "WIP"}, {"show": [["Gone", "level"], [1], None], "hide": [[[], {}]]}])
def test_a_senseless_choice_of_curves_in_a_file_is_passed_over(qtbot, kept):
    assert list(Bench(qtbot, replace(one_station(), studies={"scope": kept})).scope.plots) == ["level", "throughput"]


def test_dragging_replays_and_the_cursor_reads_every_plot(qtbot):
    b = Bench(qtbot, one_station())
    plot = b.scope.plots["level"]
    qtbot.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(round(plot.pixel_of(5)), 100))
    qtbot.mouseMove(plot.viewport(), QPoint(round(plot.pixel_of(2)), 100))
    qtbot.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(round(plot.pixel_of(2)), 100))
    assert b.playback.cursor == pytest.approx(2, abs=0.05)
    assert b.scope.plots["throughput"].cursor_x == b.playback.cursor
    assert float(plot.readout(2)[0].value) == pytest.approx(filling(2), abs=1e-3)
    qtbot.keyClick(plot, Qt.Key.Key_Escape)
    assert b.playback.cursor is None


def test_the_time_axes_zoom_together(qtbot):
    b = Bench(qtbot, one_station())
    level, throughput = (plot.plotItem.vb for plot in b.scope.plots.values())
    level.setXRange(2, 4, padding=0)
    level.sigRangeChangedManually.emit([True, False])
    assert throughput.viewRange()[0] == pytest.approx([2, 4])
    b.scope.fit_button.click()
    assert level.viewRange()[0] == throughput.viewRange()[0] == pytest.approx([0, 10])


def test_a_pinned_run_stays_beside_the_next(qtbot):
    b = Bench(qtbot, one_station())
    b.playback.pin_requested.emit()
    b.run(set_value(one_station(), "Feed.rate", 4))
    now, pinned = b.curves("level")["WIP"], b.curves("level")["WIP (pinned)"]
    assert pinned.dashed and pinned.y == pytest.approx(2 * now.y, abs=1e-4)
    b.scope.pin_button.click()
    assert list(b.curves("level")) == ["WIP"]


def test_modes_are_painted_above_the_buffer_and_the_warm_up_is_shaded(qtbot):
    blocks = [
        block("Feed", "source", rate=1),
        block("B", "buffer"),
        block("M", "transistor", te=0.5, failures={"mtbf": 6, "mttr": 4}),
        block("Out", "ground"),
    ]
    b = Bench(qtbot, diagram(blocks, run={"engine": "flow", "until": 20, "warmup": 5}))
    plot = b.scope.plots["level"]
    picture, strips = plot.grab().toImage(), plot.mode_strips
    painted = [picture.pixelColor(round(plot.pixel_of(time)), round(strips.y()) + 4).name() for time in (3, 8, 13, 18)]
    assert painted == [strips.colours[mode] for mode in ("up", "down", "up", "down")]
    area = plot.plotItem.vb.sceneBoundingRect()
    ground = [picture.pixelColor(round(plot.pixel_of(t)), round(area.top() + area.height() * 0.4)) for t in (1.3, 13.3)]
    assert ground[0].name() != LIGHT.paper == ground[1].name()
    spot = QPoint(round(plot.pixel_of(1.3)), round(area.top() + area.height() * 0.4))
    plot.zoomed.emit((10.0, 20.0))
    assert plot.grab().toImage().pixelColor(spot).name() == LIGHT.paper


def test_a_plot_exports_its_names_as_text(qtbot, tmp_path):
    plot = Plot("Time (<i>)", "<b>WIP")
    qtbot.addWidget(plot)
    plot.resize(400, 200)
    plot.show()
    plot.set_curves([Curve("<b> & =1+1", np.arange(3), np.ones(3))])
    qtbot.wait(1)
    for name in ("plot.svg", "plot.png"):
        plot.export(tmp_path / name)
    texts = "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert all(text in texts for text in ("<b> & =1+1", "Time (<i>)", "<b>WIP"))
    image = QImage(str(tmp_path / "plot.png"))
    assert image.width() == 800
    column = [image.pixelColor(400, y) for y in range(60, image.height())]
    assert any(colour.blue() > colour.red() + 120 for colour in column)
