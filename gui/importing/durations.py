"""The preview of measured times: their histogram, and the distributions that fit them best."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QListWidget, QVBoxLayout, QWidget

from gui.common.theme import themes
from gui.importing.preview import TIME_UNITS, fill, fill_units
from gui.importing.series import SeriesPreview
from gui.plots.plot import Curve, Plot
from palette.values.densities import frozen
from solver.diagram.importing.series.fitting import Fit, fits
from solver.diagram.importing.series.measured import stations_in
from solver.diagram.importing.series.value import Wanted

_DRAWN_FITS = 3


class DurationPreview(SeriesPreview):
    def __init__(self, source: Path | str, wanted: Wanted, parent: QWidget | None = None) -> None:
        super().__init__("Import measured times", source, wanted, parent)
        self._times: list[float] = []
        self._fits: list[Fit] = []
        self.unit, self.station = (
            self.unit_choice("values"),
            self.choice(lambda name: replace(self.choices, station=name)),
        )
        fill_units(self.unit, TIME_UNITS, None)
        self.add_column("values", "Times")
        self.add_option("in", self.unit)
        self.add_column("start", "or from")
        self.add_column("end", "to")
        self.options.insertWidget(self.options.count() - 1, self.station)
        self.station.setAccessibleName("Station")
        self.plot = Plot(f"Time ({wanted.time_unit})", "Density")
        self._bars = pg.BarGraphItem(x=[0], width=0, height=[0], brush=themes.current.grid, pen=themes.current.faint)
        self._bars.setZValue(-1)
        self.plot.addItem(self._bars)
        self.uses = QListWidget()
        self.uses.setAccessibleName("What to use")
        self.uses.currentRowChanged.connect(self._take_use)
        side = QVBoxLayout()
        side.addWidget(self.plot, 3)
        side.addWidget(self.uses, 2)
        self.body.addLayout(side, 4)
        self.settle(self.choices)

    def convert(self) -> str:
        self.uses.clear()
        self.station.hide()
        stations = stations_in(self.read_series())[1]
        fill(self.station, ((name, name) for name in stations), self.choices.station or self.wanted.block)
        self.station.setVisible(len(stations) > 1)
        self._times = self.value["values"]
        self._fits = fits(self._times)
        heights, edges = np.histogram(self._times, bins=int(np.clip(len(self._times) ** 0.5, 5, 50)), density=True)
        self._bars.setOpts(x=(edges[:-1] + edges[1:]) / 2, width=edges[1] - edges[0], height=heights)
        self.uses.addItem("The measured values, as they are")
        self.uses.addItems([_describe(fit) for fit in self._fits])
        self.uses.setCurrentRow(0)
        return (
            f"{len(self._times):,} times, with a mean of {np.mean(self._times):.4g} {self.wanted.time_unit}. "
            "The gap is how far a fit strays from the data, at most. The closest fit is listed first."
        )

    def _chosen(self) -> dict[str, Any]:
        row = self.uses.currentRow()
        return self._fits[row - 1].value if row > 0 else {"dist": "empirical", "values": self._times}

    def _take_use(self, row: int) -> None:
        if row < 0:
            return
        drawn = self._fits[row - 1 : row] if row else self._fits[:_DRAWN_FITS]
        x = np.linspace(0.9 * min(self._times), 1.1 * max(self._times), 301)[1:]
        self.plot.set_curves([Curve(fit.duration.label, x, frozen(fit.duration).pdf(x)) for fit in drawn])
        self.value = self._chosen()


def _describe(fit: Fit) -> str:
    parameters = ", ".join(f"{key} {value:.4g}" for key, value in fit.value.items() if key != "dist")
    return f"{fit.duration.label} ({parameters}): gap {fit.gap:.1%}"
