"""Which part of a sheet is on show, and how large."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QTransform

from palette.shapes import Point
from solver.diagram.drawing.geometry import Rect

_LEAST_ZOOM, _MOST_ZOOM = 0.02, 4.0
_MOST_FITTED_ZOOM = 1.25


@dataclass(frozen=True)
class Camera:
    """The sheet's origin is at pixel (``x``, ``y``) of the view. Whole pixels keep straight lines sharp."""

    zoom: float = 1.0
    x: int = 100
    y: int = 120

    @staticmethod
    def fitting(area: Rect, frame: QRectF) -> "Camera":
        zoom = min(_MOST_FITTED_ZOOM, frame.width() / max(area.width, 1), frame.height() / max(area.height, 1))
        return Camera(max(_LEAST_ZOOM, zoom)).holding(area.centre, frame.center())

    @property
    def transform(self) -> QTransform:
        return QTransform(self.zoom, 0, 0, self.zoom, self.x, self.y)

    def to_sheet(self, pixel: QPointF) -> Point:
        return (pixel.x() - self.x) / self.zoom, (pixel.y() - self.y) / self.zoom

    def to_view(self, point: Point) -> QPointF:
        return QPointF(point[0] * self.zoom + self.x, point[1] * self.zoom + self.y)

    def area(self, frame: QRectF) -> Rect:
        return Rect(*self.to_sheet(frame.topLeft()), *self.to_sheet(frame.bottomRight()))

    def frame(self, area: Rect) -> QRectF:
        return QRectF(self.to_view(area[:2]), self.to_view(area[2:]))

    def panned(self, by: QPointF) -> "Camera":
        return Camera(self.zoom, self.x + round(by.x()), self.y + round(by.y()))

    def holding(self, point: Point, pixel: QPointF) -> "Camera":
        """Return the camera moved so that a point of the sheet is at a pixel."""
        return self.panned(pixel - self.to_view(point))

    def zoomed(self, factor: float, about: QPointF) -> "Camera":
        return Camera(max(_LEAST_ZOOM, min(_MOST_ZOOM, self.zoom * factor))).holding(self.to_sheet(about), about)

    def showing(self, area: Rect, frame: QRectF) -> "Camera":
        """Return the camera moved as little as will bring an area into a frame, and zoomed out only if it must be."""
        shown = self.frame(area)
        if shown.width() > frame.width() or shown.height() > frame.height():
            return Camera.fitting(area, frame)
        x = max(0.0, frame.left() - shown.left()) + min(0.0, frame.right() - shown.right())
        y = max(0.0, frame.top() - shown.top()) + min(0.0, frame.bottom() - shown.bottom())
        return self.panned(QPointF(x, y))
