"""The examples as cards, each with a picture of its diagram."""

from collections.abc import Sequence
from itertools import groupby, zip_longest

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFont, QImage, QKeyEvent, QPainter, QPalette, QPen, QResizeEvent
from PySide6.QtWidgets import QFrame, QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from gui.common.raster import svg_image
from gui.common.theme import themes
from gui.common.widgets import tooltip
from solver.diagram.drawing.layout import laid_out
from solver.diagram.files.examples import Example, examples
from solver.export.pictures.sheet import diagram_svg

_LEAST_WIDTH = 245
_PICTURE_HEIGHT = 84
_GAP = 6
_PADDING = 10
_TEXT_LINES = 5
_Index = QModelIndex | QPersistentModelIndex


class Gallery(QListWidget):
    """Pictures are drawn one at a time and only for the cards in view, so the window is usable at once."""

    chosen = Signal(object)  # An ``Example``.

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.examples = _taking_turns(examples())
        self._pictures: dict[str, QImage] = {}
        self._wanted: dict[str, Example] = {}
        self._drawing = QTimer(self, singleShot=True)
        self._drawing.timeout.connect(self._draw_next)
        self.setAccessibleName("Examples")
        self.setViewMode(QListWidget.ViewMode.IconMode)
        self.setMovement(QListWidget.Movement.Static)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalScrollBar().setSingleStep(24)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMouseTracking(True)
        self.viewport().setBackgroundRole(QPalette.ColorRole.Window)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.setItemDelegate(_Card(self))
        for row, example in enumerate(self.examples):
            self.addItem(example.diagram.title)
            self.item(row).setToolTip(tooltip(example.diagram.description))
        self.clicked.connect(self._choose)
        themes.changed.connect(self._forget_pictures)

    def picture(self, example: Example) -> QImage | None:
        if example.name not in self._pictures:
            self._wanted[example.name] = example
            self._drawing.start(0)
        return self._pictures.get(example.name)

    def resizeEvent(self, event: QResizeEvent) -> None:
        width = self.viewport().width() - 2
        text = self.fontMetrics().lineSpacing() * _TEXT_LINES + 4
        height = _PICTURE_HEIGHT + text + 3 * _PADDING + 2 * _GAP
        self.setGridSize(QSize(width // max(1, width // _LEAST_WIDTH), height))
        super().resizeEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._choose(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _choose(self, index: QModelIndex) -> None:
        self.chosen.emit(self.examples[index.row()])

    def _draw_next(self) -> None:
        if self._wanted and self.isVisible():
            example, theme = self._wanted.pop(next(iter(self._wanted))), themes.current
            image = svg_image(diagram_svg(laid_out(example.diagram), ink=theme.ink, paper=theme.paper), 0.8)
            room = QSize(_LEAST_WIDTH - 2 * (_GAP + _PADDING), _PICTURE_HEIGHT) * self.devicePixelRatioF()
            image = image.scaled(room, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(self.devicePixelRatioF())
            self._pictures[example.name] = image
            self.update(self.model().index(self.examples.index(example), 0))
            self._drawing.start(0)

    def _forget_pictures(self) -> None:
        self._pictures.clear()
        self.viewport().update()


def _taking_turns(by_engine: Sequence[Example]) -> list[Example]:
    """Let the engines take turns, so that the first row shows all that Wipscope does."""
    columns = [list(column) for _, column in groupby(by_engine, key=lambda example: example.engine)]
    return [example for row in zip_longest(*columns) for example in row if example]


class _Card(QStyledItemDelegate):
    def __init__(self, gallery: Gallery) -> None:
        super().__init__(gallery)
        self._gallery = gallery

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return self._gallery.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        theme, example = themes.current, self._gallery.examples[index.row()]
        card = option.rect.adjusted(_GAP, _GAP, -_GAP, -_GAP)
        lit = option.state & (QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_HasFocus)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.accent), 2) if lit else QPen(QColor(theme.grid), 1))
        painter.setBrush(QColor(theme.paper))
        painter.drawRoundedRect(QRectF(card).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
        inside = card.adjusted(_PADDING, _PADDING, -_PADDING, -_PADDING)
        if (picture := self._gallery.picture(example)) is not None:
            place = QRect(inside.topLeft(), picture.deviceIndependentSize().toSize())
            place.moveCenter(QRect(inside.left(), inside.top(), inside.width(), _PICTURE_HEIGHT).center())
            painter.drawImage(place.topLeft(), picture)
        painter.setFont(option.font)
        painter.setPen(QColor(theme.accent))
        painter.drawText(inside.adjusted(0, -4, 0, 0), Qt.AlignmentFlag.AlignRight, example.engine)
        words, bold = inside.adjusted(0, _PICTURE_HEIGHT + _PADDING, 0, 2), QFont(option.font)
        bold.setWeight(QFont.Weight.DemiBold)
        words.setTop(_paint_fitted(painter, example.diagram.title, words, bold, theme.ink) + 4)
        _paint_fitted(painter, example.summary, words, option.font, theme.faint)
        painter.restore()


def _paint_fitted(painter: QPainter, text: str, area: QRect, font: QFont, colour: str) -> int:
    """Paint as many words as there is room for, and return where they end."""
    painter.setFont(font)
    painter.setPen(QColor(colour))
    words, wrap = text.split(), Qt.TextFlag.TextWordWrap
    while (used := painter.boundingRect(area, wrap, text)).height() > area.height() and words:
        words.pop()
        text = " ".join(words) + "…"
    painter.drawText(area, wrap, text)
    return used.bottom()
