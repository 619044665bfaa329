"""Draws a level network: boxes that fill and drain, joined by arrows that carry their rates."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QHelpEvent, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QToolTip, QWidget

from gui.common.theme import themes
from gui.common.widgets import tooltip
from gui.plots.legend import small_font
from solver.export.models.level_network import written
from solver.markov.report.network import LevelNetwork, Rate

_WIDTH, _HEIGHT = 56, 40
_COLUMN, _ROW, _MARGIN = 116, 70, 14
_BEND = 11
_MOST_LABELLED = 6  # Rates for each level, beyond which their values would hide each other.


@dataclass(frozen=True)
class _Arrow:
    path: QPainterPath
    head: QPolygonF
    label: str
    place: QRectF
    meaning: str
    bounds: QRectF


class NetworkView(QWidget):
    """``brim`` is the level that fills a box."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.network: LevelNetwork | None = None
        self.levels: Sequence[float] = ()
        self.brim = 1.0
        self._boxes: list[QRectF] = []
        self._arrows: list[_Arrow] = []
        self.setAccessibleName("Level network")
        themes.changed.connect(self.update)

    def set_network(self, network: LevelNetwork) -> None:
        if network is self.network:
            return
        self.network = network
        self._boxes = [
            QRectF(_MARGIN + _COLUMN * level.column, _MARGIN + _ROW * level.row, _WIDTH, _HEIGHT)
            for level in network.levels
        ]
        names = [level.name for level in network.levels]
        self._arrows = [self._arrow(rate, names) for rate in network.rates if rate.source != rate.target]
        right, bottom = max(box.right() for box in self._boxes), max(box.bottom() for box in self._boxes)
        self.setFixedSize(int(right) + _MARGIN, int(bottom) + _MARGIN)
        self.update()

    def set_levels(self, levels: Sequence[float], brim: float) -> None:
        """Levels beyond the end of the list are empty."""
        self.levels, self.brim = levels, brim
        self.update()

    def meaning_at(self, point: QPointF) -> str:
        for index, box in enumerate(self._boxes):
            if box.contains(point) and self.network:
                level = self.network.levels[index]
                return "\n".join([f"{level.name} = {self._level(index):.6g}", *level.meaning.split("; ")]).strip()
        return next((arrow.meaning for arrow in self._arrows if arrow.place.contains(point)), "")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tooltip(self.meaning_at(QPointF(event.pos()))), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.network is None:
            return
        theme, exposed = themes.current, QRectF(event.rect())
        arrows = [arrow for arrow in self._arrows if arrow.bounds.intersects(exposed)]
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(small_font())
            for arrow in arrows:
                painter.strokePath(arrow.path, QPen(QColor(theme.faint), 1))
            for index, box in enumerate(self._boxes):
                if box.adjusted(-1, -1, 1, 1).intersects(exposed):
                    self._paint_box(painter, box, self.network.levels[index].name, self._level(index))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.faint))
            for arrow in arrows:
                painter.drawPolygon(arrow.head)
            painter.setPen(QColor(theme.ink))
            if len(self._arrows) <= _MOST_LABELLED * len(self._boxes):
                self._paint_labels(painter, arrows)

    def _level(self, index: int) -> float:
        return self.levels[index] if index < len(self.levels) else 0.0

    def _paint_box(self, painter: QPainter, box: QRectF, name: str, level: float) -> None:
        theme, water = themes.current, QColor(themes.current.accent)
        water.setAlpha(110)
        painter.fillRect(box, QColor(theme.paper))
        painter.fillRect(box.adjusted(0, _HEIGHT * (1 - min(1.0, level / self.brim)), 0, 0), water)
        painter.setPen(QPen(QColor(theme.ink), 1.3))
        painter.drawRect(box)
        name = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _WIDTH - 4)
        value = f"{level:.4f}" if 0.001 <= level < 1 else f"{level:.4g}" if level >= 1 else f"{level:.0e}"
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, f"{name}\n{value if level > 1e-14 else 0}")

    def _paint_labels(self, painter: QPainter, arrows: list[_Arrow]) -> None:
        for arrow in arrows:
            if arrow.label:
                painter.fillRect(arrow.place, QColor(themes.current.paper))
                painter.drawText(arrow.place, Qt.AlignmentFlag.AlignCenter, arrow.label)

    def _arrow(self, rate: Rate, names: list[str]) -> _Arrow:
        """Each arrow bends to its own left, so that two between the same boxes stay apart."""
        source, target = self._boxes[rate.source], self._boxes[rate.target]
        line = QLineF(source.center(), target.center())
        left = QPointF(line.dy(), -line.dx()) / line.length()
        between_boxes = line.length() > 1.1 * _COLUMN if line.dy() == 0 else line.dx() == 0 and line.length() > _ROW
        bend = line.center() + left * (_WIDTH * 1.3 if between_boxes else 2 * _BEND)
        start, end = _edge(source, bend), _edge(target, bend)
        path = QPainterPath(start)
        path.quadTo(bend, end)
        back = (bend - end) / QLineF(end, bend).length()
        side = QPointF(back.y(), -back.x()) * 3.2
        head = QPolygonF([end, end + back * 8 + side, end + back * 8 - side])

        value = written(rate.value, names)
        label = f"{value:.4g}" if isinstance(value, float) else "f(t)" if isinstance(value, dict) else str(value)
        metrics = QFontMetricsF(small_font())
        label = metrics.elidedText(label, Qt.TextElideMode.ElideRight, _COLUMN - _WIDTH - 16)
        place = QRectF(0, 0, metrics.horizontalAdvance(label) + 4, metrics.height() - 2)
        place.moveCenter(path.pointAtPercent(0.45 if line.dx() * line.dy() == 0 else 0.3))
        meaning = f"{names[rate.source]} → {names[rate.target]} at the rate {_in_words(value)}"
        return _Arrow(path, head, label, place, meaning, path.boundingRect().united(place).adjusted(-5, -5, 5, 5))


def _edge(box: QRectF, toward: QPointF) -> QPointF:
    """Return where the line from a box's centre toward a point leaves it."""
    way = toward - box.center()
    return box.center() + way / max(abs(way.x()) * 2 / _WIDTH, abs(way.y()) * 2 / _HEIGHT)


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        rows = value.get("steps") or value["points"]
        return ", ".join(f"{rate:g} at t = {time:g}" for time, rate in rows[:8]) + ", …" * (len(rows) > 8)
    return f"{value:g}" if isinstance(value, float) else str(value)
