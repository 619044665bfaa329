"""Blocks' symbols as icons."""

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QIcon, QIconEngine, QPainter

from gui.canvas.painting.shapes import Artist
from gui.common.icons import PaintedIcon
from gui.common.theme import themes
from palette.block_type import BlockType
from palette.shapes import HALF

_OVERLAP = 0.75  # In a row, symbols stand this close, with their leads run together.


def block_icon(*kinds: BlockType) -> QIcon:
    """Return the symbol of one kind of block, or of several in a row."""
    return QIcon(_SymbolIcon(kinds))


class _SymbolIcon(PaintedIcon):
    def __init__(self, kinds: tuple[BlockType, ...]) -> None:
        super().__init__()
        self._kinds = kinds

    def clone(self) -> QIconEngine:
        return _SymbolIcon(self._kinds)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        step = 2 * HALF * _OVERLAP
        span = step * (len(self._kinds) - 1)
        reach = max([HALF, *(port.at[0] for port in self._kinds[0].ports)])
        scale = min(rect.width() / (2 * reach + span + 2), rect.height() / (2 * HALF - 4))
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setOpacity(0.4 if mode == QIcon.Mode.Disabled else 1.0)
        painter.translate(QRectF(rect).center())
        painter.scale(scale, scale)
        painter.translate(-span / 2, 2)
        artist = Artist(painter, themes.current, weight=1.4)
        for kind in self._kinds:
            artist.symbol(kind.symbol)
            painter.translate(step, 0)
        painter.restore()
