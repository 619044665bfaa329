"""The examples as cards under the question that they answer, each with a picture of its diagram."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFont, QImage, QKeyEvent, QMouseEvent, QPainter, QPalette, QPen, QResizeEvent
from PySide6.QtWidgets import (
    QFrame,
    QListWidget,
    QMenu,
    QScrollArea,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
    QWidget,
)

from gui.common.raster import svg_image
from gui.common.theme import themes
from gui.common.widgets import Label, menu_text, tooltip
from solver.diagram.drawing.layout import laid_out
from solver.diagram.files.examples import Example, Variants, by_question
from solver.export.pictures.sheet import diagram_svg

_LEAST_WIDTH = 245
_PICTURE_HEIGHT = 84
_GAP = 6
_PADDING = 10
_TEXT_LINES = 5
_LINK_SIZE = QSize(100, 30)
_Index = QModelIndex | QPersistentModelIndex


def list_examples(menu: QMenu, examples: Iterable[Example], choose: Callable[[Example], object]) -> None:
    """Add an entry for each. An example's sentence shows as a tooltip and in the status bar."""
    menu.setToolTipsVisible(True)
    for example in examples:
        action = menu.addAction(menu_text(example.diagram.title), partial(choose, example))
        action.setStatusTip(example.summary)
        action.setToolTip(tooltip(example.summary))


class Gallery(QScrollArea):
    chosen = Signal(object)  # An ``Example``.

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, widgetResizable=True)
        self.groups = {question: Cards(question, models) for question, models in by_question().items()}
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 0, 12)
        column.setSpacing(0)
        for question, cards in self.groups.items():
            heading = Label(question, "figure")
            heading.setContentsMargins(_GAP, 10, 0, 2)
            column.addWidget(heading)
            column.addWidget(cards)
            cards.chosen.connect(self.chosen)
        column.addStretch()
        self.setWidget(page)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)


class Cards(QListWidget):
    """One question's cards. Pictures are drawn one at a time and only for those in view, so nothing waits for them.

    A card opens its first example. The link in its corner, or Space, lists the variants.
    """

    chosen = Signal(object)  # An ``Example``.

    def __init__(self, question: str, models: Sequence[Variants]) -> None:
        super().__init__()
        self.models = models
        self.examples = [variants[0] for variants in models]
        self._pictures: dict[str, QImage] = {}
        self._wanted: dict[str, Example] = {}
        self._drawing = QTimer(self, singleShot=True)
        self._drawing.timeout.connect(self._draw_next)
        self.setAccessibleName(question)
        self.setViewMode(QListWidget.ViewMode.IconMode)
        self.setMovement(QListWidget.Movement.Static)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMouseTracking(True)
        self.viewport().setBackgroundRole(QPalette.ColorRole.Window)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.setItemDelegate(_Card(self))
        for row, example in enumerate(self.examples):
            self.addItem(example.diagram.title)
            self.item(row).setToolTip(tooltip(example.diagram.description))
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
        columns = max(1, width // _LEAST_WIDTH)
        self.setGridSize(QSize(width // columns, height))
        self.setFixedHeight(height * -(-self.count() // columns) + 2)
        super().resizeEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        index = self.indexAt(point := event.position().toPoint())
        if event.button() == Qt.MouseButton.LeftButton and index.isValid() and index == self.currentIndex():
            self._choose(index, _link(self.visualRect(index)).contains(point))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space) and self.currentIndex().isValid():
            self._choose(self.currentIndex(), event.key() == Qt.Key.Key_Space)
        else:
            super().keyPressEvent(event)

    def _choose(self, index: QModelIndex, among_variants: bool) -> None:
        variants = self.models[index.row()]
        if not among_variants or len(variants) == 1:
            self.chosen.emit(variants[0])
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        list_examples(menu, variants, self.chosen.emit)
        menu.popup(self.viewport().mapToGlobal(_link(self.visualRect(index)).bottomLeft()))

    def _draw_next(self) -> None:
        if self._wanted and self.isVisible():
            example, theme = self._wanted.pop(next(iter(self._wanted))), themes.current
            image = svg_image(diagram_svg(laid_out(example.diagram), (), theme.ink, theme.paper, theme.product), 0.8)
            room = QSize(_LEAST_WIDTH - 2 * (_GAP + _PADDING), _PICTURE_HEIGHT) * self.devicePixelRatioF()
            image = image.scaled(room, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(self.devicePixelRatioF())
            self._pictures[example.name] = image
            self.update(self.model().index(self.examples.index(example), 0))
            self._drawing.start(0)

    def _forget_pictures(self) -> None:
        self._pictures.clear()
        self.viewport().update()


def _link(cell: QRect) -> QRect:
    """Return where a card names its variants."""
    link = QRect(cell.topLeft(), _LINK_SIZE)
    link.moveTopRight(cell.adjusted(0, _GAP, -_GAP - _PADDING, 0).topRight())
    return link


class _Card(QStyledItemDelegate):
    def __init__(self, cards: Cards) -> None:
        super().__init__(cards)
        self._cards = cards

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return self._cards.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        theme, example = themes.current, self._cards.examples[index.row()]
        card = option.rect.adjusted(_GAP, _GAP, -_GAP, -_GAP)
        lit = option.state & (QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_HasFocus)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.accent), 2) if lit else QPen(QColor(theme.grid), 1))
        painter.setBrush(QColor(theme.paper))
        painter.drawRoundedRect(QRectF(card).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
        inside = card.adjusted(_PADDING, _PADDING, -_PADDING, -_PADDING)
        if (picture := self._cards.picture(example)) is not None:
            place = QRect(inside.topLeft(), picture.deviceIndependentSize().toSize())
            place.moveCenter(QRect(inside.left(), inside.top(), inside.width(), _PICTURE_HEIGHT).center())
            painter.drawImage(place.topLeft(), picture)
        painter.setFont(option.font)
        painter.setPen(QColor(theme.accent))
        if (count := len(self._cards.models[index.row()])) > 1:
            corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(_link(option.rect), corner, f"{count} variants ▾")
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
