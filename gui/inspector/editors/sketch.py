"""A small drawing of a value beside its fields: a distribution's density, or a schedule."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from gui.common.theme import themes
from palette.values.distributions import Duration
from palette.values.errors import BadValue
from palette.values.signals import LARGEST, Table

_POINTS = 160


@dataclass(frozen=True)
class Outline:
    """A curve from x = 0, drawn up to ``top``. ``mark`` is where a dashed line stands."""

    points: list[tuple[float, float]]
    top: float
    caption: str
    mark: float | None = None


def density(duration: Duration, x: float) -> float:
    """Return the density at x > 0 of a distribution that has a smooth one."""
    if duration.family == "pert":
        low, mode, high = duration.shape
        lean, u = 4 * (mode - low) / (high - low), (x - low) / (high - low)
        scale = 120 / (math.gamma(1 + lean) * math.gamma(5 - lean) * (high - low))
        return scale * math.pow(u, lean) * math.pow(1 - u, 4 - lean) if 0 <= u <= 1 else 0.0
    first, second = duration.shape
    if duration.family == "normal":
        bell = NormalDist(first, second)
        return bell.pdf(x) / (1 - bell.cdf(0))
    if duration.family == "lognormal":
        log = -(((math.log(x) - first) / second) ** 2) / 2 - math.log(x * second * math.sqrt(2 * math.pi))
    elif duration.family == "weibull":
        power = first * math.log(x / second)
        log = math.log(first / x) + power - math.exp(min(power, 700))
    else:
        log = (first - 1) * math.log(x / second) - x / second - math.lgamma(first) - math.log(second)
    return math.exp(min(log, 700))


def duration_outline(duration: Duration, unit: str) -> Outline:
    mean, limits = duration.mean, duration.shape
    caption = f"mean {mean:.4g} {unit}, cv {duration.cv:.3g}"
    if duration.base is not None:
        base = duration_outline(duration.base, unit)
        moved = [(x + limits[0], y) for x, y in base.points]
        return Outline([(moved[0][0], 0.0), *moved], base.top, caption, mean)
    if duration.family == "constant" or mean < 1 / LARGEST:
        points = [(mean, 0.0), (mean, 1.0), (mean, 0.0), (2 * mean or 1, 0.0)]
    elif duration.family in ("uniform", "triangular"):
        width = limits[-1] - limits[0]
        peak = [(x, 1 / width) for x in limits] if duration.family == "uniform" else [(limits[1], 2 / width)]
        points = [(limits[0], 0.0), *peak, (limits[-1], 0.0), (1.15 * limits[-1], 0.0)]
    elif duration.family in ("empirical", "weighted"):
        bins = np.linspace(min(limits), max(limits), min(30, 5 + int(len(limits) ** 0.5)))
        counts, edges = np.histogram(limits, np.unique(bins), density=True, weights=duration.probabilities or None)
        bars = [(float(x), float(y)) for y, sides in zip(counts, pairwise(edges), strict=True) for x in sides]
        points = [(min(limits), 0.0), *bars, (max(limits), 0.0), (1.15 * max(limits), 0.0)]
    else:  # The samples crowd round the mean, where a narrow distribution has all its mass.
        start, end = mean * max(0.0, 1 - 6 * duration.cv), mean * (1 + 4 * min(duration.cv, 1.5))
        start, end = (limits[0], limits[-1]) if duration.family == "pert" else (start, end)
        points = [(float(x), density(duration, x)) for x in np.linspace(start, end, _POINTS + 1)[1:]]
        points.append((max(end, 1.3 * mean), points[-1][1]))
    heights = [y for _, y in points]
    top = max(heights[4:] if duration.cv > 1 and len(heights) > _POINTS else heights)  # Cut a pole at 0 short.
    return Outline(points, top, caption, mean)


def schedule_outline(table: Table, until: float) -> Outline:
    """Draw two periods of a table that repeats, and of any other a little more than its rows."""
    rows = list(zip(table.times, table.values, strict=True))
    repeats = table.repeat < math.inf
    end = table.repeat if repeats else 1.25 * table.times[-1] or until
    rows.append((end, table.values[-1]))
    if not table.linear:
        rows = [(x, y) for (start, y), (stop, _) in pairwise(rows) for x in (start, stop)]
    if repeats:
        rows += [(x + end, y) for x, y in rows]
    top = max(table.values)
    return Outline(rows, top, f"peak {top:.4g}", end if repeats else None)


class Sketch(QWidget):
    def __init__(self, source: Callable[[], Outline], unit: Callable[[], str]) -> None:
        """``source`` raises ``BadValue`` while there is nothing to draw."""
        super().__init__()
        self._source, self._unit = source, unit
        self.outline: Outline | None = None
        self.setFixedHeight(84)

    def refresh(self) -> None:
        try:
            self.outline = self._source()
        except BadValue:
            self.outline = None
        self.setAccessibleName(self.outline.caption if self.outline else "")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, align = themes.current, Qt.AlignmentFlag
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme.grid))
            painter.setBrush(QColor(theme.paper))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
            font = painter.font()
            font.setPointSizeF(font.pointSizeF() * 0.9)
            painter.setFont(font)
            painter.setPen(QColor(theme.faint))
            if self.outline is None:
                painter.drawText(self.rect(), align.AlignCenter, "Nothing to draw yet")
                return
            words = QRectF(self.rect()).adjusted(8, 0, -8, -2)
            end = self.outline.points[-1][0]
            painter.drawText(words, align.AlignBottom | align.AlignLeft, "0")
            painter.drawText(words, align.AlignBottom | align.AlignRight, f"{float(f'{end:.3g}'):g} {self._unit()}")
            painter.drawText(words.adjusted(0, 2, 0, 0), align.AlignTop | align.AlignRight, self.outline.caption)
            line = painter.fontMetrics().height()
            self._draw_curve(painter, self.outline, words.adjusted(0, line + 3, 0, -line - 1))

    def _draw_curve(self, painter: QPainter, outline: Outline, area: QRectF) -> None:
        end, top = outline.points[-1][0] or 1.0, outline.top or 1.0

        def at(x: float, y: float) -> QPointF:
            return QPointF(area.left() + x / end * area.width(), area.bottom() - min(y / top, 1.0) * area.height())

        curve = [at(x, y) for x, y in outline.points]
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        if outline.mark is not None:
            painter.setPen(QPen(QColor(themes.current.faint), 1, Qt.PenStyle.DashLine))
            painter.drawLine(at(outline.mark, 0), at(outline.mark, top))
        wash = QColor(themes.current.accent)
        wash.setAlpha(45)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(wash)
        painter.drawPolygon(QPolygonF([at(outline.points[0][0], 0), *curve, area.bottomRight()]))
        painter.setPen(QPen(QColor(themes.current.accent), 1.5))
        painter.drawPolyline(QPolygonF(curve))
