"""The Gantt panel on a timeline that is written out here: read back from its tooltips, and from its pixels."""

from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.theme import LIGHT
from gui.gantt.panel import GanttPanel
from solver.devs.report.timeline import NO_PRODUCT, Activity, History, Lane, Timeline
from solver.run.trace import Trace
from tests.building import block, diagram, netlist

LANES = (Lane("Lathe", 1, 2, False), Lane("Lathe", 2, 2, False), Lane("<b>Crew", 1, 1, True))
BARS = [
    (0, 0, 2, Activity.SETUP, 0),
    (0, 2, 6, Activity.RUN, 0),
    (0, 6, 8, Activity.BLOCKED, 0),
    (1, 1, 4, Activity.RUN, 1),
    (1, 7, 10, Activity.DOWN, NO_PRODUCT),
    (2, 0, 2, Activity.SETUP, 0),
]


@pytest.fixture
def gantt(qtbot):
    def opened(bars=BARS, lanes=LANES, until=10):
        blocks = [block("Feed", "source", rate=1), block("Lathe", "transistor", te=1), block("Out", "ground")]
        shop = diagram(blocks, products=[{"name": "Gear"}, {"name": "Shaft"}])
        lane, start, end, activity, product = np.array(bars, dtype=float).reshape(-1, 5).T
        whole = (column.astype(np.intp) for column in (activity, product, 0 * lane))
        timeline = Timeline(lanes, lane.astype(np.intp), start, end, *whole, 0, until)
        document, playback = Document(shop), Playback()
        panel = GanttPanel(document, playback)
        qtbot.addWidget(panel)
        panel.resize(800, 200)
        panel.show()
        playback.show(Trace(netlist(shop, "devs", until=until or 1), (), True), detail=History(None, timeline))
        return panel, document, playback

    return opened


def pixel(panel, lane, time, height=0.25):
    picture = panel.chart.picture
    return QPointF(picture.x_of(time), picture.plot.top() + (lane + height) * picture.row)


def colour(panel, *where):
    return panel.chart.viewport().grab().toImage().pixelColor(pixel(panel, *where).toPoint())


def test_bars_have_their_products_colours_and_tooltips_say_what_happened(gantt):
    panel, document, _ = gantt()
    assert [colour(panel, 0, 2.5), colour(panel, 1, 1.2)] == [QColor(LIGHT.product(n)) for n in (0, 1)]
    assert colour(panel, 0, 6.7) == QColor(LIGHT.paper) != colour(panel, 0, 6.7, 0.5)  # A wait is a thin bar.
    assert [panel.chart.tip(pixel(panel, *where)) for where in ((0, 3), (1, 5), (1, 8), (2, 1))] == [
        "Lathe 1: run, Gear\n2 to 6, for 4 min",
        "Lathe 2: idle",
        "Lathe 2: down\n7 to 10, for 3 min so far",
        "<b>Crew: set-up, Gear, at Lathe\n0 to 2, for 2 min",
    ]
    document.pick_product(1)
    assert colour(panel, 0, 2.5) != QColor(LIGHT.product(0))


def test_zoom_pan_and_the_cursor(gantt, qtbot):
    panel, _, playback = gantt()
    chart = panel.chart
    chart.zoom(5, about=5)
    assert chart.span == pytest.approx((4, 6))
    start = pixel(panel, 0, 5).toPoint()
    qtbot.mousePress(chart.viewport(), Qt.MouseButton.LeftButton, pos=start)
    qtbot.mouseMove(chart.viewport(), start + QPoint(round(chart.picture.plot.width() / 4), 0))
    qtbot.mouseRelease(chart.viewport(), Qt.MouseButton.LeftButton, pos=start)
    assert (chart.span, playback.cursor) == (pytest.approx((3.5, 5.5), abs=0.01), None)
    qtbot.mouseClick(chart.viewport(), Qt.MouseButton.LeftButton, pos=pixel(panel, 0, 4).toPoint())
    assert playback.cursor == pytest.approx(4, abs=0.01)
    playback.move_cursor(8)
    assert chart.span == pytest.approx((7, 9))
    chart.show_all()
    assert chart.span == (0, 10)


def test_a_dense_lane_opens_zoomed_in_and_keeps_its_shares_when_all_is_shown(gantt):
    products = np.random.default_rng(1).random(50_000) < 0.25
    panel, _, _ = gantt([(0, n, n + 1, Activity.RUN, p) for n, p in enumerate(products)], until=50_000)
    assert panel.chart.span == pytest.approx((49_910, 50_000))
    panel.chart.show_all()
    image, plot = panel.chart.viewport().grab().toImage(), panel.chart.picture.plot
    seen = [image.pixelColor(x, int(plot.top()) + 10).name() for x in range(int(plot.left()), int(plot.right()))]
    assert seen.count(LIGHT.product(1)) / len(seen) == pytest.approx(0.25, abs=0.05)


def test_a_picture_has_the_lanes_that_are_out_of_sight(gantt, tmp_path):
    panel, _, _ = gantt(lanes=(*LANES, *(Lane("Oven", n + 1, 30, False) for n in range(30))))
    assert len(panel.chart.picture.lanes) < 33
    panel.save(tmp_path / "chart.svg")
    panel.save(tmp_path / "chart.png")
    words = {text.strip() for text in ElementTree.parse(tmp_path / "chart.svg").getroot().itertext()}
    assert {"<b>Crew", "Oven 30", "Shaft", "Set-up", "Blocked"} <= words
    assert QImage(str(tmp_path / "chart.png")).height() > 2 * 33 * 17


def test_a_run_that_has_not_begun_has_empty_lanes(gantt):
    panel, _, playback = gantt([], until=0)
    panel.chart.viewport().grab()
    assert panel.chart.tip(pixel(panel, 0, 0.5)) == "Lathe 1: idle"
    playback.show(None)
    assert panel.chart.picture is None
