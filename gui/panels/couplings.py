"""The diagram as coupled DEVS models. Only drawn models exchange messages; the line's blocks call each other."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QSplitter, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.common.widgets import Label
from solver.devs.network import Network
from solver.devs.refusals import uncountable
from solver.devs.report.couplings import Coupling, Model, couplings, models
from solver.devs.traits import TRAITS
from solver.diagram.problems import Problem
from solver.export.wording import problem_text
from solver.netlist.primitives import Netlist
from solver.run.engines import undeclared_feature, with_settings

_MAX_ROWS = 2000


class CouplingsPanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self._models: list[Model] = []
        self._couplings: list[Coupling] = []
        self._listed: list[Model] = []
        self.summary = Label(tone="faint")
        self.filter = QLineEdit(placeholderText="Filter by name", clearButtonEnabled=True)
        self.filter.setFixedWidth(190)
        self.filter.setAccessibleName("Filter the models")
        self.filter.textChanged.connect(self._show_models)
        self.models, self.couplings = Table(), Table()
        self.models.selectionModel().selectionChanged.connect(self._show_couplings)
        self.models.row_activated.connect(self._reveal)
        head = QHBoxLayout()
        head.setContentsMargins(8, 4, 8, 4)
        head.addWidget(self.summary, 1)
        head.addWidget(self.filter)
        tables = QSplitter(childrenCollapsible=False)
        for table in (self.models, self.couplings):
            table.horizontalHeader().setStretchLastSection(True)
            tables.addWidget(table)
        tables.setSizes([325, 545])
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(head)
        column.addWidget(tables, 1)
        document.changed.connect(self.refresh)

    def redraw(self) -> None:
        netlist = self._document.compilation.netlist
        self._models, self._couplings = [], []
        if netlist is None:
            self.models.message = "Mend the diagram's errors, listed under Problems, to see its DEVS models."
        elif problem := _refusal(netlist):
            self.models.message = problem_text(problem, self._document.diagram)
        else:
            network = Network(netlist)
            self._models = models(network)
            places = {model.name: place for place, model in enumerate(self._models)}
            self._couplings = sorted(couplings(network), key=lambda coupling: places.get(coupling.source, -1))
            self.models.message = "No model has that name." if self._models else "Draw and wire some blocks first."
        kinds = ", ".join(f"{kind} {count}" for kind, count in Counter(model.kind for model in self._models).items())
        self.summary.setText(
            f"Atomic models: {len(self._models)} ({kinds}). Couplings: {len(self._couplings)}."
            if self._models
            else "Drawn models exchange messages. The line's own blocks are compiled to direct calls."
        )
        self.couplings.setVisible(bool(self._models))
        self._show_models()

    def _show_models(self) -> None:
        wanted = self.filter.text().strip().casefold()
        self._listed = [model for model in self._models if wanted in model.name.casefold()]
        rows = [(model.name, Cell(model.kind, tip=f"{model.kind}: {model.role}")) for model in self._listed[:_MAX_ROWS]]
        self.models.set_rows(("Model", "Kind") if rows else (), _cut(rows, len(self._listed)))
        self._show_couplings()

    def _show_couplings(self) -> None:
        """List the couplings of the selected model, or else of all that are listed."""
        chosen = self._model_at(self.models.current_row()) if self.models.selectionModel().hasSelection() else None
        names = {model.name for model in ([chosen] if chosen else self._listed)}
        rows = [coupling for coupling in self._couplings if coupling.source in names or coupling.target in names]
        self.couplings.message = "No couplings."
        headings = ("From", "Port", "To", "Port", "Carries") if rows else ()
        self.couplings.set_rows(headings, _cut(rows[:_MAX_ROWS], len(rows)))

    def _model_at(self, row: int | None) -> Model | None:
        return self._listed[row] if row is not None and row < _MAX_ROWS else None

    def _reveal(self, row: int) -> None:
        if model := self._model_at(row):
            self._document.reveal(model.path)


def _refusal(netlist: Netlist) -> Problem | None:
    """Say why a netlist has no network of whole parts, whichever engine it is set to run on."""
    return undeclared_feature(with_settings(netlist, engine=TRAITS.name)) or uncountable(netlist)


def _cut(rows: Sequence[Sequence[Cell | str]], total: int) -> Sequence[Sequence[Cell | str]]:
    return [*rows, (f"{total - len(rows):,} more: use the filter",)] if total > len(rows) else rows
