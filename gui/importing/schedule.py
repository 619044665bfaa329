"""The preview of a schedule."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QWidget

from gui.importing.preview import RATE_UNITS, TIME_UNITS, fill, fill_units
from gui.importing.series import SeriesPreview
from gui.plots.plot import Curve, Plot
from palette.parameters import Unit
from solver.diagram.importing.series.value import Wanted


class SchedulePreview(SeriesPreview):
    def __init__(self, source: Path | str, wanted: Wanted, parent: QWidget | None = None) -> None:
        super().__init__("Import a schedule", source, wanted, parent)
        self.times_unit, self.values_unit = self.unit_choice("start"), self.unit_choice("values")
        self.every = self.choice(lambda every: replace(self.choices, every=every))
        fill_units(self.times_unit, TIME_UNITS, None)
        fill_units(self.values_unit, (*RATE_UNITS, "pcs"), None)
        fill(self.every, [("as the table suggests", None), ("never", "never"), ("daily", "day"), ("weekly", "week")])
        self.add_column("start", "From")
        self.add_option("in", self.times_unit)
        self.add_column("end", "To")
        self.add_column("values", "Values")
        if wanted.measures is Unit.NONE:
            self.values_unit.hide()
        else:
            self.add_option("are", self.values_unit)
        self.add_option("Repeats", self.every)
        self.plot = Plot(f"Time ({wanted.time_unit})", wanted.measures.label(wanted.time_unit))
        self.body.addWidget(self.plot, 4)
        self.settle(self.choices)

    def convert(self) -> str:
        self.plot.set_curves([])
        self.read_series()
        times, values = np.array(self.value["steps"], dtype=float).T
        end = self.value.get("repeat") or times[-1] + (times[-1] - times[0]) / max(len(times) - 1, 1)
        self.plot.set_curves([Curve("", np.r_[times, end], np.r_[values, values[-1]], steps=True)])
        return f"{len(times)} steps, from {times[0]:g} to {times[-1]:g} {self.wanted.time_unit}."
