"""The Gantt chart as a widget: the wheel zooms, a drag pans, a click moves the playback's cursor."""

import math

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QToolTip, QWidget

from gui.common.theme import themes
from gui.common.widgets import tooltip
from gui.gantt.bars import Bars, Span
from gui.gantt.picture import Picture
from gui.plots.legend import small_font

ZOOM_STEP = 1.4
_LEAST_DRAG = 4
_EMPTY = "Run the diagram with whole parts, and what each machine and operator does is shown here."


class Chart(QAbstractScrollArea):
    """It follows the latest time, or the cursor, until the user pans away from it."""

    time_clicked = Signal(float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.bars: Bars | None = None
        self._cursor: float | None = None
        self._picked: int | None = None
        self._length: float | None = None  # As the user has zoomed it.
        self._end: float | None = None  # As the user has panned it.
        self._grip: tuple[QPointF, Span, int] | None = None
        self._dragged = False
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Gantt chart")
        themes.changed.connect(self.viewport().update)

    @property
    def span(self) -> Span:
        if self.bars is None:
            return Span(0, 1)
        whole = self.bars.whole
        length = min(whole.length, self._length or self.bars.legible_length)
        end = whole.end if self._end is None else max(whole.start + length, min(whole.end, self._end))
        return Span(end - length, end)

    @property
    def picture(self) -> Picture | None:
        if self.bars is None:
            return None
        size, first = self.viewport().size(), self.verticalScrollBar().value()
        return Picture(self.bars, self.span, size, small_font(), themes.current, first, self._picked, self._cursor)

    def show_bars(self, bars: Bars | None, cursor: float | None, picked: int | None) -> None:
        moved = cursor != self._cursor
        self.bars, self._cursor, self._picked = bars, cursor, picked
        if moved and cursor is not None and not self.span.start <= cursor <= self.span.end:
            self._end = cursor + self.span.length / 2
        self._fit_lanes()

    def start_afresh(self) -> None:
        self._length = self._end = None
        self.viewport().update()

    def show_all(self) -> None:
        self._length, self._end = math.inf, None
        self.viewport().update()

    def zoom(self, factor: float, about: float | None = None) -> None:
        """Zoom about a time: by default the cursor if it is on show, or else the right edge."""
        span = self.span
        if about is None:
            about = self._cursor if self._cursor is not None and span.start <= self._cursor <= span.end else span.end
        self._length = max(span.length / factor, 1e-9 * abs(span.end), 1e-12)
        self._pan_to(about + (span.end - about) * self._length / span.length)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            if picture := self.picture:
                picture.paint(painter)
            else:
                painter.fillRect(self.viewport().rect(), QColor(themes.current.paper))
                painter.setPen(QColor(themes.current.faint))
                painter.drawText(
                    self.viewport().rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, _EMPTY
                )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_lanes()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tooltip(self.tip(QPointF(event.pos()))), self.viewport())
            return True
        return super().viewportEvent(event)

    def tip(self, pixel: QPointF) -> str:
        if (picture := self.picture) is None or (lane := picture.lane_at(pixel.y())) is None:
            return ""
        if pixel.x() < picture.plot.left():
            return picture.bars.lane_name(lane)
        return picture.bars.describe(lane, picture.time_at(pixel.x()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Over the names, the wheel scrolls the lanes."""
        picture, turn = self.picture, event.angleDelta()
        if picture is None or event.position().x() < picture.plot.left():
            super().wheelEvent(event)
        elif abs(turn.x()) > abs(turn.y()) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._pan_to(picture.span.end - (turn.x() or turn.y()) / 1200 * picture.span.length)
        else:
            self.zoom(ZOOM_STEP ** (turn.y() / 120), picture.time_at(event.position().x()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip, self._dragged = (event.position(), self.span, self.verticalScrollBar().value()), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip and (picture := self.picture):
            pressed_at, span, first = self._grip
            moved = event.position() - pressed_at
            if self._dragged or moved.manhattanLength() >= _LEAST_DRAG:
                self._dragged, self._length = True, span.length
                self.verticalScrollBar().setValue(first - round(moved.y() / picture.row))
                self._pan_to(span.end - moved.x() / picture.plot.width() * span.length)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked, self._grip = self._grip and not self._dragged and event.button() == Qt.MouseButton.LeftButton, None
        if clicked and (picture := self.picture) and picture.plot.contains(event.position()):
            self.time_clicked.emit(picture.time_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        span = self.span
        match event.key():
            case Qt.Key.Key_Plus | Qt.Key.Key_Equal:
                self.zoom(ZOOM_STEP)
            case Qt.Key.Key_Minus:
                self.zoom(1 / ZOOM_STEP)
            case Qt.Key.Key_Left | Qt.Key.Key_Right:
                self._pan_to(span.end + span.length / (8 if event.key() == Qt.Key.Key_Right else -8))
            case Qt.Key.Key_Home | Qt.Key.Key_End:
                self._pan_to(math.inf if event.key() == Qt.Key.Key_End else -math.inf)
            case _:
                super().keyPressEvent(event)

    def _pan_to(self, end: float) -> None:
        self._end = end if self.bars and end < self.bars.whole.end else None
        self.viewport().update()

    def _fit_lanes(self) -> None:
        picture = self.picture
        fitting = max(1, int(picture.plot.height() // picture.row)) if picture else 1
        self.verticalScrollBar().setRange(0, max(0, len(picture.bars.lanes) - fitting) if picture else 0)
        self.verticalScrollBar().setPageStep(fitting)
        self.viewport().update()
