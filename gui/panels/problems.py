"""Everything that the compiler finds wrong, each a click away from its block, wire or step."""

from dataclasses import replace

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from gui.common.document import Document, Selection
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.common.theme import themes
from gui.common.widgets import Label
from solver.diagram.model import Diagram, Wire
from solver.diagram.problems import Problem
from solver.export.wording import problem_text


class ProblemsPanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self._problems: tuple[Problem, ...] = ()
        self.table = Table("No problems: the diagram is ready to run.")
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.row_clicked.connect(self._jump)
        self.table.row_activated.connect(self._jump)
        self.table.selectionModel().currentChanged.connect(self._describe)
        self._message = Label(tone="faint")
        self.remove_button = QPushButton("Remove this wire")
        self.remove_button.clicked.connect(self._remove_wire)
        foot = QHBoxLayout()
        foot.setContentsMargins(8, 4, 8, 4)
        foot.addWidget(self._message, 1)
        foot.addWidget(self.remove_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.table, 1)
        column.addLayout(foot)
        document.changed.connect(self.refresh)
        themes.changed.connect(self.refresh)

    def redraw(self) -> None:
        diagram, theme = self._document.diagram, themes.current
        self._problems = self._document.compilation.problems
        kinds = {True: Cell("Warning", colour=theme.warning), False: Cell("Error", colour=theme.error)}
        rows = [
            (kinds[problem.warning], _place(diagram, problem), _what(diagram, problem)) for problem in self._problems
        ]
        self.table.message = "No problems." if diagram.sheet.blocks else "Problems show here as you draw."
        self.table.set_rows(("Kind", "Where", "Problem") if rows else (), rows)
        self._describe()

    def _current(self) -> Problem | None:
        row = self.table.current_row()
        return None if row is None else self._problems[row]

    def _describe(self) -> None:
        problem = self._current()
        advice = "Click a problem to go to it. Errors stop a run; warnings do not." if self._problems else ""
        self._message.setText(_what(self._document.diagram, problem) if problem else advice)
        self.remove_button.setVisible(problem is not None and problem.wire is not None)

    def _jump(self, row: int) -> None:
        self._document.reveal_problem(self._problems[row])  # With no block, the inspector shows the settings.

    def _remove_wire(self) -> None:
        """A wire to a block that does not exist cannot be drawn, so this is the only place to delete it."""
        if (problem := self._current()) and problem.wire:
            (path, index), diagram = problem.wire, self._document.diagram
            sheet = diagram.sheet_at(path)
            without = replace(sheet, wires=sheet.wires[:index] + sheet.wires[index + 1 :])
            self._document.edit("Remove a wire", diagram.with_sheet(path, without), Selection())


def _place(diagram: Diagram, problem: Problem) -> str:
    if problem.product is not None:
        return _product_place(diagram, problem)
    if problem.wire is None:
        return "/".join(problem.block) or "The diagram"
    wire: Wire = diagram.sheet_at(problem.wire[0]).wires[problem.wire[1]]
    return "/".join((*problem.wire[0], f"{wire.source} → {wire.target}"))


def _product_place(diagram: Diagram, problem: Problem) -> str:
    assert problem.product is not None
    name = str(diagram.products[problem.product].get("name") or f"number {problem.product + 1}")
    return name if problem.step is None else f"{name}, step {problem.step + 1}"


def _what(diagram: Diagram, problem: Problem) -> str:
    if problem.product is not None:
        place = f"product {_product_place(diagram, problem)}: "
        problem = replace(problem, message=problem.message.removeprefix(place))
    return problem_text(problem, diagram, with_block=False)
