"""The figures in bold, and how sure each is."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QVBoxLayout, QWidget

from gui.common.widgets import Label
from solver.export.headline import Tile

_GAP = 18


class Headline(QWidget):
    """The tiles, in as many columns as fit."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.tiles: list[Tile] = []
        self._views: list[QWidget] = []
        self._columns = 0
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(_GAP)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_tiles(self, shown: list[Tile]) -> None:
        for view in self._views:
            self._grid.removeWidget(view)
            view.hide()
            view.deleteLater()
        self.tiles, self._views, self._columns = shown, [self._view(tile) for tile in shown], 0
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _view(self, tile: Tile) -> QWidget:
        view = QWidget(self)
        column = QVBoxLayout(view)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for text, tone in zip(tile, ("faint", "figure", "faint"), strict=True):
            if text:
                column.addWidget(part := Label(text, tone))
                part.setWordWrap(False)
                part.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        view.ensurePolished()
        return view

    def _arrange(self) -> None:
        widths = [view.sizeHint().width() + _GAP for view in self._views]

        def fits(count: int) -> bool:
            return sum(max(widths[column::count]) for column in range(count)) - _GAP <= self.width()

        columns = next(filter(fits, range(len(widths), 0, -1)), 1)
        if columns == self._columns:
            return
        self._columns = columns
        for place, view in enumerate(self._views):
            self._grid.removeWidget(view)
            self._grid.addWidget(view, *divmod(place, columns), Qt.AlignmentFlag.AlignTop)
            view.show()
        for column in range(self._grid.columnCount()):
            self._grid.setColumnStretch(column, int(column < columns))
