"""The figures of the last run: the whole line, its bottleneck, the notes, and a table for each kind of block."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.common.widgets import Label
from solver.export import results
from solver.export.numbers import label, unit_of
from solver.run.result import Result

_FIGURES_IN_A_ROW = 4
_MOST_ROWS = 15  # A longer table scrolls by itself.


class ResultsPanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback = document, playback
        self._shown: Result | None = None
        self.tables: dict[str, Table] = {}
        self.status = Label(tone="faint")
        self.stale = Label("The diagram has changed since this run. Press Run to bring it up to date.", "warning")
        self.evidence, self.notes = Label(), Label(tone="warning")
        self._figures = QGridLayout()
        self._figures.setVerticalSpacing(0)
        self._tables = QVBoxLayout()
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(10, 8, 10, 8)
        column.addWidget(self.stale)
        column.addLayout(self._figures)
        column.addWidget(self.evidence)
        column.addWidget(self.notes)
        column.addLayout(self._tables)
        column.addWidget(self.status)
        column.addStretch()
        for text in (self.evidence, self.notes, self.status):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        area = QScrollArea(widgetResizable=True)
        area.setBackgroundRole(QPalette.ColorRole.Base)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(page)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addWidget(area)
        playback.updated.connect(self.refresh)
        document.changed.connect(self.refresh)

    def redraw(self) -> None:
        result = self._playback.result
        if result is not self._shown:
            self._shown = result
            self._show_figures(result)
            self._show_tables(result)
        self.stale.setVisible(result is not None and result.netlist != self._document.compilation.netlist)
        self.evidence.setText(result.evidence if result else "")
        self.notes.setText("\n".join(f"Note: {note}" for note in result.notes) if result else "")
        for text in (self.evidence, self.notes):
            text.setVisible(bool(text.text()))
        under_way = self._playback.running or self._playback.trace is not None
        advice = (
            "The figures come when the run ends, or when you stop it." if under_way else "Press Run (F5) for figures."
        )
        self.status.setText(f"{results.run_text(result)}." if result else advice)

    def _show_figures(self, result: Result | None) -> None:
        while item := self._figures.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        figures = results.system_text(result) if result else []
        if result and result.evidence:
            figures.insert(min(len(figures), _FIGURES_IN_A_ROW - 1), ("Bottleneck", result.bottleneck or "no machine"))
        for place, (heading, text) in enumerate(figures):
            row, column = divmod(place, _FIGURES_IN_A_ROW)
            value = Label(text, "heading" if row else "figure")
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            value.setContentsMargins(0, 0, 16, 4)
            value.setWordWrap(False)
            self._figures.addWidget(Label(heading, "faint"), 2 * row, column)
            self._figures.addWidget(value, 2 * row + 1, column)
            self._figures.setColumnStretch(column, 1)

    def _show_tables(self, result: Result | None) -> None:
        wanted = {table.title: table for table in results.summary_tables(result)} if result else {}
        if list(wanted) != list(self.tables):
            for view in self.tables.values():
                view.hide()
                view.deleteLater()
            self.tables = {title: self._new_table() for title in wanted}
        for title, table in wanted.items():
            assert result is not None
            self._fill(self.tables[title], result, table)

    def _new_table(self) -> Table:
        view = Table()
        view.row_activated.connect(self._reveal)
        self._tables.addWidget(view)
        return view

    def _fill(self, view: Table, result: Result, table: results.Table) -> None:
        unit = result.netlist.time_unit
        headings = [f"{label(key)} ({unit})" if unit_of(key, unit) == unit else label(key) for key in table.keys]
        rows: list[list[Cell | str]] = [
            [name, *(Cell(text, result.blocks[name].get(key)) for key, text in zip(table.keys, texts, strict=True))]
            for name, *texts in results.table_text(result, table)[1:]
        ]
        view.set_rows([table.title, *headings], rows)
        view.setAccessibleName(table.title)
        view.fit_height(_MOST_ROWS)

    def _reveal(self, row: int) -> None:
        if self._shown is not None:
            table = next(t for t in results.summary_tables(self._shown) if self.tables[t.title] is self.sender())
            paths = {"/".join(path): path for path, _ in self._document.diagram.sheet.walk()}
            if path := paths.get(table.names[row]):
                self._document.reveal(path)
