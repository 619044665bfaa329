"""SVG drawn into pixels, for thumbnails and PNG files."""

import os

from PySide6.QtCore import QBuffer, QByteArray, QIODevice, Qt
from PySide6.QtGui import QGuiApplication, QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer

_MAX_PIXELS = 60e6
_MAX_SIDE = 30_000


def svg_image(svg: str, scale: float = 1.0) -> QImage:
    """Draw at ``scale`` times the picture's own size, or as large as an image can safely be."""
    renderer = QSvgRenderer(QByteArray(svg.encode()))
    size = renderer.defaultSize()
    width, height = max(size.width(), 1), max(size.height(), 1)
    scale = min(scale, (_MAX_PIXELS / (width * height)) ** 0.5, _MAX_SIDE / max(width, height))
    image = QImage(
        max(1, round(width * scale)), max(1, round(height * scale)), QImage.Format.Format_ARGB32_Premultiplied
    )
    image.fill(Qt.GlobalColor.transparent)
    painter = QPainter(image)
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
    renderer.render(painter)
    painter.end()
    return image


def need_fonts() -> None:
    """Text needs an application. The command line gets one that needs no screen."""
    if QGuiApplication.instance() is None:  # Offscreen, Windows would have no fonts.
        QGuiApplication(["wipscope"] if os.name == "nt" else ["wipscope", "-platform", "offscreen"])


def png_bytes(svg: str) -> bytes:
    """Draw at twice the size."""
    need_fonts()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, b"png").write(svg_image(svg, 2.0))
    return bytes(buffer.data().data())
