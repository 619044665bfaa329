"""What the import dialogs share: the table as it was read, what would come of it, and what has to be settled."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gui.common.table import Cell, Table
from gui.common.theme import themes
from gui.common.widgets import Label, menu_text
from solver.diagram.files.decoding import CODE_PAGES
from solver.diagram.importing.choices import Choices, Question, Reply
from solver.diagram.importing.sheets.delimited import text_grid
from solver.diagram.importing.sheets.grid import Grid, cell_text
from solver.diagram.importing.sheets.reading import read_grids
from solver.diagram.importing.tables.fields import Column
from solver.diagram.importing.tables.headings import Measure
from solver.diagram.problems import InputError

TIME_UNITS = ("ms", "s", "min", "h", "day", "week")
RATE_UNITS = ("/s", "/min", "/h", "/shift", "/day", "/week")
_SHOWN_ROWS = 200
_SHOWN_COLUMNS = 40
_SHOWN_PROBLEMS = 4
_SHOWN_NOTES = 8

Items = Iterable[tuple[str, object]]


class Preview(QDialog):
    """Every control changes ``choices``, and the table is read afresh. Import is offered while ``value`` is set."""

    def __init__(self, title: str, source: Path | str, parent: QWidget | None) -> None:
        """``source`` is a file, or pasted text. Raises ``InputError`` if it holds no table."""
        super().__init__(parent)
        self.setWindowTitle(title)
        self.value: Any = None
        self.notes: list[str] = []
        self.choices = Choices()
        self._source = source
        self._file_remarks: list[str] = []
        self._rows: list[tuple[int, bool]] = []  # Each shown row's number, and whether it is left out.
        self.grids = self._read(None)
        self.sheet = self.choice(lambda title: Choices(worksheet=title))
        self.encoding = QComboBox(self)
        fill(self.encoding, [("Guess", None), *((name, name) for name in CODE_PAGES)])
        self.encoding.activated.connect(self._read_again)
        self.table = Table()
        self.table.setSortingEnabled(False)
        self.table.row_activated.connect(self._toggle_row)
        self.verdict, self.assumed = Label(), QPlainTextEdit(readOnly=True)
        self.assumed.setAccessibleName("What is assumed")
        self.replies: list[QPushButton] = []
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = self.buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setDefault(True)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

        self.options, self._reply_row, self.body = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        self.options.addStretch()
        self._reply_row.addStretch()
        for name, box, needed in (
            ("Worksheet", self.sheet, self.grids[1:]),
            ("Encoding", self.encoding, self._file_remarks),
        ):
            if needed:
                self.add_option(name, box)
            else:
                box.hide()
        cells = QVBoxLayout()
        cells.addWidget(self.table, 1)
        cells.addWidget(Label("Double-click a row to leave it out, or to take it back in.", tone="faint"))
        self.body.addLayout(cells, 3)
        column = QVBoxLayout(self)
        column.addLayout(self.options)
        column.addLayout(self.body, 1)
        column.addWidget(self.verdict)
        column.addLayout(self._reply_row)
        column.addWidget(self.assumed)
        column.addWidget(self.buttons)
        self.resize(1080, 660)

    def convert(self) -> str:
        """Read the table by ``choices``: show it, set the controls, ``value`` and ``notes``, and return a sentence.

        Raises ``InputError``.
        """
        raise NotImplementedError

    def settle(self, choices: Choices) -> None:
        self.choices, self.value, self.notes = choices, None, []
        replies: Sequence[Reply] = ()
        try:
            text, tone = self.convert(), ""
        except Question as question:
            text, tone, replies = _sentence(question.text), "warning", question.replies
        except InputError as error:
            lines = [_sentence(line) for line in str(error).splitlines()]
            more = len(lines) - _SHOWN_PROBLEMS
            text, tone = "\n".join(lines[:_SHOWN_PROBLEMS] + [f"And {more} more."] * (more > 0)), "error"
        self.verdict.setText(text)
        self.verdict.set_tone(tone)
        self.assumed.setPlainText("\n".join(f"• {note}" for note in (*self.notes, *self._file_remarks)))
        self.assumed.setFixedHeight(
            min(self.assumed.blockCount(), _SHOWN_NOTES) * self.fontMetrics().lineSpacing() + 20
        )
        self.assumed.setVisible(bool(self.notes or self._file_remarks))
        for button in self.replies:
            button.hide()
            button.deleteLater()
        self.replies = [QPushButton(menu_text(reply.label), autoDefault=False) for reply in replies]
        for place, (button, reply) in enumerate(zip(self.replies, replies, strict=True)):
            button.clicked.connect(partial(lambda settled, _=False: self.settle(settled), reply.choices))
            self._reply_row.insertWidget(place, button)
        self.import_button.setEnabled(self.value is not None)

    def show_cells(self, grid: Grid, uses: Mapping[int, str], left_out: Mapping[int, str], first: int = 0) -> None:
        """``uses`` says what each column gives. The rows that are ``left_out`` or above row ``first`` are faint."""
        fill(self.sheet, ((other.title, other.title) for other in self.grids), grid.title)
        columns, rows = range(min(grid.width, _SHOWN_COLUMNS)), []
        self._rows = [(row.number, row.number in left_out) for row in grid.rows[:_SHOWN_ROWS]]
        for row in grid.rows[:_SHOWN_ROWS]:
            tip = f"Left out, {left_out[row.number]}" if row.number in left_out else ""
            cells = [Cell(f"{row.number}{' ✕' * bool(tip)}", tip=tip)]
            for column in columns:
                is_read = column in uses and not tip and row.number >= first
                cells.append(Cell(cell_text(row[column]), tip=tip, colour="" if is_read else themes.current.faint))
            rows.append(cells)
        headings = [grid.column_name(column) + (f": {uses[column]}" if column in uses else "") for column in columns]
        self.table.set_rows(["Column" if grid.turned else "Row", *headings], rows)

    def choice(self, choose: Callable[[Any], Choices]) -> QComboBox:
        """Return a drop-down list. ``choose`` gives the choices that follow from one of its items."""
        box = QComboBox(self)
        box.activated.connect(lambda _: self.settle(choose(box.currentData())))
        return box

    def column_choice(self, field: str) -> QComboBox:
        return self.choice(lambda column: self.choices.with_column(field, column))

    def unit_choice(self, field: str) -> QComboBox:
        def choose(unit: str | None) -> Choices:
            others = {name: old for name, old in self.choices.units.items() if name != field}
            return self.choices.with_unit(field, unit) if unit else replace(self.choices, units=others)

        return self.choice(choose)

    def add_option(self, name: str, widget: QWidget) -> None:
        caption = QLabel(name)
        caption.setBuddy(widget)
        widget.setAccessibleName(name)
        for item in (caption, widget):
            self.options.insertWidget(self.options.count() - 1, item)

    def _toggle_row(self, index: int) -> None:
        number, is_left_out = self._rows[index]
        self.settle(self.choices.with_row(number, kept=is_left_out))

    def _read(self, encoding: str | None) -> list[Grid]:
        self._file_remarks.clear()
        if isinstance(self._source, Path):
            return read_grids(self._source, encoding, self._file_remarks.append)
        if not (grid := text_grid(self._source)).rows:
            raise InputError("there are no cells on the clipboard.")
        return [grid]

    def _read_again(self) -> None:
        try:
            self.grids = self._read(self.encoding.currentData())
        except InputError as error:
            self._file_remarks.append(f"Not changed: {error}")
        self.settle(self.choices)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def fill(box: QComboBox, items: Items, current: object = None) -> None:
    box.clear()
    for text, data in items:
        box.addItem(text, data)
    box.setCurrentIndex(max(0, box.findData(current)) if current is not None else 0)


def column_items(columns: Sequence[Column], grid: Grid) -> list[tuple[str, str]]:
    names = ((grid.column_name(column.index), column.heading.text) for column in columns)
    return [(f"{name}: {text[:24]}".removesuffix(": "), name) for name, text in names]


def fill_units(box: QComboBox, units: Sequence[str], current: Measure | None, otherwise: str = "as written") -> None:
    known = current.text if current and current.kind != "unknown" else None
    texts = dict.fromkeys([*units, *filter(None, [known])])
    labels = {"pcs": "counts for each interval", "%": "percent"}
    fill(box, [(otherwise, None), *((labels.get(text, _in_words(text)), text) for text in texts)], known)


def _in_words(unit: str) -> str:
    return f"per {unit[1:]}" if unit.startswith("/") else unit
