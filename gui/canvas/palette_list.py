"""The palette: each block's symbol, with its name in a circuit and its name on the shop floor."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QDrag, QFont, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import (
    QFrame,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from gui.canvas.editor import CanvasEditor
from gui.canvas.input.dropping import stencil_data
from gui.canvas.painting.icons import block_icon
from gui.canvas.painting.shapes import NO_PEN, translucent
from gui.common.theme import themes
from gui.common.widgets import tooltip
from palette.block_type import BlockType
from solver.diagram.edits.adding import PALETTE, STENCILS
from solver.diagram.edits.naming import PASSAGES

_Index = QModelIndex | QPersistentModelIndex
_KEY = Qt.ItemDataRole.UserRole
_ICON_WIDTH = 50


class PaletteList(QListWidget):
    """Drag an entry to the canvas, or add it with a double click or Enter. Inlets and outlets show in subsystems."""

    def __init__(self, editor: CanvasEditor, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._editor = editor
        self.entries: dict[str, QListWidgetItem] = {}
        for group, stencils in PALETTE.items():
            QListWidgetItem(group, self).setFlags(Qt.ItemFlag.NoItemFlags)
            for stencil in stencils:
                item = self.entries[stencil.key] = QListWidgetItem(block_icon(*stencil.kinds), stencil.label, self)
                item.setData(_KEY, stencil.key)
                item.setToolTip(tooltip(f"{stencil.help}\nDrag it to the canvas, or double-click."))
        self.setItemDelegate(_Entry(self))
        self.setAccessibleName("Palette")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setDragDropMode(QListWidget.DragDropMode.DragOnly)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.itemActivated.connect(self._add)
        editor.document.sheet_changed.connect(self._show_ports)
        self._show_ports()

    @property
    def current_kind(self) -> BlockType | None:
        """The block of the current entry, or the last of several: a station's transistor."""
        item = self.currentItem()
        return STENCILS[item.data(_KEY)].kinds[-1] if item and item.data(_KEY) else None

    def sizeHint(self) -> QSize:
        return QSize(190, 400)

    def startDrag(self, supportedActions: Qt.DropAction) -> None:
        drag = QDrag(self)
        drag.setMimeData(stencil_data(STENCILS[self.currentItem().data(_KEY)]))
        nothing = QPixmap(1, 1)  # The canvas shows the block itself, on the grid.
        nothing.fill(Qt.GlobalColor.transparent)
        drag.setPixmap(nothing)
        drag.exec(Qt.DropAction.CopyAction)

    def _add(self, item: QListWidgetItem) -> None:
        self._editor.commands.add_next(STENCILS[item.data(_KEY)])

    def _show_ports(self) -> None:
        for key, item in self.entries.items():
            item.setHidden(STENCILS[key].kinds[0].role in PASSAGES and not self._editor.document.sheet_path)


class _Entry(QStyledItemDelegate):
    """Paints a group's heading, or a symbol beside two lines."""

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        line = option.fontMetrics.height()
        return QSize(120, 2 * line + 9 if index.data(_KEY) else line + 12)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        theme, rect, left = themes.current, option.rect, Qt.AlignmentFlag.AlignLeft
        bold = QFont(option.font)
        bold.setWeight(QFont.Weight.DemiBold)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if (stencil := STENCILS.get(index.data(_KEY))) is None:
            painter.setFont(bold)
            painter.setPen(QColor(theme.faint))
            painter.drawText(rect.adjusted(10, 0, 0, -2), left | Qt.AlignmentFlag.AlignBottom, index.data())
        else:
            if option.state & (QStyle.StateFlag.State_MouseOver | QStyle.StateFlag.State_HasFocus):
                painter.setPen(NO_PEN)
                painter.setBrush(
                    translucent(theme.accent, 0.2 if option.state & QStyle.StateFlag.State_HasFocus else 0.1)
                )
                painter.drawRoundedRect(rect.adjusted(4, 1, -4, -1), 5, 5)
            icon: QIcon = index.data(Qt.ItemDataRole.DecorationRole)
            icon.paint(painter, QRect(rect.left() + 8, rect.top() + 3, _ICON_WIDTH, rect.height() - 6))
            words = rect.adjusted(_ICON_WIDTH + 16, 4, -4, -4)
            painter.setPen(QColor(theme.ink))
            painter.drawText(words, left | Qt.AlignmentFlag.AlignTop, stencil.title)
            painter.setPen(QColor(theme.faint))
            painter.drawText(words, left | Qt.AlignmentFlag.AlignBottom, stencil.meaning)
        painter.restore()
