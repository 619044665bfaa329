"""A stacked bar for each row, with the row's name before it and its figure after it."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.common.theme import themes
from gui.common.widgets import tooltip
from gui.plots.legend import small_font
from solver.export.pictures.bars import Bar

_GAP = 8
_SWATCH = 10
_MIDDLE = Qt.AlignmentFlag.AlignVCenter


class Bars(QWidget):
    """The legend is made from the segments. The widget is as tall as its rows."""

    activated = Signal(str)  # The name of a row that was clicked.

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.bars: Sequence[Bar] = ()
        self._legend: list[tuple[str, str, QRectF]] = []
        self._top = 0.0
        self._metrics = QFontMetrics(small_font())
        self._line = self._metrics.height() + 4
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set_bars(self, bars: Sequence[Bar]) -> None:
        self.bars = bars
        self.setAccessibleDescription("; ".join(f"{bar.name}: {bar.tip or bar.figure}" for bar in bars))
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        bar = self._bar_at(event)
        self.setToolTip(tooltip(f"{bar.name}\n{bar.tip}") if bar and bar.tip else "")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if bar := self._bar_at(event):
            self.activated.emit(bar.name)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, metrics = themes.current, self._metrics
        left = min(max((metrics.horizontalAdvance(bar.name) for bar in self.bars), default=0) + 2, self.width() // 3)
        right = max((metrics.horizontalAdvance(bar.figure) for bar in self.bars), default=0) + 2
        length = max(self.width() - left - right - 2 * _GAP, 0)
        with QPainter(self) as painter:
            painter.setFont(small_font())
            painter.setPen(QColor(theme.ink))
            for label, colour, place in self._legend:
                painter.fillRect(QRectF(place.x(), place.center().y() - _SWATCH / 2, _SWATCH, _SWATCH), QColor(colour))
                painter.drawText(place.adjusted(_SWATCH + 4, 0, 0, 0), _MIDDLE, label)
            for number, bar in enumerate(self.bars):
                row = QRectF(0, self._top + number * self._line, self.width(), self._line)
                painter.drawText(row, _MIDDLE, metrics.elidedText(bar.name, Qt.TextElideMode.ElideMiddle, left))
                painter.drawText(row, _MIDDLE | Qt.AlignmentFlag.AlignRight, bar.figure)
                x = float(left + _GAP)
                painter.fillRect(QRectF(x, row.y() + 3, length, self._line - 6), QColor(theme.window))
                for _, colour, share in bar.segments:
                    painter.fillRect(QRectF(x, row.y() + 3, share * length, self._line - 6), QColor(colour))
                    x += share * length

    def _arrange(self) -> None:
        colours = {segment.label: segment.colour for bar in self.bars for segment in bar.segments}
        self._legend, x, y = [], 0.0, 0.0
        for label, colour in colours.items():
            width = _SWATCH + 4 + self._metrics.horizontalAdvance(label) + _GAP + 2
            if x and x + width > self.width():
                x, y = 0.0, y + self._line
            self._legend.append((label, colour, QRectF(x, y, width, self._line)))
            x += width
        self._top = y + self._line
        self.setFixedHeight(round(self._top) + len(self.bars) * self._line)
        self.update()

    def _bar_at(self, event: QMouseEvent) -> Bar | None:
        row = int((event.position().y() - self._top) // self._line)
        return self.bars[row] if 0 <= row < len(self.bars) else None
