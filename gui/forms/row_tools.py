"""Adding, removing and moving the rows of a grid: by its buttons, its menu and its keys."""

from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from gui.forms.cells import Rows
from gui.forms.controls import button, icon_button
from gui.forms.fields import commit_typing
from gui.forms.grid import Grid


class RowTools:
    """``noun`` is what a row is: a step, a station."""

    def __init__(self, grid: Grid, rows: Rows, noun: str) -> None:
        self._grid, self._rows, self._noun = grid, rows, noun
        grid.offer(f"Insert {noun} below", "Ctrl+Shift+=", self.insert)
        grid.offer(f"Remove {noun}s", "Shift+Del", self.remove)

    def buttons(self, ordered: bool = True) -> list[QToolButton]:
        help = f"Remove the selected {self._noun}s, or else the last one."
        made = [icon_button("table-row-remove", help, self.remove)]
        for word, step in (("up", -1), ("down", 1)) if ordered else ():
            self._grid.offer(f"Move {word}", f"Alt+{word}", partial(self.move, step))
            made.append(icon_button(f"arrow-{word}", f"Move the {self._noun} {word}.", partial(self.move, step)))
        return made

    def bar(self, *more: QWidget) -> QHBoxLayout:
        """Return all the buttons in a row, to stand over the grid."""
        help = f"Add a {self._noun} after the selected one, or else at the end."
        row = QHBoxLayout()
        row.setContentsMargins(6, 4, 6, 4)
        row.setSpacing(4)
        for widget in (button(f"Add {self._noun}", self.insert, "plus", help), *self.buttons(), *more):
            row.addWidget(widget)
        row.addStretch(1)
        return row

    def append(self) -> None:
        self._add(self._rows.count())

    def insert(self) -> None:
        self._add(1 + max(self._grid.selected_rows(), default=self._rows.count() - 1))

    def remove(self) -> None:
        commit_typing(self._grid)
        if self._rows.count():
            gone = set(self._grid.selected_rows()) or {self._rows.count() - 1}
            column = self._grid.currentIndex().column()
            if self._grid.attempt(f"Remove {self._noun}s", lambda diagram: self._rows.removed(diagram, gone)):
                self._grid.go_to(min(gone), column)

    def move(self, step: int) -> None:
        commit_typing(self._grid)
        row, column = self._grid.currentIndex().row(), self._grid.currentIndex().column()
        upper = min(row, row + step)
        if upper >= 0 and upper + 1 < self._rows.count():
            moved = self._grid.attempt(f"Move {self._noun}", lambda diagram: self._rows.swapped(diagram, upper))
            if moved:
                self._grid.go_to(row + step, column)

    def _add(self, place: int) -> None:
        if self._grid.attempt(f"Add {self._noun}", lambda diagram: self._rows.added(diagram, place)):
            self._grid.go_to(place)
            self._grid.setFocus()
