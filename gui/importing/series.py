"""What the previews of a schedule and of measured times share."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QWidget

from gui.importing.preview import Preview, column_items, fill
from solver.diagram.importing.series.columns import Series
from solver.diagram.importing.series.value import Wanted, series_of, value_of
from solver.diagram.importing.tables.fields import SERIES_FIELDS


class SeriesPreview(Preview):
    def __init__(self, title: str, source: Path | str, wanted: Wanted, parent: QWidget | None) -> None:
        super().__init__(title, source, parent)
        self.wanted = wanted
        self.columns: dict[str, QComboBox] = {}

    def add_column(self, field: str, name: str) -> None:
        self.columns[field] = self.column_choice(field)
        self.add_option(name, self.columns[field])

    def read_series(self) -> Series:
        """Set ``value`` and ``notes``, and show which columns were used, even if one of them cannot be read."""
        self.show_cells(self.grids[0], {}, {})
        series = series_of(self.grids, self.choices, self.wanted)
        try:
            self.value, self.notes = value_of(series, self.wanted), series.notes
        finally:
            kept = {row.number for row in series.rows}
            below = (row.number for row in series.grid.rows if row.number > series.header.number)
            left_out = {number: "as it holds no data" for number in below if number not in kept}
            uses = {column.index: SERIES_FIELDS[field] for field, columns in series.used.items() for column in columns}
            self.show_cells(series.grid, uses, left_out, series.header.number)
            for field, box in self.columns.items():
                used = series.used.get(field, [])
                other = [("several" if used[1:] else "none", "none")] * (len(used) != 1)
                current = series.grid.column_name(used[0].index) if len(used) == 1 else None
                fill(box, [*other, *column_items(series.columns, series.grid)], current)
        return series
