"""The Products panel: the products on the left, and the route of the current one on the right."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QHeaderView, QLayout, QSplitter, QVBoxLayout, QWidget

from gui.common.document import BlockRequest, Document
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.forms.controls import button
from gui.forms.entries import Verdict
from gui.forms.form import Remark
from gui.forms.grid import Grid, clipboard_rows
from gui.forms.places import as_mapping
from gui.forms.row_tools import RowTools
from gui.inspector.editors.duration import TYPING_HELP, distribution_button
from gui.inspector.pages.compiler_remark import SETTLE_MS
from gui.products.picking import with_block_picked
from gui.products.product_cells import Products
from gui.products.step_cells import Steps
from palette.block_type import Role
from solver.diagram.edits.pasting import with_routing_sheet
from solver.diagram.edits.products import product_names
from solver.diagram.edits.routes import steps_of
from solver.diagram.edits.stations import add_work_centres
from solver.diagram.problems import BlockPath, Problem
from solver.export.wording import problem_text

_EMPTY = "There is one kind of part, which follows the wires. Add products, or paste a routing sheet."
_NO_ROUTE = "With no steps, {name} follows the wires. To give it a route, click its machines in order."
_PASTE_HELP = "Paste a routing sheet: a row for each step, with its product, its block and its time."
_PICK_HELP = "Click the blocks of the route in order, on the canvas. A click on a source adds the product to its mix."
_NAME_WIDTH, _PADDING = 94, 17


class ProductsPanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._products = document, Products(document)
        self._steps = Steps(self._products)
        self._problems: list[Problem] = []
        self._is_saying = False
        self._request: BlockRequest | None = None
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settle.timeout.connect(self._take_problems)
        self.products, self.steps, self.remark = Grid(self._products), Grid(self._steps), Remark()
        self.steps.verticalHeader().show()
        self.pick_button = button("Click the route", self._toggle_picking, "cursor-default-click-outline", _PICK_HELP)
        self.pick_button.setCheckable(True)
        self.missing_button = button("Add the missing stations", self._add_missing, "plus")
        self._tools = RowTools(self.products, self._products, "product"), RowTools(self.steps, self._steps, "step")
        paste = button("Paste sheet", self._paste_sheet, "content-paste", _PASTE_HELP)
        self._route = _side(self._tools[1].bar(self.pick_button, distribution_button(self.steps)), self.steps)
        sides = QSplitter()
        sides.setHandleWidth(1)
        sides.setChildrenCollapsible(False)
        sides.addWidget(_side(self._tools[0].bar(paste), self.products))
        sides.addWidget(self._route)
        sides.setSizes([350, 515])
        foot = QHBoxLayout()
        foot.setContentsMargins(8, 3, 8, 3)
        foot.addWidget(self.remark, 1)
        foot.addWidget(self.missing_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(sides, 1)
        column.addLayout(foot)
        for grid in (self.products, self.steps):
            grid.judged.connect(self._say)
        self.products.selectionModel().currentRowChanged.connect(self._follow_row)
        document.changed.connect(self._follow_diagram)
        document.product_changed.connect(self._follow_picked)
        document.step_requested.connect(self.show_step)
        document.block_request_changed.connect(self._follow_request)

    def redraw(self) -> None:
        count = self._products.count()
        self._steps.product = max(0, min(self._steps.product, count - 1))
        self.products.refresh()
        if count and self.products.currentIndex().row() != self._steps.product:
            self.products.go_to(self._steps.product, self.products.currentIndex().column())
        self._document.pick_product(self._steps.product if count else None)
        self._route.setEnabled(bool(count))
        self.missing_button.setVisible(bool(self._missing()))
        _fit(self.products, stretching=None)
        self.steps.refresh()
        _fit(self.steps, stretching=1)
        self._settle.start()

    def show_step(self, product: int, step: int | None) -> None:
        self._turn_to(product)
        if step is not None:
            self.steps.go_to(step)
        (self.products if step is None else self.steps).setFocus()

    def hideEvent(self, event: QHideEvent) -> None:
        self._stop_picking()
        self._document.pick_product(None)

    def _follow_diagram(self) -> None:
        self._problems, self._steps.faults = [], {}
        if not self._products.count():
            self._stop_picking()
        self.refresh()

    def _follow_row(self) -> None:
        if self.products.currentIndex().isValid():
            self._turn_to(self.products.currentIndex().row())

    def _follow_picked(self) -> None:
        if self._document.product is not None:
            self._turn_to(self._document.product)

    def _turn_to(self, product: int) -> None:
        if product != self._steps.product:
            self._stop_picking()
            self._steps.product, self._steps.faults = product, {}
            self.steps.selectionModel().clear()
            self.refresh()

    def _take_problems(self) -> None:
        if self.isVisible():
            self._problems = [p for p in self._document.compilation.problems if p.product is not None]
            own = (p for p in self._problems if p.product == self._steps.product and not p.warning)
            self._steps.faults = {
                p.step: p.message.partition(f"step {p.step + 1}: ")[2] for p in own if p.step is not None
            }
            self.steps.rows.refresh()
            self.steps.viewport().update()
            if not self._is_saying:
                self._say(Verdict())

    def _say(self, verdict: Verdict) -> None:
        """With nothing to say about a cell, tell of a problem, the current product's first, or else give advice."""
        self._is_saying = bool(verdict.message)
        problem = min(self._problems, key=lambda p: (p.product != self._steps.product, p.warning), default=None)
        if verdict.message or problem is None:
            self.remark.say(verdict if verdict.message else Verdict(self._advice()))
            return
        cure = ' Give it a weight under "Mix".' if problem.message.endswith("no source brings it.") else ""
        self.remark.say(Verdict(problem_text(problem) + cure, wrong=True))
        self.remark.set_tone("warning" if problem.warning else "error")

    def _name(self) -> str:
        return "".join(product_names(self._document.diagram)[self._steps.product :][:1])

    def _advice(self) -> str:
        if not self._products.count():
            return _EMPTY
        return TYPING_HELP if self._steps.count() else _NO_ROUTE.format(name=self._name())

    def _missing(self) -> list[str]:
        """List the blocks that routes name, and that no sheet has."""
        survey = self._products.survey
        named = (as_mapping(step).get("at") for product in survey.diagram.products for step in steps_of(product))
        known = {path[-1] for path in survey.blocks}
        names = dict.fromkeys(name for name in named if isinstance(name, str) and name.strip())
        return [name for name in names if name not in known and survey.find(name) is None]

    def _add_missing(self) -> None:
        self.steps.attempt("Add stations", lambda diagram: add_work_centres(diagram, self._missing()))

    def _paste_sheet(self) -> None:
        self.products.attempt("Paste routes", lambda diagram: with_routing_sheet(diagram, clipboard_rows()))

    def _toggle_picking(self) -> None:
        if self._request is not None:
            self._stop_picking()
            return
        self._request = BlockRequest(
            f"Click the steps of {self._name()} in order. A ground ends the route.", self._take
        )
        self._document.request_blocks(self._request)

    def _stop_picking(self) -> None:
        if self._request is not None:
            self._document.request_blocks(None)

    def _follow_request(self) -> None:
        if self._document.block_request is not self._request:
            self._request = None
        self.pick_button.setChecked(self._request is not None)

    def _take(self, path: BlockPath) -> None:
        if self.steps.attempt("Add step", lambda diagram: with_block_picked(diagram, self._steps.product, path)):
            self.steps.scrollToBottom()
            if self._document.diagram.block_at(path).role is Role.GROUND:
                self._stop_picking()


def _side(bar: QLayout, grid: Grid) -> QWidget:
    side = QWidget()
    column = QVBoxLayout(side)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    column.addLayout(bar)
    column.addWidget(grid, 1)
    return side


def _fit(grid: Grid, stretching: int | None) -> None:
    """Make new columns as wide as their headings, and give one the room that is left. Dragged widths stay."""
    header, width = grid.horizontalHeader(), grid.fontMetrics().horizontalAdvance
    header.setStretchLastSection(stretching is None)
    for column, (heading, _) in enumerate(grid.cells.headings()):
        if column != stretching and header.sectionResizeMode(column) != QHeaderView.ResizeMode.Interactive:
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Interactive)
            fitting = min(max(map(width, heading.split("\n"))) + _PADDING, _NAME_WIDTH)
            header.resizeSection(column, fitting if column else _NAME_WIDTH)
