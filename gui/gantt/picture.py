"""Painting a Gantt chart: a key, a row for each lane, and a time axis. The screen and picture files both use this."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QLineF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from gui.common.theme import Theme
from gui.gantt.bars import Bars, Span
from gui.gantt.looks import LOOKS, Paint, paint_for
from solver.devs.report.timeline import NO_PRODUCT, Activity
from solver.diagram.files.disk import write_bytes

_LEAST_ROW, _MOST_ROW = 17, 30
_PAD, _SWATCH = 8, 22
_LONGEST_NAME = 150
_MOST_KEYED_PRODUCTS = 12
_TICK_GAP = 90
_LEAST_BAR_PIXELS = 5  # On average. A denser lane is sampled once for each pixel.
_LEAST_LABELLED = 24
_Align = Qt.AlignmentFlag


@dataclass(frozen=True)
class Picture:
    """Some lanes, from ``first_lane`` on, over a span of time. A ``picked`` product stands out."""

    bars: Bars
    span: Span
    size: QSize
    font: QFont
    theme: Theme
    first_lane: int = 0
    picked: int | None = None
    cursor: float | None = None

    @cached_property
    def plot(self) -> QRectF:
        """The room for the bars."""
        names = {block: f"{block} {of}" for block, _, of, _ in self.bars.lanes}
        left = min(_LONGEST_NAME, max(map(self._metrics.horizontalAdvance, names.values()), default=0)) + 2 * _PAD
        top = max((place.bottom() for _, _, place in self._key), default=0) + 4
        width, height = self.size.width() - left - 2 * _PAD, self.size.height() - top - self._metrics.height() - 6
        return QRectF(left, top, max(1, width), max(1, height))

    @property
    def row(self) -> int:
        return int(max(_LEAST_ROW, min(_MOST_ROW, self.plot.height() / max(1, len(self.bars.lanes)))))

    @property
    def lanes(self) -> range:
        """The lanes that fit."""
        fitting = max(1, int(self.plot.height() // self.row))
        return range(self.first_lane, min(len(self.bars.lanes), self.first_lane + fitting))

    def time_at(self, x: float) -> float:
        return self.span.start + (x - self.plot.left()) / self.plot.width() * self.span.length

    def x_of(self, time: float) -> float:
        return self.plot.left() + (time - self.span.start) / self.span.length * self.plot.width()

    def lane_at(self, y: float) -> int | None:
        lane = self.first_lane + math.floor((y - self.plot.top()) / self.row)
        return lane if lane in self.lanes else None

    def height_for(self, lanes: int) -> int:
        return math.ceil(self.size.height() - self.plot.height()) + lanes * self.row

    def paint(self, painter: QPainter) -> None:
        theme, plot = self.theme, self.plot
        painter.setFont(self.font)
        painter.fillRect(0, 0, self.size.width(), self.size.height(), QColor(theme.paper))
        painter.setPen(QColor(theme.ink))
        for words, paint, place in self._key:
            paint.bars(painter, QRectF(0, round(place.center().y()) - 6, 0, 12), [(place.left(), _SWATCH)])
            painter.drawText(place.adjusted(_SWATCH + 5, 0, 0, 0), _Align.AlignVCenter, words)
        bottom = plot.top() + self.row * len(self.lanes)
        self._paint_axis(painter, bottom)
        for number, lane in enumerate(self.lanes):
            self._paint_lane(painter, lane, QRectF(plot.left(), plot.top() + number * self.row, plot.width(), self.row))
        if self.cursor is not None and self.span.start <= self.cursor <= self.span.end:
            painter.fillRect(QRectF(self.x_of(self.cursor) - 1, plot.top(), 2, bottom - plot.top()), QColor(theme.ink))

    def save(self, path: Path) -> None:
        """Write SVG or PNG, by the path's ending. Raises ``OSError``."""
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        if path.suffix.lower() == ".svg":
            generator = QSvgGenerator()
            generator.setOutputDevice(buffer)
            generator.setSize(self.size)
            generator.setViewBox(QRect(0, 0, self.size.width(), self.size.height()))
            generator.setResolution(round(self._metrics.fontDpi()))
            generator.setTitle("Gantt chart")
            generator.setDescription("")
            with QPainter(generator) as painter:
                self.paint(painter)
        else:
            image = QImage(self.size * 2, QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(2)
            with QPainter(image) as painter:
                self.paint(painter)
            image.save(buffer, "PNG")  # type: ignore[call-overload]
        write_bytes(path, bytes(buffer.data().data()))

    @cached_property
    def _metrics(self) -> QFontMetrics:
        return QFontMetrics(self.font)

    @cached_property
    def _key(self) -> list[tuple[str, Paint, QRectF]]:
        """The products and the activities that occur, set in rows."""
        bars, names = self.bars, [product.name for product in self.bars.netlist.products]
        keyed = bars.products[:_MOST_KEYED_PRODUCTS] if len(names) > 1 else []
        entries = [(self._elided(names[n], _LONGEST_NAME), paint_for(Activity.RUN, n, self.theme)) for n in keyed]
        paints = {
            "Load, unload" if activity in (Activity.LOAD, Activity.UNLOAD) else LOOKS[activity].words: activity
            for activity in bars.activities
        }
        entries += [(words, paint_for(a, NO_PRODUCT if keyed else 0, self.theme)) for words, a in paints.items()]
        x, y, placed = _PAD, 2, []
        for words, paint in entries:
            width = _SWATCH + 5 + self._metrics.horizontalAdvance(words) + 14
            if x > _PAD and x + width > self.size.width():
                x, y = _PAD, y + self._metrics.height() + 2
            placed.append((words, paint, QRectF(x, y, width, self._metrics.height() + 2)))
            x += width
        return placed

    def _elided(self, words: str, width: float) -> str:
        return self._metrics.elidedText(words, Qt.TextElideMode.ElideMiddle, int(width))

    def _paint_axis(self, painter: QPainter, bottom: float) -> None:
        span, height = self.span, self._metrics.height() + 4
        gap = max(_TICK_GAP, 1.3 * self._metrics.horizontalAdvance(f"{span.end:,.0f}.000"))
        rough = span.length * gap / self.plot.width()
        power = math.floor(math.log10(rough))
        step = next(size * 10.0**power for size in (1, 2, 5, 10) if size * 10.0**power >= rough)
        for number in range(math.ceil(span.start / step), math.floor(span.end / step) + 1):
            x, words = round(self.x_of(number * step)), f"{number * step:,.{max(0, -math.floor(math.log10(step)))}f}"
            painter.setPen(QColor(self.theme.grid))
            painter.drawLine(QLineF(x, self.plot.top(), x, bottom + 2))
            half = self._metrics.horizontalAdvance(words) / 2 + 1
            left = max(self.plot.left() - 5, min(x - half, self.size.width() - 2 * half))
            painter.setPen(QColor(self.theme.faint))
            painter.drawText(QRectF(left, bottom, 2 * half, height), _Align.AlignCenter, words)
        room = QRectF(_PAD, bottom, self.plot.left() - 2 * _PAD, height)
        painter.setPen(QColor(self.theme.faint))
        painter.drawText(room, _Align.AlignVCenter, self._elided(self.bars.netlist.time_unit, room.width()))

    def _paint_lane(self, painter: QPainter, lane: int, row: QRectF) -> None:
        bars, theme = self.bars, self.theme
        if bars.lanes[lane].number == 1:
            painter.setPen(QColor(theme.grid))
            painter.drawLine(QLineF(_PAD, row.top(), row.right(), row.top()))
        name = QRectF(_PAD, row.top(), row.left() - 2 * _PAD + 2, row.height())
        painter.setPen(QColor(theme.accent if bars.lanes[lane].is_operator else theme.ink))
        painter.drawText(name, _Align.AlignVCenter, self._elided(bars.lane_name(lane), name.width()))
        band, found = row.adjusted(0, 3, 0, -2), bars.within(lane, self.span)
        if len(found) * _LEAST_BAR_PIXELS > band.width():
            painter.drawImage(band, self._sampled(lane, math.ceil(band.width())))
        else:
            self._paint_bars(painter, band, found)

    def _paint_bars(self, painter: QPainter, band: QRectF, found: range) -> None:
        timeline, part = self.bars.timeline, slice(found.start, found.stop)
        times = np.array([timeline.start[part], timeline.end[part]]).clip(*self.span)
        lefts, rights = (band.left() + (times - self.span.start) / self.span.length * band.width()).round()
        widths = np.maximum(1, rights - lefts - (rights - lefts > 3))
        alike = defaultdict(list)
        for activity, product, *placed in zip(
            *(column.tolist() for column in (timeline.activity[part], timeline.product[part], lefts, widths)),
            found,
            strict=True,
        ):
            alike[activity, product].append(placed)
        for kind, bars in alike.items():
            paint = self._paint_of(*kind)
            paint.bars(painter, band, ((left, width) for left, width, _ in bars))
            painter.setPen(QColor("#ffffff" if _is_dark(paint.blend) else "#10151c"))
            for left, width, bar in bars if paint.is_plain else ():
                words = self.bars.subject(bar) if width > _LEAST_LABELLED else ""
                if words and self._metrics.horizontalAdvance(words) + 6 < width:
                    painter.drawText(QRectF(left, band.top(), width, band.height()), _Align.AlignCenter, words)

    def _paint_of(self, activity: int, product: int) -> Paint:
        return paint_for(activity, product, self.theme, self.picked not in (None, product))

    def _sampled(self, lane: int, width: int) -> QImage:
        """Return a lane as an image, three pixels high, of what it does at the middle of each column."""
        timeline, kinds = self.bars.timeline, len(Activity)
        found = self.bars.at(lane, self.span.start + (np.arange(width) + 0.5) / width * self.span.length)
        codes = np.where(found < 0, Activity.IDLE, timeline.activity[found] + kinds * timeline.product[found])
        distinct, places = np.unique(codes, return_inverse=True)
        colours = np.zeros((3, len(distinct)), np.uint32)
        for column, code in enumerate(distinct.tolist()):
            if code != Activity.IDLE:
                paint = self._paint_of(code % kinds, code // kinds)
                colours[1 if paint.thin else slice(None), column] = paint.blend.rgba()
        return QImage(colours[:, places].tobytes(), width, 3, QImage.Format.Format_ARGB32).copy()


def _is_dark(colour: QColor) -> bool:
    return 0.3 * colour.redF() + 0.59 * colour.greenF() + 0.11 * colour.blueF() < 0.5
