"""The preview of measured times: their histogram, and the distributions that fit them best."""

from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QListWidget, QVBoxLayout, QWidget

from gui.common.theme import themes
from gui.importing.preview import Preview, column_items, fill, fill_units
from gui.plots.plot import Curve, Plot
from palette.values.densities import frozen
from palette.values.distributions import FAMILIES
from solver.diagram.importing.fitting import Fit, fits
from solver.diagram.importing.series import Series

_DRAWN_FITS = 3


class DurationPreview(Preview):
    def __init__(self, source: Path | str, time_unit: str, parent: QWidget | None = None) -> None:
        super().__init__("Import measured times", source, parent)
        self._time_unit = time_unit
        self._times: list[float] = []
        self._fits: list[Fit] = []
        self.column, self.unit = self.choice(), self.choice()
        self.add_option("Times", self.column)
        self.add_option("in", self.unit)
        self.column.activated.connect(self._take_column)
        self.plot = Plot(f"Time ({time_unit})", "Density")
        self._bars = pg.BarGraphItem(x=[0], width=0, height=[0], brush=themes.current.grid, pen=themes.current.faint)
        self._bars.setZValue(-1)
        self.plot.addItem(self._bars)
        self.uses = QListWidget()
        self.uses.setAccessibleName("What to use")
        self.uses.currentRowChanged.connect(self._take_use)
        side = QVBoxLayout()
        side.addWidget(self.plot, 3)
        side.addWidget(self.uses, 2)
        self.body.addLayout(side, 2)
        self.start()

    def guess(self) -> None:
        series = Series.of(self.grid)
        items = column_items({column: header.text for column, header in enumerate(series.headers)})
        fill(self.column, items, series.likely_times())
        self._list_units(series)

    def convert(self, remarks: list[str]) -> dict[str, Any]:
        self.uses.clear()
        self._times = Series.of(self.grid).measured_times(
            self.column.currentData(), self.unit.currentData(), self._time_unit
        )
        self._fits = fits(self._times)
        heights, edges = np.histogram(self._times, bins=int(np.clip(len(self._times) ** 0.5, 5, 50)), density=True)
        self._bars.setOpts(x=(edges[:-1] + edges[1:]) / 2, width=edges[1] - edges[0], height=heights)
        self.uses.addItem("The measured values, as they are")
        self.uses.addItems([_describe(fit) for fit in self._fits])
        self.uses.setCurrentRow(0)
        remarks.append(f"{len(self._times):,} times, with a mean of {np.mean(self._times):.4g} {self._time_unit}.")
        remarks.append("The gap is how far a fit strays from the data, at most. The closest fit is listed first.")
        return self._chosen()

    def _chosen(self) -> dict[str, Any]:
        row = self.uses.currentRow()
        return self._fits[row - 1].value if row > 0 else {"dist": "empirical", "values": self._times}

    def _take_use(self, row: int) -> None:
        drawn = [] if row < 0 else self._fits[row - 1 : row] if row else self._fits[:_DRAWN_FITS]
        x = np.linspace(0.9 * min(self._times), 1.1 * max(self._times), 301)[1:]
        self.plot.set_curves(
            [Curve(FAMILIES[fit.duration.family].label, x, frozen(fit.duration).pdf(x)) for fit in drawn]
        )
        self.value = self._chosen()

    def _list_units(self, series: Series) -> None:
        fill_units(self.unit, series.headers[self.column.currentData()].unit, f"{self._time_unit}, as in the diagram")

    def _take_column(self) -> None:
        self._list_units(Series.of(self.grid))
        self.refresh()


def _describe(fit: Fit) -> str:
    parameters = ", ".join(f"{key} {value:.4g}" for key, value in fit.value.items() if key != "dist")
    return f"{FAMILIES[fit.duration.family].label} ({parameters}): gap {fit.gap:.1%}"
