"""Each station's load against takt, as a bar chart: the line balance, before anything is run."""

from collections.abc import Mapping

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from gui.common.theme import themes

_MOST_BARS = 10
_VERTICAL = Qt.AlignmentFlag.AlignVCenter


class LoadChart(QWidget):
    """With no takt, the slowest station stands for it. Of many stations, it shows the most loaded."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Load of each station")
        self.title = ""
        self.loads: dict[str, float] = {}

    def show_loads(self, pace: Mapping[str, float], takt: float | None, unit: str) -> None:
        allowed = takt or max(pace.values(), default=1.0)
        shown = set(sorted(pace, key=pace.__getitem__)[-_MOST_BARS:])
        self.loads = {name: time / allowed for name, time in pace.items() if name in shown}
        against = f"a takt of {allowed:.4g} {unit}" if takt else f"the slowest, {allowed:.4g} {unit} a part"
        self.title = f"Load against {against}" if pace else ""
        self.setAccessibleDescription(", ".join(f"{name} {load:.0%}" for name, load in self.loads.items()))
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(320, self._row_height() * (len(self.loads) + 1) + 4)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.loads:
            return
        theme, metrics, height = themes.current, self.fontMetrics(), self._row_height()
        painter = QPainter(self)
        painter.setPen(QColor(theme.ink))
        painter.drawText(QRectF(0, 0, self.width(), height), _VERTICAL, self.title)
        left = min(max(map(metrics.horizontalAdvance, self.loads)) + 8, self.width() // 3)
        scale = (self.width() - left - metrics.horizontalAdvance(" 1000%")) / max(1.0, *self.loads.values())
        for row, (name, load) in enumerate(self.loads.items(), 1):
            top = row * height
            colour = theme.state("down" if load > 1 + 1e-9 else "busy")
            painter.fillRect(QRectF(left, top + 2, load * scale, height - 4), QColor(colour))
            label = metrics.elidedText(name, Qt.TextElideMode.ElideRight, left - 6)
            painter.drawText(QRectF(0, top, left, height), _VERTICAL, label)
            painter.drawText(
                QRectF(0, top, self.width(), height), _VERTICAL | Qt.AlignmentFlag.AlignRight, f"{load:.0%}"
            )
        painter.setPen(QPen(QColor(theme.ink), 1, Qt.PenStyle.DashLine))
        painter.drawLine(round(left + scale), height, round(left + scale), (len(self.loads) + 1) * height)

    def _row_height(self) -> int:
        return self.fontMetrics().height() + 3
