"""The preview of a table of stations or a routing sheet, in which whatever was guessed can be changed."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QComboBox, QFrame, QGridLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from gui.importing.load_chart import LoadChart
from gui.importing.preview import RATE_UNITS, TIME_UNITS, Preview, column_items, fill, fill_units
from solver.diagram.importing.choices import NO_COLUMN
from solver.diagram.importing.lines.round_trip import is_drawing
from solver.diagram.importing.lines.workbook import main_grid, read_tables
from solver.diagram.importing.sheets.grid import cell_text
from solver.diagram.importing.tables.fields import FIELDS, SHARES, TIMES
from solver.diagram.importing.tables.layout import Layout, find_layout

_HEADER_ROWS = 50
_ALWAYS_SHOWN = ("station", "time", "machines")
_UNITS: dict[str, tuple[str, ...]] = dict.fromkeys(TIMES, TIME_UNITS) | dict.fromkeys(SHARES, ("%",))
_UNITS |= {"time": (*TIME_UNITS, *RATE_UNITS), "demand": RATE_UNITS}


class StationsPreview(Preview):
    def __init__(self, source: Path | str, parent: QWidget | None = None) -> None:
        super().__init__("Import stations", source, parent)
        self._title = source.stem if isinstance(source, Path) else ""
        self._asked_for: set[str] = set()
        self.header = self.choice(lambda row: replace(self.choices, headings=row, across=self.across.isChecked()))
        self.across = QCheckBox("Stations run across the page")
        self.across.clicked.connect(lambda on: self.settle(replace(self.choices, across=on, headings=None, columns={})))
        self.repeats = self.choice(lambda how: replace(self.choices, repeats=how))
        fill(self.repeats, [("as the table suggests", None), ("tasks, which add up", "add"), ("stations", "separate")])
        self.add_option("Headings in", self.header)
        self.add_option("Rows of one name are", self.repeats)
        self.options.insertWidget(self.options.count() - 1, self.across)

        self.columns = {field: self.column_choice(field) for field in FIELDS}
        self.units = {field: self.unit_choice(field) for field in _UNITS}
        self._labels = {field: QLabel(name) for field, name in FIELDS.items()}
        self.more = QComboBox()
        self.more.setAccessibleName("Use another column")
        self.more.activated.connect(self._ask_for)
        fields = QWidget()
        form = QGridLayout(fields)
        form.setContentsMargins(0, 0, 0, 0)
        for line, (field, name) in enumerate(FIELDS.items()):
            form.addWidget(self._labels[field], line, 0)
            form.addWidget(self.columns[field], line, 1)
            self.columns[field].setAccessibleName(f"{name} column")
            if field in self.units:
                form.addWidget(self.units[field], line, 2)
                self.units[field].setAccessibleName(f"{name} unit")
        form.addWidget(self.more, len(FIELDS), 0, 1, 2)
        form.setRowStretch(len(FIELDS) + 1, 1)
        form.setColumnStretch(1, 1)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(fields)
        scroll.setMinimumWidth(420)
        self.chart = LoadChart()
        side = QVBoxLayout()
        side.addWidget(scroll, 1)
        side.addWidget(self.chart)
        self.body.addLayout(side, 2)
        self.settle(self.choices)

    def convert(self) -> str:
        self.chart.show_loads({}, None, "")
        tables = [grid for grid in self.grids if not is_drawing(grid)] or self.grids
        layout = find_layout(main_grid(tables, self.choices), self.choices)
        self._show(layout, dict.fromkeys(self.choices.skip_rows, "as asked"))
        found = read_tables(self.grids, self.choices, self._title)
        self._show(layout, dict(found.left_out))
        diagram = self.value = found.diagram
        self.notes = [str(entry.get("text")) for entry in diagram.assumptions]
        self.chart.show_loads(found.pace, found.takt, diagram.time_unit)
        stations, products = len(found.pace), len(diagram.products)
        shop = f"A shop of {products} product{'s' * (products > 1)} on" if products else "A line of"
        return f"{shop} {stations} station{'s' * (stations > 1)}, with times in {diagram.time_unit}."

    def _show(self, layout: Layout, left_out: dict[int, str]) -> None:
        grid = layout.grid
        uses = {column.index: FIELDS[field] for field, column in layout.fields.items()}
        self.show_cells(grid, uses, left_out, layout.header.number)
        line = "column" if grid.turned else "row"
        starts = ((row.number, cell_text(next(c for c in row.cells if c != ""))) for row in grid.rows[:_HEADER_ROWS])
        rows = [(f"{line} {number}: {text[:24]}", number) for number, text in starts]
        fill(self.header, [(f"no {line}", 0), *rows], layout.header.number)
        self.across.setChecked(grid.turned)
        self.repeats.setCurrentIndex(max(0, self.repeats.findData(self.choices.repeats)))
        items = [("Not in the table", NO_COLUMN), *column_items(layout.columns, grid)]
        self._asked_for |= layout.fields.keys()
        for field, box in self.columns.items():
            column, is_shown = layout.fields.get(field), field in (*_ALWAYS_SHOWN, *self._asked_for)
            fill(box, items if is_shown else items[:1], column and grid.column_name(column.index))
            for widget in (self._labels[field], box):
                widget.setVisible(is_shown)
            if field in self.units:
                fill_units(self.units[field], _UNITS[field], layout.units.get(field))
                self.units[field].setVisible(column is not None)
        rest = ((name, field) for field, name in FIELDS.items() if field not in (*_ALWAYS_SHOWN, *self._asked_for))
        fill(self.more, [("Use another column…", None), *rest])

    def _ask_for(self) -> None:
        self._asked_for |= {self.more.currentData()} - {None}
        self.settle(self.choices)
