"""The Equations panel: the governing equations, typeset, beside each station's load."""

import math
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QRectF, Qt, QTimer
from PySide6.QtGui import QHideEvent, QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from gui.common.document import Document
from gui.common.messages import error_text
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.common.tasks import Task
from gui.common.theme import themes
from gui.common.widgets import Label
from solver.diagram.problems import BlockPath
from solver.engine import meters as m
from solver.engine.progress import Progress
from solver.export.equations.latex import latex_document
from solver.export.equations.notation import Statement
from solver.export.equations.sections import Section, equations
from solver.export.numbers import figure
from solver.netlist.primitives import Netlist
from solver.run.result import Result
from solver.study.bottleneck.station_loads import Load, station_loads

_MOST_LINES = 60
_SETTLE_MS = 120
_LONG_RUN = (
    "Utilisation is arrivals over capacity. Cycle time is WIP over throughput (Little's law): ideal, "
    "with no variation, and in the last run, in {}."
)
_MEASURED = "Cards or levels steer this line. Run it to see how busy each station is, and its cycle time in {}."


class _Page(NamedTuple):
    """``pictures`` has the SVG of each equation in ``sections``."""

    sections: list[Section]
    pictures: dict[str, str]
    loads: list[Load]
    remark: str


def _typeset(netlist: Netlist, chosen: set[BlockPath], size: float, ink: str, progress: Progress) -> _Page:
    """Of a large diagram, set the equations of the chosen blocks, or else the first."""
    from solver.export.equations.svg import equation_svg

    sections, remark = equations(netlist), ""
    if sum(len(section.lines) for section in sections) > _MOST_LINES:
        remark = "This is a large diagram: select blocks to see their equations, or copy all of them."
        wanted = [s for s in sections if any(s.block[:depth] in chosen for depth in range(1, len(s.block) + 1))]
        everything, sections, room = wanted or sections, [], _MOST_LINES
        for section in everything:
            if room > 0:
                sections.append(section._replace(lines=section.lines[:_MOST_LINES]))
                room -= len(section.lines)
    pictures = {}
    for line in (line for section in sections for line in section.lines if line.is_math):
        progress.check()
        pictures[line.content] = equation_svg(line.content, size, ink)
    return _Page(sections, pictures, station_loads(netlist), remark)


class Equation(QWidget):
    """One typeset line. Its picture is read only when it is first drawn."""

    def __init__(self, latex: str, svg: str) -> None:
        super().__init__()
        self._svg = svg
        self._renderer: QSvgRenderer | None = None
        self._size = [float(svg.split(f' {side}="', 1)[1].split('"', 1)[0]) for side in ("width", "height")]
        self.setAccessibleName(latex)
        self.setFixedSize(*(min(math.ceil(side), 30_000) for side in self._size))

    def paintEvent(self, event: QPaintEvent) -> None:
        self._renderer = self._renderer or QSvgRenderer(QByteArray(self._svg.encode()), self)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._renderer.render(painter, QRectF(0, 0, *self._size))


class EquationsPanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback = document, playback
        self._loads: list[Load] = []
        self._is_large = False
        self._shown_result: Result | None = None
        self.task = Task(self)
        self.sheet = QScrollArea(widgetResizable=True)
        self.sheet.setFrameShape(QFrame.Shape.NoFrame)
        self.sheet.setAccessibleName("Equations")
        self.table = Table("This diagram has no machines.")
        self.explanation, self.remark = Label(tone="faint"), Label(tone="faint")
        self.copy_button = QPushButton("Copy as LaTeX")
        self._lay_out()
        self._say("Setting the equations…")

        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self.refresh)
        self.copy_button.clicked.connect(self._copy)
        self.task.succeeded.connect(self._show_page)
        self.task.failed.connect(self._show_failure)
        document.changed.connect(self._schedule)
        document.engine_changed.connect(self._schedule)
        document.selection_changed.connect(self._follow_selection)
        themes.changed.connect(self._schedule)
        playback.updated.connect(self._follow_run)

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()
        self.task.cancel()

    def _lay_out(self) -> None:
        side, foot = QWidget(), QHBoxLayout()
        foot.addWidget(self.remark, 1)
        foot.addWidget(self.copy_button)
        column = QVBoxLayout(side)
        column.addWidget(self.explanation)
        column.addWidget(self.table, 1)
        column.addLayout(foot)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.sheet)
        splitter.addWidget(side)
        splitter.setSizes([520, 360])
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(splitter)

    def _schedule(self) -> None:
        if self.isVisible():
            self._timer.start()

    def _follow_selection(self) -> None:
        if self._is_large:
            self._schedule()

    def _follow_run(self) -> None:
        if self.isVisible() and self._playback.result is not self._shown_result:
            self._fill_table()

    def redraw(self) -> None:
        document, netlist = self._document, self._document.netlist
        is_ready = netlist is not None and bool(netlist.movers or netlist.atomics)
        self.copy_button.setEnabled(is_ready)
        if netlist is None or not is_ready:
            self.task.cancel()
            self._say(
                "Wire a source, a store and a transistor together, and their equations appear here."
                if netlist
                else "The diagram has errors. Mend those under Problems, and its equations appear here."
            )
            return
        chosen = {(*document.sheet_path, name) for name in document.selection.blocks}
        size, ink = 1.1 * self.fontMetrics().height(), themes.current.ink
        self._fill_table()
        self.task.start(lambda progress: _typeset(netlist, chosen, size, ink, progress))

    def _say(self, words: str) -> None:
        self._show_page(_Page([Section("", [Statement(words, is_math=False)])], {}, [], ""))

    def _show_failure(self, error: Exception) -> None:
        self._say(f"The equations could not be set. {error_text(error)}")

    def _show_page(self, page: _Page) -> None:
        content = QWidget()
        grid = QGridLayout(content)
        grid.setHorizontalSpacing(14)
        row = 0
        for section in page.sections:
            title = Label(section.title, "faint")
            title.setMaximumWidth(110)
            grid.addWidget(title, row, 0)
            for line in section.lines:
                if line.is_math:
                    grid.addWidget(
                        Equation(line.content, page.pictures[line.content]), row, 1, Qt.AlignmentFlag.AlignLeft
                    )
                else:  # Words wrap within view, however wide the equations are.
                    words = Label(line.content)
                    words.setMaximumWidth(max(280, self.sheet.width() - 130))
                    grid.addWidget(words, row, 1)
                row += 1
            grid.setRowMinimumHeight(row, 4)
            row += 1
        grid.setRowStretch(row, 1)
        grid.setColumnStretch(1, 1)
        place = self.sheet.verticalScrollBar().value()
        self.sheet.setWidget(content)
        self.sheet.verticalScrollBar().setValue(place)
        self._loads, self._is_large = page.loads, bool(page.remark)
        self.remark.setText(page.remark)
        self._fill_table()

    def _fill_table(self) -> None:
        netlist = self._document.netlist if self.isVisible() else None
        result = self._shown_result = self._playback.result
        loads = {load.station.name: load for load in self._loads}
        stations = {station.name: station for station in netlist.stations} if netlist else {}
        headings = ["Station", *(["Utilisation", "Ideal"] if loads else []), "Busy", "Cycle"]
        rows = [
            [name, *(_long_run(loads.get(name), netlist) if loads and netlist else []), *_measured(result, name)]
            for name in (netlist.order if netlist else ())
            if name in stations
        ]
        self.table.set_rows(headings, rows)
        self.explanation.setText(
            (_LONG_RUN if loads or not rows else _MEASURED).format(self._document.diagram.time_unit)
        )

    def _copy(self) -> None:
        if netlist := self._document.netlist:
            QApplication.clipboard().setText(latex_document(netlist))


def _long_run(load: Load | None, netlist: Netlist) -> list[Cell | None]:
    if load is None:
        return [None, None]
    if load.arrivals == math.inf:
        return [Cell("always fed", math.inf, "Its supply is unlimited."), None]
    utilisation = Cell(f"{load.utilisation:.1%}" if load.capacity else "stopped", load.utilisation)
    if load.overloaded and any(netlist.stores[store].patience for store, _ in load.station.inputs):
        return [utilisation, Cell("gives up", math.inf, "More arrives than it can pass, so some parts give up.")]
    if load.overloaded:
        return [utilisation, Cell("grows", math.inf, "More arrives than it can pass, so parts pile up before it.")]
    return [utilisation, Cell(figure(load.cycle_time), load.cycle_time, f"With a WIP of {figure(load.wip)}.")]


def _measured(result: Result | None, name: str) -> list[Cell | None]:
    index = result.netlist.mover_index.get(name) if result else None
    if result is None or index is None or index >= len(result.netlist.stations):
        return [None, None]
    busy, trace = Cell(f"{result.blocks[name]['busy']:.1%}", result.blocks[name]["busy"]), result.trace
    if trace is None:
        return [busy, None]
    start = trace.readings[trace.index_at(result.netlist.settings.warmup)]
    grown = trace.readings[-1].movers[index] - start.movers[index]
    if not grown[m.TOTAL]:
        return [busy, None]
    queues = [result.netlist.stores[store].name for store, _ in result.netlist.stations[index].inputs]
    waiting = max(result.blocks.get(queue, {}).get("waiting_time", 0.0) for queue in queues)
    time = waiting + float(grown[m.HELD_AREA] / grown[m.TOTAL])
    return [busy, Cell(figure(time), time, "Waiting and in process, by Little's law.")]
