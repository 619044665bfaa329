"""The Results tab: the headline and what qualifies it, the pictures, the other notes, and the tables."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.theme import themes
from gui.common.widgets import Label
from gui.panels.results.cautions import Cautions, cautions
from gui.panels.results.headline import Headline
from gui.panels.results.pictures import Pictures
from gui.panels.results.tables import Tables
from gui.questions.measure_menu import measures_button
from solver.export.headline import basis, tiles
from solver.export.results import run_text
from solver.export.wording import note_text, plain_words
from solver.run.result import Result

_MOST_NOTES = 40


class ResultsPanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback = document, playback
        self._shown: tuple[Result | None, object] | None = None
        self.stale = Label("The diagram has changed since this run. Press Run to bring it up to date.", "warning")
        self.headline, self.basis, self.cautions = Headline(), Label(tone="faint"), Cautions(document, playback)
        self.evidence, self.pictures, self.notes = Label(), Pictures(), Label(tone="faint")
        self.tables, self.status = Tables(), Label(tone="faint")
        page, basis_row = QWidget(), QWidget()
        row = QHBoxLayout(basis_row)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.basis, 1)
        self.measures_button = measures_button(document, "Measures")
        row.addWidget(self.measures_button)
        column = QVBoxLayout(page)
        column.setContentsMargins(10, 8, 10, 8)
        for part in (
            self.stale, self.headline, basis_row, self.cautions, self.evidence, self.pictures, self.notes,
            self.tables, self.status,
        ):  # fmt: skip
            column.addWidget(part)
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
        self.pictures.block_activated.connect(self._reveal_block)
        self.tables.block_activated.connect(self._reveal_block)
        self.tables.product_activated.connect(self._pick_product)
        for signal in (playback.updated, document.changed, themes.changed):
            signal.connect(self.refresh)

    def redraw(self) -> None:
        playback, result = self._playback, self._playback.result
        if self._shown is None or result is not self._shown[0] or themes.current is not self._shown[1]:
            self._shown = result, themes.current
            self._show_result(result)
        is_current = result is not None and self._document.is_current(result.netlist)
        self.stale.setVisible(result is not None and not is_current and not playback.sliding)
        for button in self.cautions.buttons.values():
            button.setEnabled(is_current)
        self.basis.setText(f"{basis(result)} {playback.pending}".strip() if result else "")
        for text in (self.basis, self.evidence, self.notes):
            text.setVisible(bool(text.text()))
        self.measures_button.setVisible(result is not None)
        under_way = playback.running or playback.trace is not None
        advice = (
            "The figures come when the run ends, or when you stop it." if under_way else "Press Run (F5) for figures."
        )
        self.status.setText(f"{run_text(result)}." if result else advice)

    def _show_result(self, result: Result | None) -> None:
        self.headline.show_tiles(tiles(result, self._playback.long_run) if result else [])
        for part in (self.cautions, self.pictures, self.tables):
            part.show_result(result)
        self.evidence.setText(plain_words(result.evidence) if result else "")
        said = cautions(result) if result else []
        notes = [f"Note: {note_text(note)}" for note in result.notes if note not in said] if result else []
        more = [f"And {len(notes) - _MOST_NOTES:,} more, which the report lists."] * (len(notes) > _MOST_NOTES)
        self.notes.setText("\n".join(notes[:_MOST_NOTES] + more))

    def _reveal_block(self, name: str) -> None:
        paths = {"/".join(path): path for path, _ in self._document.diagram.sheet.walk()}
        if path := paths.get(name):
            self._document.reveal(path)

    def _pick_product(self, name: str) -> None:
        names = [product.get("name") for product in self._document.diagram.products]
        if name in names:
            self._document.pick_product(names.index(name))
