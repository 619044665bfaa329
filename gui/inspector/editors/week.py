"""The picture of a week's shifts: a row for each day, and the hours across."""

from collections.abc import Callable
from itertools import groupby

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gui.common.style import mix
from gui.common.theme import themes
from solver.diagram.edits.shifts import DAY, DAYS, Shift, week_of

WEEK_HELP = "The week repeats. A run starts on Monday at 0:00."
_SLOT = 30  # A drag goes in steps of this many minutes.


class Week(QWidget):
    """With ``draws``, a drag across days and hours asks for a new shift."""

    drawn = Signal(object)  # A Shift.

    def __init__(self, shifts: Callable[[], list[Shift]], add_up: bool, draws: bool = False) -> None:
        super().__init__()
        self._shifts, self._add_up, self._draws = shifts, add_up, draws
        self._week: list[float] = []
        self._drag: list[tuple[int, int]] = []
        self._line = self.fontMetrics().height() + (6 if draws else -1)
        self.setFixedHeight(8 * self._line + 2)
        self.setCursor(Qt.CursorShape.CrossCursor if draws else Qt.CursorShape.ArrowCursor)

    def refresh(self) -> None:
        self._week = week_of(self._shifts(), self._add_up)
        self.setAccessibleName(f"{sum(map(bool, self._week)) / 60:g} working hours a week")
        self.update()

    def area(self, day: int, start: float, end: float) -> QRectF:
        left = self.fontMetrics().horizontalAdvance("Wed") + 6
        scale = (self.width() - left - 8) / DAY
        return QRectF(left + start * scale, (day + 1) * self._line, (end - start) * scale, self._line - 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, align, top = themes.current, Qt.AlignmentFlag, max(self._week, default=0) or 1
        with QPainter(self) as painter:
            font = painter.font()
            font.setPointSizeF(font.pointSizeF() * 0.85)
            painter.setFont(font)
            for day, name in enumerate(DAYS):
                row = self.area(day, 0, DAY)
                painter.fillRect(row, QColor(theme.paper))
                painter.setPen(QColor(theme.faint))
                painter.drawText(QRectF(0, row.top(), row.left(), row.height()), align.AlignVCenter, name)
            for hour in range(0, 25, 2 if self._draws else 6):
                x = self.area(0, 60 * hour, 0).left()
                painter.setPen(QColor(theme.grid))
                painter.drawLine(QPointF(x, self._line), QPointF(x, 8 * self._line - 2))
                painter.setPen(QColor(theme.faint))
                painter.drawText(QRectF(x - 20, 0, 40, self._line), align.AlignCenter, str(hour))
            painter.setPen(QColor(theme.ink))
            for day in range(7):
                start = 0
                for value, minutes in groupby(self._week[day * DAY : (day + 1) * DAY]):
                    bar = self.area(day, start, start := start + len(list(minutes)))
                    if value:
                        painter.fillRect(bar, QColor(mix(theme.paper, theme.accent, 0.2 + 0.3 * value / top)))
                    if value and painter.fontMetrics().horizontalAdvance(f"{value:g}") < bar.width():
                        painter.drawText(bar, align.AlignCenter, f"{value:g}")
            if shift := self._dragged():
                painter.setPen(QColor(theme.accent))
                first, last = (
                    self.area(day(shift.days), shift.start, shift.start + shift.length) for day in (min, max)
                )
                painter.drawRect(first.united(last))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._draws and event.button() == Qt.MouseButton.LeftButton:
            self._drag = [self._slot_at(event.position())] * 2

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag[1] = self._slot_at(event.position())
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        shift, self._drag = self._dragged(), []
        if shift:
            self.drawn.emit(shift)

    def _slot_at(self, point: QPointF) -> tuple[int, int]:
        row = self.area(0, 0, DAY)
        minute = _SLOT * round((point.x() - row.left()) / row.width() * DAY / _SLOT)
        return min(max(int(point.y() // self._line) - 1, 0), 6), min(max(minute, 0), DAY)

    def _dragged(self) -> Shift | None:
        if not self._drag:
            return None
        (first, last), (start, end) = map(sorted, zip(*self._drag, strict=True))
        return Shift(frozenset(range(first, last + 1)), start, end % DAY, 1) if start < end else None
