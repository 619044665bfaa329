"""The ring and the sign for each state of a machine, as small images to stamp."""

import math
from functools import lru_cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from gui.canvas.painting.shapes import pen, polygon, translucent
from gui.common.theme import Theme
from palette.shapes import Point, arc

# Each state has a sign as well as a colour: an arrow, a ring, a wall, a cross, a pause, a spanner and a person.
_SIGNS: dict[str, tuple[tuple[Point, ...], ...]] = {
    "busy": (((-2.6, -4), (4.2, 0), (-2.6, 4), (-2.6, -4)),),
    "starved": (arc((0, 0), 3.6, 0, 360),),
    "blocked": (((-3.2, -3.2), (3.2, -3.2), (3.2, 3.2), (-3.2, 3.2), (-3.2, -3.2)),),
    "down": (((-3.4, -3.4), (3.4, 3.4)), ((-3.4, 3.4), (3.4, -3.4))),
    "off": (((-2, -3.6), (-2, 3.6)), ((2, -3.6), (2, 3.6))),
    "setup": (((-4, 4), (0, 0)), arc((2.2, -2.2), 2.9, 15, 255)),
    "unstaffed": (arc((0, -2.8), 1.3, 0, 360), arc((0, 4.6), 3.6, 180, 360)),
}


@lru_cache(maxsize=64)
def state_image(state: str, theme: Theme, radius: float, pixel_ratio: float, far: bool) -> QPixmap:
    """Paint what goes over a machine's circle: a tint, a ring, and the state's sign on a disc at its foot.

    Far out, where there are no words, the sign fills the circle.
    """
    side = 2 * math.ceil(1.4 * radius + 1)
    image = QPixmap(side, side)
    image.fill(Qt.GlobalColor.transparent)
    colour = theme.state(state)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(side / 2, side / 2)
        painter.scale(radius / 20, radius / 20)
        painter.setPen(pen(colour, 2.8))
        painter.setBrush(translucent(colour, 0.18))
        painter.drawEllipse(QPointF(), 20, 20)
        if far:
            painter.scale(3, 3)
        else:
            painter.translate(0, 19)
        painter.setPen(pen(theme.paper, 1))
        painter.setBrush(QColor(colour))
        painter.drawEllipse(QPointF(), 8, 8)
        painter.scale(0.85, 0.85)
        painter.setPen(pen("#ffffff", 1.9))
        painter.setBrush(QColor("#ffffff"))
        for stroke in _SIGNS[state]:
            (painter.drawPolygon if state in ("busy", "blocked") else painter.drawPolyline)(polygon(stroke))
    image.setDevicePixelRatio(pixel_ratio)
    return image
