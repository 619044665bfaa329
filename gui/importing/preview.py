"""What the import dialogs share: the table as it was read, what would come of it, and why not."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from gui.common.table import Table
from gui.common.widgets import Label
from palette.values.units import SECONDS, time_unit_named
from solver.diagram.files.decoding import CODE_PAGES
from solver.diagram.importing.cells import cell_text, column_name
from solver.diagram.importing.grid import Grid, Row, read_grids, text_grid
from solver.diagram.problems import InputError

_SHOWN_ROWS = 200
_SHOWN_COLUMNS = 40
_SHOWN_REMARKS = 4


class Preview(QDialog):
    """Import is offered only while ``value`` is set. A subclass says how a table becomes one."""

    def __init__(self, title: str, source: Path | str, parent: QWidget | None) -> None:
        """``source`` is a file, or pasted text. Raises ``InputError`` if it holds no table."""
        super().__init__(parent)
        self.setWindowTitle(title)
        self.value: Any = None
        self._source = source
        self._file_remarks: list[str] = []
        self.grids = self._read(None)
        self.sheet = self.choice((grid.title, None) for grid in self.grids)
        self.encoding = self.choice([("Guess", None), *((name, name) for name in CODE_PAGES)])
        self.sheet.activated.connect(self.start)
        self.encoding.activated.connect(self._read_again)
        self.table = Table()
        self.table.setSortingEnabled(False)
        self.verdict = Label()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = self.buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setDefault(True)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

        self.options = QHBoxLayout()
        self.options.addStretch()
        for name, box, needed in (
            ("Worksheet", self.sheet, self.grids[1:]),
            ("Encoding", self.encoding, self._file_remarks),
        ):
            if needed:
                self.add_option(name, box)
            else:
                box.hide()
        self.body = QHBoxLayout()
        self.body.addWidget(self.table, 1)
        column = QVBoxLayout(self)
        column.addLayout(self.options)
        column.addLayout(self.body, 1)
        column.addWidget(self.verdict)
        column.addWidget(self.buttons)
        self.resize(960, 520)

    @property
    def grid(self) -> Grid:
        return self.grids[self.sheet.currentIndex()]

    def guess(self) -> None:
        """Set the controls to the likeliest reading of ``grid``."""
        raise NotImplementedError

    def convert(self, remarks: list[str]) -> Any:
        """Return what the controls make of ``grid``, or raise ``InputError``."""
        raise NotImplementedError

    def start(self) -> None:
        columns = range(min(self.grid.width, _SHOWN_COLUMNS))
        rows = [[str(row.number), *(cell_text(row[c]) for c in columns)] for row in self.grid.rows[:_SHOWN_ROWS]]
        self.table.set_rows(["Row", *map(column_name, columns)], rows)
        self.refresh(guess=True)

    def refresh(self, *_: object, guess: bool = False) -> None:
        remarks: list[str] = []
        try:
            if guess:
                self.guess()
            self.value, tone = self.convert(remarks), ""
            remarks += self._file_remarks
        except InputError as error:
            self.value, tone = None, "error"
            remarks = [line[:1].upper() + line[1:] for line in str(error).splitlines()]
        more = len(remarks) - _SHOWN_REMARKS
        self.verdict.setText("\n".join(remarks[:_SHOWN_REMARKS] + ([f"And {more} more."] if more > 0 else [])))
        self.verdict.set_tone(tone)
        self.import_button.setEnabled(self.value is not None)

    def choice(self, items: Iterable[tuple[str, object]] = ()) -> QComboBox:
        """Return a drop-down list whose use refreshes the preview."""
        box = QComboBox(self)
        fill(box, items)
        box.activated.connect(self.refresh)
        return box

    def add_option(self, name: str, widget: QWidget) -> None:
        caption = QLabel(name)
        caption.setBuddy(widget)
        widget.setAccessibleName(name)
        for item in (caption, widget):
            self.options.insertWidget(self.options.count() - 1, item)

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
        self.start()


def fill(box: QComboBox, items: Iterable[tuple[str, object]], current: object = None) -> None:
    box.clear()
    for text, data in items:
        box.addItem(text, data)
    box.setCurrentIndex(max(0, box.findData(current)) if current is not None else 0)


def column_items(headings: Mapping[int, str]) -> list[tuple[str, int]]:
    return [(f"{column_name(column)}: {text[:24]}".removesuffix(": "), column) for column, text in headings.items()]


def row_items(rows: Iterable[Row]) -> list[tuple[str, int]]:
    return [(f"{row.number}: {cell_text(next(c for c in row.cells if c != ''))[:24]}", i) for i, row in enumerate(rows)]


def fill_units(box: QComboBox, written: str | None, none: str, pattern: str = "{}") -> None:
    """List the units of time. One that a header has but we do not know stays chosen, so that it is refused."""
    unit = written and (time_unit_named(written) or written)
    units = dict.fromkeys([*SECONDS, *([unit] if unit else [])])
    fill(box, [(none, None), *((pattern.format(name), name) for name in units)], unit)
