"""The preview of a table of stations, in which the columns can be reassigned."""

from pathlib import Path

from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from gui.importing.preview import Preview, column_items, fill, fill_units, row_items
from solver.diagram.importing.cells import cell_text, read_header
from solver.diagram.importing.grid import Row
from solver.diagram.importing.headers import FIELDS, TIMES, Layout, guess_layout
from solver.diagram.importing.stations import best_grid, stations_diagram
from solver.diagram.model import Diagram

_HEADER_ROWS = 50


class StationsPreview(Preview):
    def __init__(self, source: Path | str, parent: QWidget | None = None) -> None:
        super().__init__("Import stations", source, parent)
        self._title = source.stem if isinstance(source, Path) else ""
        self._guess = Layout(0, 1, {}, {})
        self.header = self.choice()
        self.header.activated.connect(self._take_header)
        self.add_option("Headings in row", self.header)
        self.columns = {field: self.choice() for field in FIELDS}
        self.units = {field: self.choice() for field in TIMES}
        form = QGridLayout()
        for line, (field, name) in enumerate(FIELDS.items()):
            form.addWidget(QLabel(name), line, 0)
            form.addWidget(self.columns[field], line, 1)
            self.columns[field].setAccessibleName(f"{name} column")
            self.columns[field].activated.connect(lambda _, field=field: self._take_column(field))
            if field in TIMES:
                form.addWidget(self.units[field], line, 2)
                self.units[field].setAccessibleName(f"{name} unit")
        form.setRowStretch(len(FIELDS), 1)
        self.body.addLayout(form)
        self.sheet.setCurrentIndex(self.grids.index(best_grid(self.grids)))
        self.start()

    def guess(self) -> None:
        self._guess = guess_layout(self.grid)
        fill(self.header, [("None", -1), *row_items(self.grid.rows[:_HEADER_ROWS])], self._guess.header)
        self._list_columns({field: self._guess.columns.get(field) for field in FIELDS})
        for field, box in self.units.items():
            fill_units(box, self._guess.units.get(field), "no unit")

    def convert(self, remarks: list[str]) -> Diagram:
        columns = {field: box.currentData() for field, box in self.columns.items() if box.currentData() is not None}
        header = self.header.currentData()
        units = {
            field: self.units[field].currentData() if field in TIMES else self._unit_written(field, column)
            for field, column in columns.items()
        }
        layout = Layout(header, self._guess.first if header == self._guess.header else header + 1, columns, units)
        diagram = stations_diagram(self.grid, layout, self._title, remarks.append)
        count = sum(block.type == "transistor" for block in diagram.sheet.blocks)
        remarks.insert(0, f"A line of {count} station{'s' * (count > 1)}, with times in {diagram.time_unit}.")
        return diagram

    def _headings(self) -> Row:
        return self.grid.rows[self.header.currentData()] if self.header.currentData() >= 0 else Row(0, ())

    def _unit_written(self, field: str, column: int) -> str | None:
        if (self.header.currentData(), column) == (self._guess.header, self._guess.columns.get(field)):
            return self._guess.units[field]
        return read_header(self._headings()[column]).unit

    def _list_columns(self, chosen: dict[str, int | None]) -> None:
        items = column_items(
            {column: cell_text(self._headings()[column]) for column in range(min(self.grid.width, 200))}
        )
        for field, box in self.columns.items():
            fill(box, [("Not in the table", None), *items], chosen[field])

    def _take_header(self) -> None:
        self._list_columns({field: box.currentData() for field, box in self.columns.items()})
        self.refresh()

    def _take_column(self, field: str) -> None:
        """A column serves one field, and brings its own unit."""
        column = self.columns[field].currentData()
        for other, box in self.columns.items():
            if other != field and box.currentData() == column:
                box.setCurrentIndex(0)
        if field in TIMES:
            fill_units(self.units[field], None if column is None else self._unit_written(field, column), "no unit")
        self.refresh()
