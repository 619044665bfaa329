"""The What matters most panel: a tornado chart of one figure against each input."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.table import Table
from gui.plots.diverging import DivergingBars, Row, Span
from gui.questions.figures import as_asked, axis_for_formula, figure_formulas
from gui.questions.measure_menu import measures_button
from gui.studies.fields import Formula, OneOf
from gui.studies.panel import Job, StudyPanel
from gui.studies.views import scrolled, show_text_rows
from solver.diagram.model import Diagram
from solver.engine.notes import Note
from solver.export.captions import caption_of
from solver.export.decisions import tornado_rows
from solver.netlist.primitives import Netlist
from solver.study.tornado import Tornado, tornado

_CHANGES = [(f"± {share:.0%}", share) for share in (0.05, 0.1, 0.2, 0.5)]
_LEGEND = [("With less of it", 0), ("With more of it", 1)]


class TornadoPanel(StudyPanel):
    key = "tornado"
    action = "Rank the inputs"
    invitation = "See which inputs move a figure most. Each is lowered and raised in turn, and a count by at least one."
    explores = True
    answer: Tornado | None

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        self.formula = self.field("formula", Formula("Figure", letters=14))
        self.change = self.field("change", OneOf("Change", _CHANGES, letters=5))
        self.view = self.field("view", OneOf("Show as", [("Chart", "chart"), ("Table", "table")], letters=5))
        self.chart, self.table = DivergingBars(), Table("Each input will be listed here.")
        self.lay_out_in_a_row(
            "by their effect on",
            self.formula,
            measures_button(document),
            "when changed by",
            self.change,
            after=[self.view],
        )
        self._chart_area = scrolled(self.chart)
        self.views.addWidget(self._chart_area)
        self.views.addWidget(self.table)
        self.views.setSizes([800, 800])
        self.view.edited.connect(self.show_answer)
        self._about = document.diagram

    def prepare(self, diagram: Diagram, netlist: Netlist) -> Mapping[str, Any]:
        self.formula.offer(options := figure_formulas(netlist))
        return {"formula": options[0][1] if options else None, "change": 0.1, "view": "chart"}

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        self._about = diagram
        return partial(tornado, diagram, as_asked(diagram, self.formula.needed()), change=self.change.value())

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        widest = self.answer.bars[0].target
        sentence = self.answer.sentence.replace(f"{widest} matters", f"{caption_of(self._about, widest)} matters", 1)
        return sentence, self.answer.notes

    def show_answer(self) -> None:
        answer, tabled = self.answer, self.view.value() == "table"
        self.table.setVisible(tabled)
        self._chart_area.setVisible(not tabled)
        texts = tornado_rows(answer) if answer else []
        show_text_rows(self.table, texts[:1] + [[caption_of(self._about, name), *rest] for name, *rest in texts[1:]])
        self.chart.clear_all("" if answer else "The tornado chart will be drawn here.")
        if answer is None:
            self.chart.set_rows([])
            return
        factor, label = axis_for_formula(self._about, answer.formula, answer.base.mean)
        rows = []
        for bar in answer.bars:
            changes = [(colour, end.change) for colour, end in enumerate((bar.low, bar.high)) if end.change]
            spans = [Span(factor * each.mean, factor * (each.half_width or 0.0), colour) for colour, each in changes]
            name = caption_of(self._about, bar.target, with_unit=True)
            rows.append(Row(f"{name}, {bar.low.value:.4g} to {bar.high.value:.4g}", spans))
        self.chart.set_labels(label, "")
        self.chart.set_rows(rows, factor * answer.base.mean, _LEGEND)
