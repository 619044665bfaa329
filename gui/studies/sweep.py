"""The Sweep panel: two figures against one or two values, as curves, heat maps or a table."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import QFormLayout, QPushButton, QWidget

from gui.common.document import Document
from gui.common.messages import ask_save_path, report_error
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.plots.heat_map import HeatMap
from gui.plots.plot import Curve
from gui.questions.figures import axis_for, figure_label, figure_options
from gui.studies.fields import Count, Number, OneOf, side_by_side
from gui.studies.panel import Job, StudyPanel
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, targets
from solver.engine.notes import Kind, Note
from solver.export.numbers import written
from solver.export.tables import write_rows
from solver.netlist.primitives import Netlist
from solver.run.result import Result
from solver.study.ranges import range_of
from solver.study.sweep import Sweep, evenly, sweep
from solver.study.workers.outcome import MEASURE, THROUGHPUT, WIP, Figure, figure_of

_MOST_CURVES = 8


class _Axis:
    """The fields for one swept value."""

    def __init__(self, panel: StudyPanel, key: str, title: str, form: QFormLayout) -> None:
        self._document, self._form = panel.document, form
        self.target = panel.field(key, OneOf(title, letters=8))
        self.low = panel.field(f"{key}_from", Number("From", hint="from"))
        self.high = panel.field(f"{key}_to", Number("To", hint="to"))
        self.points = panel.field(f"{key}_points", Count("Points", 2, 200))
        self.points.setToolTip("How many values to try")
        self._range = side_by_side(self.low, "to", self.high, "in", self.points)
        form.addRow(title, self.target)
        form.addRow(self._range)
        self.target.edited.connect(self._suggest_range)

    def defaults(self, key: str, target: str | None, points: int) -> dict[str, Any]:
        low, high = range_of(self._document.diagram, target) if target else (None, None)
        return {key: target, f"{key}_from": low, f"{key}_to": high, f"{key}_points": points}

    def follow(self) -> None:
        self._form.setRowVisible(self._range, bool(self.target.value()))

    def values(self, diagram: Diagram) -> list[float]:
        self.low.unit = self.high.unit = find_target(diagram, self.target.value()).unit
        low, high = sorted((self.low.needed(), self.high.needed()))
        return evenly(diagram, self.target.value(), low, high, self.points.value())

    def _suggest_range(self) -> None:
        if target := self.target.value():
            for field, end in zip((self.low, self.high), range_of(self._document.diagram, target), strict=True):
                field.load(end)


class SweepPanel(StudyPanel):
    key = "sweep"
    action = "Sweep"
    invitation = "See how the line responds to one or two of its values. Every point uses the same random numbers."
    explores = True
    answer: Sweep | None

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        self.save_button = QPushButton("Save table…")
        form = self.lay_out_with_a_form(self.save_button)
        self.axes = [_Axis(self, "x", "Vary", form), _Axis(self, "y", "And", form)]
        self.figures = [self.field(key, OneOf(f"The {key} figure", letters=4)) for key in ("first", "second")]
        views = [("Plots", "plots"), ("Curves only", "curves"), ("Table", "table")]
        self.view = self.field("view", OneOf("Show as", views, letters=8))
        form.addRow("Show", side_by_side(*self.figures))
        form.addRow("As", self.view)
        self.plots = [HeatMap(), HeatMap()]
        self.table = Table("Each point's figures will be listed here.")
        for view in (self.plots[0], self.plots[1], self.table):
            self.views.addWidget(view)
        self.views.setSizes([300, 300, 600])
        for choice in (*self.figures, self.view):
            choice.edited.connect(self.show_answer)
        self.save_button.clicked.connect(self._save)

    def prepare(self, diagram: Diagram, netlist: Netlist) -> Mapping[str, Any]:
        known = targets(diagram)
        self.axes[0].target.offer((target, target) for target in known)
        self.axes[1].target.offer([("nothing else", ""), *((target, target) for target in known)])
        for choice in self.figures:
            choice.offer(figure_options(netlist))
        slid = [slider.get("set") for slider in diagram.sliders if slider.get("set") in known]
        timed = [target for target in known if target.endswith((".te", ".te.mean"))]
        first = next(iter([*slid, *diagram.parameters, *timed, *known]), None)
        figures = [*((MEASURE, name) for name in list(diagram.measures)[:1]), THROUGHPUT, WIP]
        shown = {"first": figures[0], "second": figures[1], "view": "plots"}
        return self.axes[0].defaults("x", first, 11) | self.axes[1].defaults("y", "", 6) | shown

    def follow_question(self) -> None:
        for axis in self.axes:
            axis.follow()
        self.save_button.setEnabled(self.answer is not None)

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        axes = [axis for axis in self.axes if axis.target.value()]
        vary = {axis.target.value(): axis.values(diagram) for axis in axes}
        if len(vary) < len(axes):
            raise InputError("choose two different values to vary.")
        return partial(sweep, diagram, vary)

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        results = [point.result for point in self.answer.points if point.result]
        refusals = [
            Note(Kind.INCOMPLETE, f"{_setting(point.values)}: {point.refused}")
            for point in self.answer.points
            if point.refused
        ]
        counts = {result.replications for result in results}
        count = max(counts)
        runs = f", {'up to ' * (len(counts) > 1)}{count:,} replications each"
        if count == 1:
            runs = ", one run each" if any(result.one_run for result in results) else ""
        text = f"{len(results):,} points on {results[0].engine}{runs}."
        if refusals:
            text += f" {len(refusals):,} more had no answer: see the notes."
        return text, [*refusals, *dict.fromkeys(note for result in results for note in result.notes)]

    def show_answer(self) -> None:
        tabled = self.view.value() == "table"
        self.table.setVisible(tabled)
        for plot, choice in zip(self.plots, self.figures, strict=True):
            plot.setVisible(not tabled)
            self._draw(plot, choice.value())
        if self.answer is None or not tabled:
            self.table.set_rows([], [])
            return
        figures = self._chosen()
        rows = []
        for values, result, refused in self.answer.points:
            cells = [_cell(result, figure) if result else None for figure in figures]
            rows.append(
                [
                    *values.values(),
                    *cells,
                    Cell(result.bottleneck or "none", tip=result.evidence) if result else refused,
                ]
            )
        self.table.set_rows([*self.answer.vary, *map(figure_label, figures), "Bottleneck"], rows)

    def rows(self) -> list[list[object]]:
        """Return the answer as a table of plain numbers, with every figure that the panel offers."""
        assert self.answer is not None
        netlist = next(point.result.netlist for point in self.answer.points if point.result)
        figures = [figure for _, figure in figure_options(netlist)]
        headings = [
            text for one in figures for text in (figure_label(one, netlist.time_unit), f"{figure_label(one)} ±")
        ]
        rows: list[list[object]] = [[*self.answer.vary, "Bottleneck", *headings]]
        for values, result, _ in self.answer.points:
            numbers = (
                [result.bottleneck, *(each for one in figures for each in figure_of(result, one))] if result else []
            )
            rows.append([*values.values(), *numbers])
        return rows

    def _chosen(self) -> list[Figure]:
        return list(dict.fromkeys(choice.value() for choice in self.figures if choice.value()))

    def _draw(self, plot: HeatMap, figure: Figure | None) -> None:
        plot.clear_cells()
        plot.clear_all("" if self.answer else "The sweep will be drawn here.")
        if self.answer is None or figure is None:
            return
        (x_name, xs), *others = self.answer.vary.items()
        values, widths = self.answer.grid(figure)
        factor, name = axis_for(figure, values, self.document.diagram.time_unit)
        values, widths = factor * values, factor * widths
        plot.set_labels(x_name, name)
        if not others:
            plot.set_curves([Curve(name, xs, values, dots=True, half_width=widths, listed=False)])
        elif self.view.value() == "curves":
            y_name, ys = others[0]
            picked = np.unique(np.linspace(0, len(ys) - 1, _MOST_CURVES).round().astype(int))
            curves = [Curve(f"{y_name} = {ys[at]:g}", xs, values[:, at], half_width=widths[:, at]) for at in picked]
            plot.set_curves(curves)
        else:
            plot.set_labels(x_name, others[0][0])
            plot.set_cells(xs, others[0][1], values, name)
        plot.fit()

    def _save(self) -> None:
        if path := ask_save_path(self, "Save the sweep", "sweep.csv", {".csv": "CSV", ".xlsx": "Excel workbook"}):
            try:
                write_rows(path, self.rows())
            except OSError as error:
                report_error(self, error, f"{path.name} could not be saved.")


def _cell(result: Result, figure: Figure) -> Cell | None:
    value = figure_of(result, figure)[0]
    return None if value is None else Cell(str(written(result, *figure)), value)


def _setting(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{target} = {value:g}" for target, value in values.items())
