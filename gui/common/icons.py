"""Icons that are painted when shown, so they follow the theme and are sharp on any screen."""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QIconEngine, QPainter, QPixmap

from gui.common.style import mix
from gui.common.theme import themes


def icon(name: str, colour: str = "ink") -> QIcon:
    """Return a Material Design icon, such as "play", in one of the theme's colours. It follows the theme."""
    return QIcon(_ThemedIcon(name, colour))


class PaintedIcon(QIconEngine):
    """A subclass gives ``paint`` and ``clone``."""

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, QRect(QPoint(), size), mode, state)
        return pixmap


class _ThemedIcon(PaintedIcon):
    def __init__(self, name: str, colour: str) -> None:
        super().__init__()
        self._name, self._colour = name, colour

    def clone(self) -> QIconEngine:
        return _ThemedIcon(self._name, self._colour)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        theme, (family, glyphs) = themes.current, _icon_font()
        colour = mix(theme.window, theme.faint, 0.5) if mode == QIcon.Mode.Disabled else getattr(theme, self._colour)
        font = QFont(family)
        font.setPixelSize(max(1, min(rect.width(), rect.height())))
        font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
        painter.save()
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, chr(int(glyphs[self._name], 16)))
        painter.restore()


@cache
def _icon_font() -> tuple[str, dict[str, str]]:
    """Load one of qtawesome's fonts and its table of glyphs. Importing the package would add 0.4 s to a launch."""
    package = find_spec("qtawesome")
    assert package is not None and package.submodule_search_locations  # The built app has its fonts, and no code.
    fonts = Path(package.submodule_search_locations[0], "fonts")
    number = QFontDatabase.addApplicationFont(str(next(fonts.glob("materialdesignicons6-webfont*.ttf"))))
    glyphs = json.loads(next(fonts.glob("materialdesignicons6-webfont-charmap*.json")).read_bytes())
    return QFontDatabase.applicationFontFamilies(number)[0], glyphs
