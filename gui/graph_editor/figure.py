"""A graph as it lies on the page: measured, placed, routed, painted, and asked what is under the mouse."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QPolygonF

from gui.common.style import mix
from gui.common.theme import themes
from gui.forms.places import Keys
from gui.graph_editor.notation import Arc, Bubble
from gui.graph_editor.placing import placed
from gui.graph_editor.routes import Box, Link, Route, routed, start_arrow

_NAME_WIDTH, _LABEL_WIDTH = 130, 230
_MOST_LINES = 5
_MOST_PARALLEL = 2  # More arcs than this of one kind between the same bubbles share a curve.
_PADDING = 5  # Round each label in such a bundle.
_RIM = 9  # How far to either side of a bubble's edge a drag draws an arc.


def point(at: complex) -> QPointF:
    return QPointF(at.real, at.imag)


def _rect(box: Box) -> QRectF:
    return QRectF(point(box.centre - box.half), point(box.centre + box.half))


def draw_arrow(
    painter: QPainter, points: Sequence[complex] | np.ndarray, colour: str, width: float, dotted: bool
) -> None:
    pen = QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
    if dotted:
        pen.setDashPattern([1.2, 2.8])
    painter.setPen(pen)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawPolyline(QPolygonF([point(at) for at in points]))
    tip = points[-1]
    back = 11 * np.exp(1j * np.angle(points[-2] - tip))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawPolygon(QPolygonF([point(tip), point(tip + back * (1 + 0.38j)), point(tip + back * (1 - 0.38j))]))


class Figure:
    def __init__(self, font: QFont) -> None:
        self._font, self._bold = QFont(font), QFont(font)
        self._font.setPixelSize(12)
        self._bold.setPixelSize(13)
        self._bold.setWeight(QFont.Weight.DemiBold)
        self.bubbles: list[Bubble] = []
        self.arcs: list[Arc] = []
        self.boxes: list[Box] = []
        self.routes: list[Route] = []
        self._bundles: list[list[int]] = []  # The arcs of each link and curve.
        self._links: list[Link] = []
        self._curves: list[Route] = []
        self._routed_for: object = None
        self._made_up: tuple[object, list[complex]] = None, []

    @property
    def places(self) -> list[complex]:
        return [box.centre for box in self.boxes]

    def show(self, bubbles: list[Bubble], arcs: list[Arc]) -> None:
        """Places that were made up stay while only words change, and routes while no size does."""
        self.bubbles, self.arcs = bubbles, [arc for arc in arcs if arc.ends]
        self._bundle()
        known = [bubble.at for bubble in bubbles]
        outline = known, [arc.ends for arc in self.arcs]
        if outline != self._made_up[0]:
            self._made_up = outline, placed(known, self._springs())
        self.boxes = [Box(at, self._half_bubble(bubble)) for at, bubble in zip(self._made_up[1], bubbles, strict=True)]
        if (self.boxes, self._links) != self._routed_for:
            self._routed_for = list(self.boxes), self._links
            self._curves = routed(self.boxes, self._links)
        self._share_out()

    def _bundle(self) -> None:
        alike: dict[tuple[int, int, bool], list[int]] = {}
        for index, arc in enumerate(self.arcs):
            if arc.ends:
                alike.setdefault((*arc.ends, arc.dotted), []).append(index)
        self._bundles, self._links = [], []
        for (source, target, _), arcs in alike.items():
            for bundle in [arcs] if len(arcs) > _MOST_PARALLEL else [[index] for index in arcs]:
                halves = self._halves(bundle)
                self._bundles.append(bundle)
                self._links.append(Link(source, target, complex(halves[0].real, sum(half.imag for half in halves))))

    def _halves(self, bundle: list[int]) -> list[complex]:
        """Return half the size of each label. Those of a bundle are stacked, in the order in which they are tried."""
        halves = [self._half_size(self._lines(self.arcs[index])) for index in bundle]
        width, padding = max(half.real for half in halves), _PADDING * (len(bundle) > 1)
        return [complex(width + padding, half.imag + padding / 2) for half in halves]

    def _share_out(self) -> None:
        """Give each arc its bundle's curve, and its own part of the stack of labels."""
        routes = {}
        for bundle, curve in zip(self._bundles, self._curves, strict=True):
            top = curve.label.centre - 1j * curve.label.half.imag
            for index, half in zip(bundle, self._halves(bundle), strict=True):
                routes[index] = Route(curve.points, Box(top + 1j * half.imag, half))
                top += 2j * half.imag
        self.routes = [routes[index] for index in range(len(self.arcs))]

    def tidy_places(self) -> list[complex]:
        return placed([None] * len(self.bubbles), self._springs())

    def drag(self, index: int, at: complex) -> None:
        """Move a bubble for now, and route again only its own arcs."""
        self.boxes[index], self._routed_for = Box(at, self.boxes[index].half), None
        far = {n: self._curves[n] for n, link in enumerate(self._links) if index not in (link.source, link.target)}
        self._curves = routed(self.boxes, self._links, far)
        self._share_out()

    def _springs(self) -> list[tuple[int, int, float]]:
        """Bubbles stand farther apart for large labels between them, and for the loops on them."""
        loops = [link.source for link in self._links if link.source == link.target]
        room = [self._half_bubble(bubble).real + 22 * min(loops.count(at), 5) for at, bubble in enumerate(self.bubbles)]
        return [
            (link.source, link.target, room[link.source] + room[link.target] + 80 + 1.3 * abs(link.label))
            for link in self._links
        ]

    def _elided(self, text: str, font: QFont, width: float) -> str:
        return QFontMetricsF(font).elidedText(" ".join(text[:200].split()), Qt.TextElideMode.ElideRight, width)

    def _lines(self, arc: Arc) -> list[str]:
        lines = arc.lines if len(arc.lines) <= _MOST_LINES else (*arc.lines[: _MOST_LINES - 1], "…")
        return [self._elided(line, self._font, _LABEL_WIDTH) for line in lines]

    def _half_size(self, lines: list[str]) -> complex:
        metrics = QFontMetricsF(self._font)
        return (
            complex(max(map(metrics.horizontalAdvance, lines)) + 8, len(lines) * metrics.height() + 2) / 2
            if lines
            else 0
        )

    def _words(self, bubble: Bubble) -> list[tuple[str, QFont]]:
        texts = ((bubble.name, self._bold), (bubble.caption, self._font))
        return [(self._elided(text, font, _NAME_WIDTH), font) for text, font in texts]

    def _half_bubble(self, bubble: Bubble) -> complex:
        width = max(QFontMetricsF(font).horizontalAdvance(text) for text, font in self._words(bubble))
        return complex(max(36, 0.56 * width + 12), 34)

    def bounds(self) -> QRectF:
        whole = QRectF()
        for box in self.boxes:
            whole |= _rect(box).adjusted(-32, -32, 32, 32)
        for route in self.routes:
            whole |= QPolygonF([point(at) for at in route.points]).boundingRect() | _rect(route.label)
        return whole

    def bubble_at(self, at: complex) -> tuple[int, bool] | None:
        """Return the bubble at a point, and whether the point is on its rim."""
        for index, box in reversed(list(enumerate(self.boxes))):
            offset = at - box.centre
            beyond = abs(offset) - abs(box.rim(np.array(offset or 1)) - box.centre)
            if beyond < _RIM:
                return index, bool(beyond > -_RIM)
        return None

    def item_at(self, at: complex) -> Bubble | Arc | None:
        if found := self.bubble_at(at):
            return self.bubbles[found[0]]
        gaps = [0 if _rect(route.label).contains(point(at)) else _distance(route.points, at) for route in self.routes]
        return self.arcs[int(np.argmin(gaps))] if gaps and min(gaps) < 8 else None

    def paint(self, painter: QPainter, selected: Keys, ringed: int | None) -> None:
        theme = themes.current

        def colour(item: Bubble | Arc, usual: str) -> str:
            return theme.error if item.fault else theme.accent if item.keys == selected else usual

        for bundle, curve in zip(self._bundles, self._curves, strict=True):
            arc = max((self.arcs[at] for at in bundle), key=lambda arc: (arc.keys == selected, bool(arc.fault)))
            draw_arrow(painter, curve.points, colour(arc, theme.ink), 2.6 if arc.keys == selected else 1.5, arc.dotted)
        if self.boxes:
            start = start_arrow(self.boxes, self._curves)
            draw_arrow(painter, start, theme.faint, 2, dotted=False)
            painter.drawEllipse(point(start[0]), 4.5, 4.5)
        painter.setFont(self._font)
        framed = {index for bundle in self._bundles if len(bundle) > 1 for index in bundle}
        for index, (arc, route) in enumerate(zip(self.arcs, self.routes, strict=True)):
            painter.setPen(QPen(QColor(mix(theme.grid, theme.faint, 0.3))) if index in framed else Qt.PenStyle.NoPen)
            painter.setBrush(QColor(mix(theme.paper, theme.accent, 0.14) if arc.keys == selected else theme.paper))
            painter.drawRect(_rect(route.label))
            painter.setPen(QColor(theme.error if arc.fault else theme.ink))
            painter.drawText(_rect(route.label), Qt.AlignmentFlag.AlignCenter, "\n".join(self._lines(arc)))
        for index, (bubble, box) in enumerate(zip(self.bubbles, self.boxes, strict=True)):
            if index == ringed:
                painter.setPen(QPen(QColor(mix(theme.paper, theme.accent, 0.35)), 2 * _RIM))
                painter.drawEllipse(_rect(box))
            chosen = bubble.keys == selected
            painter.setPen(QPen(QColor(colour(bubble, theme.ink)), 2.6 if chosen else 1.6))
            painter.setBrush(QColor(mix(theme.paper, theme.accent, 0.2 if chosen else 0.06)))
            painter.drawEllipse(_rect(box))
            for (text, font), ink, down in zip(self._words(bubble), (theme.ink, theme.faint), (-9, 9), strict=True):
                painter.setFont(font)
                painter.setPen(QColor(ink))
                painter.drawText(_rect(box).translated(0, down), Qt.AlignmentFlag.AlignCenter, text)


def _distance(points: np.ndarray, at: complex) -> float:
    steps = np.diff(points)
    along = np.clip(((at - points[:-1]) * steps.conj()).real / np.maximum(abs(steps) ** 2, 1e-9), 0, 1)
    return float(abs(points[:-1] + along * steps - at).min())
