"""The paper, the place reached on it, and wrapped text. Lengths are in pixels of 1/96 inch."""

import math

from PySide6.QtCore import QIODevice, QLocale, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextLayout,
    QTextOption,
)

from solver.export.pictures.colours import FAINT, INK
from solver.export.report.parts import unbroken
from solver.export.tables import printable

_MARGIN = 66.0
_LEADING = 1.42


def font(size: int, bold: bool = False) -> QFont:
    made = QFont()
    made.setPixelSize(size)
    made.setBold(bold)
    made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return made


def width_of(text: str, face: QFont) -> float:
    return math.ceil(QFontMetricsF(face).horizontalAdvance(text)) + 1


class Words:
    """Plain text, broken into lines of a width."""

    def __init__(self, text: str, face: QFont, width: float, colour: str = INK, right: bool = False) -> None:
        self._layout = QTextLayout("\N{LINE SEPARATOR}".join(unbroken(printable(text)).splitlines()), face)
        self._colour, self._right = colour, right
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setUseDesignMetrics(True)
        self._layout.setTextOption(option)
        self._layout.beginLayout()
        while (line := self._layout.createLine()).isValid():
            line.setLineWidth(width)
        self._layout.endLayout()
        self.lines, self.leading = self._layout.lineCount(), _LEADING * face.pixelSize()
        self.height = self.lines * self.leading

    def draw(self, painter: QPainter, x: float, y: float) -> None:
        for number in range(self.lines):
            self.draw_line(painter, number, x, y + number * self.leading)

    def draw_line(self, painter: QPainter, number: int, x: float, y: float) -> None:
        line = self._layout.lineAt(number)
        spare = line.width() - line.naturalTextWidth()
        painter.setPen(QColor(self._colour))
        line.draw(painter, QPointF(x + spare * self._right, y + (self.leading - line.height()) / 2))


class Pages:
    """Paper of the local size. ``y`` is how far down the page has been filled, and (0, 0) is inside the margins."""

    def __init__(self, device: QIODevice, title: str, creator: str) -> None:
        letter = QLocale.system().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
        self._writer = QPdfWriter(device)
        self._writer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4))
        self._writer.setPageMargins(QMarginsF())
        self._writer.setResolution(96)
        self._writer.setTitle(printable(title))
        self._writer.setCreator(creator)
        self.painter = QPainter(self._writer)
        self._title, self._number = " ".join(printable(title).split()), 0
        self._begin()

    def need(self, height: float) -> bool:
        """Turn the page unless so much room is left on it, and say whether it was turned."""
        full = self.y > 0 and self.y + height > self.height
        if full:
            self.turn()
        return full

    def skip(self, height: float) -> None:
        """Leave a gap, but none at the top of a page."""
        self.y += height if self.y else 0

    def turn(self, landscape: bool = False) -> None:
        ways = QPageLayout.Orientation
        self._writer.setPageOrientation(ways.Landscape if landscape else ways.Portrait)
        self._writer.newPage()
        self._begin()

    def fill(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self.painter.fillRect(QRectF(x, y, width, height), QColor(colour))

    def _begin(self) -> None:
        self._number += 1
        self.y = 0.0
        self.width, self.height = self._writer.width() - 2 * _MARGIN, self._writer.height() - 2 * _MARGIN
        self.painter.resetTransform()
        self.painter.translate(_MARGIN, _MARGIN - 8)
        small = font(10)
        title = QFontMetricsF(small).elidedText(self._title, Qt.TextElideMode.ElideRight, self.width - 90)
        for text, right in ((title, False), (f"Page {self._number}", True)):
            Words(text, small, self.width, FAINT, right).draw(self.painter, 0, self.height + 24)
