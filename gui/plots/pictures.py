"""A plot as a picture, for a file or the clipboard."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView, QWidget

from gui.common.messages import ask_save_path, report_error
from gui.common.theme import themes
from solver.diagram.files.disk import write_bytes

_SCALE = 2  # Sharp enough for a slide or a printed page.


def image_of(view: QGraphicsView) -> QImage:
    image = QImage(view.viewport().size() * _SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SCALE)
    _render(view, image)
    return image


def save_picture(view: QGraphicsView, path: Path) -> None:
    """Write SVG or PNG, by the path's ending. Raises ``OSError``."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # The tiny profile cannot clip.
        generator.setOutputDevice(buffer)
        generator.setSize(view.viewport().size())
        generator.setViewBox(view.viewport().rect())
        generator.setResolution(view.logicalDpiX())
        generator.setTitle("Wipscope plot")
        generator.setDescription("")
        _render(view, generator)
    else:
        image_of(view).save(buffer, "PNG")  # type: ignore[call-overload]
    write_bytes(path, bytes(buffer.data().data()))


def ask_to_save_picture(parent: QWidget, view: QGraphicsView) -> None:
    if path := ask_save_path(parent, "Export the plot", "plot.png", {".png": "PNG image", ".svg": "SVG drawing"}):
        try:
            save_picture(view, path)
        except OSError as error:
            report_error(parent, error)


def _render(view: QGraphicsView, device: QPaintDevice) -> None:
    area = view.viewport().rect()
    view.scene().prepareForPaint()  # type: ignore[attr-defined]
    with QPainter(device) as painter:
        painter.fillRect(area, QColor(themes.current.paper))
        QGraphicsView.render(view, painter, QRectF(area), area)
