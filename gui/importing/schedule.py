"""The preview of a schedule: a column of times and a column of values."""

from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtWidgets import QWidget

from gui.importing.preview import Preview, column_items, fill, fill_units
from gui.plots.plot import Curve, Plot
from palette.parameters import Unit
from solver.diagram.importing.series import Series

_COUNTS = "counts"


class SchedulePreview(Preview):
    def __init__(self, source: Path | str, time_unit: str, measures: Unit, parent: QWidget | None = None) -> None:
        super().__init__("Import a schedule", source, parent)
        self._time_unit, self._measures = time_unit, measures
        self.times, self.times_unit, self.values, self.values_unit = (self.choice() for _ in range(4))
        for name, box in (("Times", self.times), ("in", self.times_unit), ("Values", self.values)):
            self.add_option(name, box)
        if measures is Unit.NONE:
            self.values_unit.hide()
        else:
            self.add_option("are", self.values_unit)
        for box in (self.times, self.values):
            box.activated.connect(self._take_columns)
        self.plot = Plot(f"Time ({time_unit})", measures.label(time_unit))
        self.body.addWidget(self.plot, 2)
        self.start()

    def guess(self) -> None:
        series = Series.of(self.grid)
        items = column_items({column: header.text for column, header in enumerate(series.headers)})
        for box, column in zip((self.times, self.values), series.likely_schedule(), strict=True):
            fill(box, items, column)
        self._list_units(series)

    def convert(self, remarks: list[str]) -> dict[str, Any]:
        self.plot.set_curves([])
        counts = self.values_unit.currentData() == _COUNTS
        columns = self.times.currentData(), self.values.currentData()
        units = self.times_unit.currentData(), self.values_unit.currentData()
        table = Series.of(self.grid).schedule(columns, units, self._measures, self._time_unit, counts)
        times, values = np.array(table["steps"], dtype=float).T
        end = times[-1] + (times[-1] - times[0]) / max(len(times) - 1, 1)
        self.plot.set_curves([Curve("", np.r_[times, end], np.r_[values, values[-1]], steps=True)])
        remarks.append(f"{len(times)} steps, from {times[0]:g} to {times[-1]:g} {self._time_unit}.")
        return table

    def _list_units(self, series: Series) -> None:
        units = [series.headers[box.currentData()].unit for box in (self.times, self.values)]
        fill_units(self.times_unit, units[0], f"{self._time_unit}, or hh:mm")
        fill_units(self.values_unit, units[1], f"per {self._time_unit}, as in the diagram", "per {}")
        self.values_unit.addItem("counts until the next row", _COUNTS)

    def _take_columns(self) -> None:
        self._list_units(Series.of(self.grid))
        self.refresh()
