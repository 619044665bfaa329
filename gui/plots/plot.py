"""The one plot widget: themed, with plain-text labels, a legend, a cursor that reads values, and export."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication, QFrame, QMenu, QWidget

from gui.common.theme import themes
from gui.plots import pictures
from gui.plots.legend import Legend, LegendEntry, paint_readout, small_font, veil
from solver.export.numbers import figure


@dataclass(frozen=True, eq=False)
class Curve:
    """Values over a rising ``x``. An empty label keeps it out of the legend.

    ``colour`` is an index into the theme's series, which follows the theme, or a fixed colour; by default it is
    the curve's place in the plot. ``steps`` holds each value until the next, ``dots`` marks the points, and
    ``half_width`` draws a band round the curve. One that is not ``listed`` is named only by the cursor, and
    one that is not ``joined`` has only its dots.
    """

    label: str
    x: ArrayLike
    y: ArrayLike
    colour: int | str | None = None
    dashed: bool = False
    steps: bool = False
    dots: bool = False
    half_width: ArrayLike | None = None
    listed: bool = True
    joined: bool = True

    def at(self, x: float) -> float:
        """Return the value that the cursor reads, or NaN beyond the ends."""
        xs, ys = np.asarray(self.x, float), np.asarray(self.y, float)
        if not self.joined or not len(xs) or not xs[0] <= x <= xs[-1]:
            return np.nan
        return float(ys[np.searchsorted(xs, x, side="right") - 1] if self.steps else np.interp(x, xs, ys))


class _Axis(pg.AxisItem):
    def boundingRect(self) -> QRectF:
        """Leave room for the labels at both ends, which pyqtgraph drops when there is a grid."""
        area: QRectF = super().boundingRect()
        return area.adjusted(-20, 0, 20, 0) if self.orientation == "bottom" else area.adjusted(0, -8, 0, 8)


class Plot(pg.PlotWidget):
    """Give it curves and marks. Bars, images and other pyqtgraph items go in with ``addItem``.

    The wheel zooms, a drag pans, a double click fits the data, and the context menu exports.
    """

    hovered = Signal(object)  # The x under the mouse, or None when it leaves.
    menu_opening = Signal(QMenu)  # The owner may add its own actions.

    def __init__(self, x_label: str = "", y_label: str = "", parent: QWidget | None = None) -> None:
        super().__init__(parent, enableMenu=False, axisItems={side: _Axis(side) for side in ("left", "bottom")})
        self.curves: tuple[Curve, ...] = ()
        self.marks: tuple[tuple[float, str], ...] = ()
        self.cursor_x: float | None = None
        self.x_label, self.y_label = x_label, y_label
        self._message, self._marks_at_top = "", False
        self._keys: tuple[LegendEntry, ...] = ()
        self._lines: list[pg.PlotCurveItem] = []
        self._trimmings: list[Any] = []
        self._legend = Legend()
        plot = self.plotItem
        plot.layout.removeItem(plot.titleLabel)
        plot.layout.addItem(self._legend, 0, 1)
        plot.layout.setRowMaximumHeight(0, 200)
        plot.layout.setContentsMargins(6, 4, 18, 2)
        plot.hideButtons()
        plot.showGrid(x=True, y=True, alpha=0.13)
        plot.vb.setMouseEnabled(x=True, y=False)
        for side in ("left", "bottom"):
            plot.getAxis(side).enableAutoSIPrefix(False)
            plot.getAxis(side).setStyle(tickFont=small_font(), maxTickLevel=1)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumSize(160, 90)
        self._follow_theme()
        themes.changed.connect(self._follow_theme)

    def set_labels(self, x_label: str, y_label: str) -> None:
        if (x_label, y_label) != (self.x_label, self.y_label):
            self.x_label, self.y_label = x_label, y_label
            self._draw_labels()

    def set_curves(self, curves: Sequence[Curve]) -> None:
        """Replace the curves. It is cheap enough to call for every frame."""
        self.curves = tuple(curves)
        while len(self._lines) > len(curves):
            self.plotItem.removeItem(self._lines.pop())
        while len(self._lines) < len(curves):
            self._lines.append(pg.PlotCurveItem(antialias=True))
            self.plotItem.addItem(self._lines[-1])
        while self._trimmings:
            self.plotItem.removeItem(self._trimmings.pop())
        for place, line in enumerate(self._lines):
            self._draw_curve(self.curves[place], line, self._colour(place))
        self._draw_legend()

    def set_keys(self, keys: Sequence[tuple[str, str]]) -> None:
        """Put (label, colour) boxes in the legend, for bars or areas added as items. With no colour it is a remark."""
        self._keys = tuple(LegendEntry(label, colour, "box") for label, colour in keys)
        self._draw_legend()

    def set_marks(self, marks: Sequence[tuple[float, str]], at_top: bool = False) -> None:
        """Replace the labelled vertical lines, each given as (x, text). Curves tend to run along the top, bars not."""
        self._marks_at_top = at_top
        if tuple(marks) != self.marks:
            self.marks = tuple(marks)
            self.scene().update()

    def set_message(self, text: str) -> None:
        """Say in the middle of the plot why it is empty. An empty text takes the message away."""
        self._message = text
        self.scene().update()

    def clear_all(self, message: str = "") -> None:
        """Take away the curves, the marks and the labels."""
        self.set_curves([])
        self.set_marks([])
        self.set_labels("", "")
        self.set_message(message)

    def set_cursor(self, x: float | None) -> None:
        if x != self.cursor_x:
            self.cursor_x = x
            self.scene().update()

    def readout(self, x: float) -> list[LegendEntry]:
        """Return what the cursor shows at ``x``."""
        values = ((place, curve.at(x)) for place, curve in enumerate(self.curves) if curve.label)
        return [self._entry(place)._replace(value=figure(value)) for place, value in values if np.isfinite(value)]

    def x_at(self, position: QPointF) -> float:
        return float(self.plotItem.vb.mapSceneToView(self.mapToScene(position.toPoint())).x())

    def pixel_of(self, x: float) -> float:
        return float(self.plotItem.vb.mapViewToScene(QPointF(x, 0)).x())

    def fit(self) -> None:
        """Show all the data again."""
        self.plotItem.enableAutoRange()

    def export(self, path: Path) -> None:
        """Write SVG or PNG, by the path's ending. Raises ``OSError``."""
        pictures.save_picture(self, path)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        inside = self.plotItem.vb.sceneBoundingRect().contains(event.position())
        self._hover(self.x_at(event.position()) if inside and self.curves else None)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._hover(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Zoom to fit", self.fit)
        menu.addAction("Copy as a picture", lambda: QApplication.clipboard().setImage(pictures.image_of(self)))
        menu.addAction("Export as SVG or PNG…", lambda: pictures.ask_to_save_picture(self, self))
        self.menu_opening.emit(menu)
        menu.popup(event.globalPos())

    def drawForeground(self, painter: QPainter, _exposed: QRectF) -> None:
        area = self.plotItem.vb.sceneBoundingRect()
        painter.save()
        painter.setPen(QColor(themes.current.faint))
        painter.drawText(area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._message)
        self._paint_marks(painter, area)
        if self.cursor_x is not None and area.left() - 1 <= (x := self.pixel_of(self.cursor_x)) <= area.right() + 1:
            heading = f"{self.x_label or 'At'}: {figure(self.cursor_x)}"
            paint_readout(painter, area, x, heading, self.readout(self.cursor_x))
        painter.restore()

    def _paint_marks(self, painter: QPainter, area: QRectF) -> None:
        painter.setFont(small_font())
        painter.setPen(pg.mkPen(themes.current.faint, style=Qt.PenStyle.DashLine))
        metrics = painter.fontMetrics()
        for number, (at, text) in enumerate(self.marks):
            if area.left() <= (x := self.pixel_of(at)) <= area.right():
                painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
                width = metrics.horizontalAdvance(text)
                left = x + 4 if x + 4 + width < area.right() else x - 4 - width
                row = metrics.height() * (number % 3)
                top = area.top() + row if self._marks_at_top else area.bottom() - row - 1.5 * metrics.height()
                place = QRectF(left, top, width + 1, metrics.height())
                painter.fillRect(place, veil())
                painter.drawText(place, text)

    def _hover(self, x: float | None) -> None:
        self.set_cursor(x)
        self.hovered.emit(x)

    def _colour(self, place: int) -> str:
        colour, series = self.curves[place].colour, themes.current.series
        return colour if isinstance(colour, str) else series[(place if colour is None else colour) % len(series)]

    def _entry(self, place: int) -> LegendEntry:
        curve = self.curves[place]
        return LegendEntry(
            curve.label, self._colour(place), "dashed" if curve.dashed else "line" if curve.joined else "box"
        )

    def _draw_curve(self, curve: Curve, line: pg.PlotCurveItem, colour: str) -> None:
        x, y = np.asarray(curve.x, float), np.asarray(curve.y, float)
        # Qt strokes a wide path twenty times slower than the same line as separate segments, which cannot be dashed.
        line.setSegmentedLineMode("off" if curve.dashed else "on")
        pen = pg.mkPen(colour, width=1, dash=[5, 3]) if curve.dashed else pg.mkPen(colour, width=1.7)
        corners = (np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]) if curve.steps else (x, y)
        line.setData(*corners, pen=pen, connect="finite")
        line.setVisible(curve.joined)
        if curve.half_width is not None:
            half, shade = np.nan_to_num(np.asarray(curve.half_width, float)), QColor(colour)
            shade.setAlpha(55)
            edges = (pg.PlotCurveItem(x, y + sign * half, pen=None) for sign in (-1, 1))
            self._add_trimming(pg.FillBetweenItem(*edges, brush=shade))
            self._add_trimming(pg.PlotCurveItem(np.r_[x, x], np.r_[y - half, y + half], pen=None))  # For the range.
        if curve.dots:
            self._add_trimming(pg.ScatterPlotItem(x, y, pen=None, brush=colour, size=6))

    def _add_trimming(self, item: Any) -> None:
        self._trimmings.append(item)
        self.plotItem.addItem(item)

    def _draw_legend(self) -> None:
        named = [self._entry(place) for place, curve in enumerate(self.curves) if curve.label and curve.listed]
        self._legend.set_entries([*named, *self._keys])

    def _draw_labels(self) -> None:
        style = {"color": themes.current.faint, "font-size": f"{small_font().pointSizeF():.1f}pt"}
        for side, label in (("bottom", self.x_label), ("left", self.y_label)):
            self.plotItem.getAxis(side).setLabel(html.escape(label), **style)
        self.setAccessibleName(f"Plot of {self.y_label} against {self.x_label}")

    def _follow_theme(self) -> None:
        self.setBackground(themes.current.paper)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setPen(themes.current.faint)
            self.plotItem.getAxis(side).setTextPen(themes.current.faint)
        self._draw_labels()
        self.set_curves(self.curves)
