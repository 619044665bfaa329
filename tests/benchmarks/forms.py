"""What the forms add to a slider's move and to a change of selection: ``python -m tests.benchmarks.forms``."""

import os
import time
from itertools import cycle

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QSlider

from gui.common.document import Document, Selection
from gui.common.playback import Playback
from gui.common.style import apply_theme
from gui.common.theme import LIGHT
from gui.inspector.panel import Inspector
from gui.inspector.station_table.panel import StationsPanel
from gui.sliders.panel import SlidersPanel
from solver.diagram.targets import set_value
from tests.building import block, diagram

REPEATS = 20


def long_line(stations):
    blocks = [block("Feed", "source", rate=1)]
    for number in range(stations):
        te = {"dist": "gamma", "mean": 0.5, "cv": 0.25}
        blocks += [block(f"WIP{number}", "capacitor"), block(f"M{number}", "transistor", te=te)]
    sliders = [{"set": "M0.te.mean", "low": 0.1, "high": 2}, {"set": "Feed.rate", "low": 0, "high": 2}]
    return diagram([*blocks, block("Out", "ground")], sliders=sliders)


def milliseconds(act):
    """Return the CPU time of one call, with the repainting that follows it."""
    start = time.process_time()
    for number in range(1, REPEATS + 1):
        act(number)
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return 1000 * (time.process_time() - start) / REPEATS


def measure(stations):
    document, playback = Document(long_line(stations)), Playback()
    bare = milliseconds(lambda number: document.edit("", set_value(document.diagram, "M0.te.mean", number)))
    document.select(Selection(frozenset(["M0"])))
    panels = [kind(document, playback) for kind in (SlidersPanel, Inspector, StationsPanel)]
    for panel, size in zip(panels, ((300, 210), (300, 440), (870, 260)), strict=True):
        panel.resize(*size)
        panel.setVisible(panel is not panels[2])
    QApplication.processEvents()
    slider, names = panels[0].findChild(QSlider), cycle(["M1", "M0"])
    move = milliseconds(slider.setValue)
    select = milliseconds(lambda _: document.select(Selection(frozenset([next(names)]))))
    panels[2].show()
    with_table = milliseconds(slider.setValue)
    print(
        f"{2 * stations + 2:>5} blocks: an edit with no forms {bare:.1f} ms; a slider's move {move:.1f} ms, "
        f"or {with_table:.1f} ms with the station table; selecting a machine {select:.1f} ms"
    )


if __name__ == "__main__":
    application = QApplication([])
    apply_theme(LIGHT)
    for count in (3, 249, 999):
        measure(count)
