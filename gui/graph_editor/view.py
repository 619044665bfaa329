"""The page of the graph editor: zoom, pan, and the gestures that move bubbles and draw arcs."""

from dataclasses import dataclass
from enum import Enum, auto

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from gui.common.theme import themes
from gui.common.widgets import tooltip
from gui.graph_editor.editing import GraphEditing
from gui.graph_editor.figure import draw_arrow, point
from gui.graph_editor.notation import Arc
from gui.graph_editor.placing import SNAP, snapped

_ZOOMS = 0.1, 3.0
_MARGIN = 12
_PORT_ROW = 20
_ARROWS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Up: -1j, Qt.Key.Key_Down: 1j}


class _Doing(Enum):
    PANNING = auto()
    MOVING = auto()
    CONNECTING = auto()


@dataclass
class _Drag:
    """``start`` and ``now`` are on the page. It is only a click until it has ``begun``."""

    doing: _Doing
    start: complex
    now: complex
    bubble: int = 0
    begun: bool = False


class GraphView(QWidget):
    opened = Signal()  # The user wants to type into the form of what is selected.

    def __init__(self, editing: GraphEditing) -> None:
        super().__init__()
        self._editing, self._figure = editing, editing.figure
        self._zoom, self._origin = 1.0, 0j
        self._fitted = True  # Until the user zooms or pans, the graph is kept in view.
        self._drag: _Drag | None = None
        self._ringed: int | None = None
        self._nudges = object()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(320, 240)
        self.setAccessibleName("Graph")
        editing.changed.connect(self._follow)
        themes.changed.connect(self.update)

    def on_screen(self, at: complex) -> complex:
        return at * self._zoom + self._origin

    def _on_page(self, event: QMouseEvent | QWheelEvent) -> complex:
        return (complex(event.position().x(), event.position().y()) - self._origin) / self._zoom

    def _room(self) -> QRectF:
        top = _MARGIN + _PORT_ROW * sum(map(bool, self._editing.notation.ports()))
        return QRectF(self.rect()).adjusted(_MARGIN, top, -_MARGIN, -_MARGIN)

    def fit(self) -> None:
        bounds, room = self._figure.bounds(), self._room()
        self._fitted = True
        self._zoom = min(room.width() / max(bounds.width(), 1), room.height() / max(bounds.height(), 1), 1.15)
        centre = room.center() - bounds.center() * self._zoom
        self._origin = complex(centre.x(), centre.y())
        self.update()

    def _follow(self) -> None:
        self._drag = self._ringed = None
        bounds = self._figure.bounds()
        corners = (point(self.on_screen(complex(at.x(), at.y()))) for at in (bounds.topLeft(), bounds.bottomRight()))
        if self._fitted and not QRectF(self.rect()).adjusted(-20, -20, 20, 20).contains(QRectF(*corners)):
            self.fit()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._fitted:
            self.fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, drag = themes.current, self._drag
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.paper))
            painter.setPen(QColor(theme.faint))
            if not self._figure.bubbles:
                advice = f"Double-click to add a {self._editing.notation.state}."
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, advice)
            self._draw_ports(painter)
            painter.translate(point(self._origin))
            painter.scale(self._zoom, self._zoom)
            if drag and drag.begun and drag.doing is _Doing.CONNECTING:
                draw_arrow(painter, [self._figure.places[drag.bubble], drag.now], theme.accent, 2, dotted=False)
            self._figure.paint(painter, self._editing.selected, self._ringed)

    def _draw_ports(self, painter: QPainter) -> None:
        """Ports are named squares, as in the notation."""
        sides = zip(("Inputs", "Outputs"), self._editing.notation.ports(), strict=True)
        for row, (title, names) in enumerate(side for side in sides if side[1]):
            text, top = "   ".join(f"□ {name}" for name in names), 8 + row * _PORT_ROW
            indent = _MARGIN + self.fontMetrics().horizontalAdvance("Outputs   ")
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - indent - _MARGIN)
            for left, words in ((_MARGIN, title), (indent, text)):
                painter.drawText(left, top + self.fontMetrics().ascent(), words)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, left = self._on_page(event), event.button() == Qt.MouseButton.LeftButton
        item, found = self._figure.item_at(at), self._figure.bubble_at(at)
        if event.button() != Qt.MouseButton.MiddleButton:
            self._editing.select(item.keys if item else ())
        if left and found:
            connects = found[1] or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._drag = _Drag(_Doing.CONNECTING if connects else _Doing.MOVING, at, at, found[0])
        elif event.button() != Qt.MouseButton.RightButton:
            self._drag = _Drag(_Doing.PANNING, at, at)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, drag = self._on_page(event), self._drag
        found = self._figure.bubble_at(at)
        if drag is None:
            self._ringed = found[0] if found else None
            shapes = Qt.CursorShape
            self.setCursor(
                shapes.ArrowCursor if not found else shapes.CrossCursor if found[1] else shapes.SizeAllCursor
            )
        elif drag.begun or abs(at - drag.start) * self._zoom >= QApplication.startDragDistance():
            if drag.doing is _Doing.PANNING:
                self._origin, self._fitted = self._origin + (at - drag.start) * self._zoom, False
            elif drag.doing is _Doing.MOVING:
                if not drag.begun:
                    drag.start -= self._figure.places[drag.bubble]  # From here on, where the bubble is held.
                self._figure.drag(drag.bubble, snapped(at - drag.start))
            else:
                self._ringed = found[0] if found else None
            drag.now, drag.begun = at, True
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag is None or not drag.begun:
            return
        if drag.doing is _Doing.MOVING:
            self._editing.move(drag.bubble, self._figure.places[drag.bubble])
        elif drag.doing is _Doing.CONNECTING:
            if found := self._figure.bubble_at(drag.now):
                self._editing.add_arc(drag.bubble, found[0])
            elif self.rect().contains(event.position().toPoint()):
                self._editing.add_state(drag.now, source=drag.bubble)
                self.opened.emit()
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        at = self._on_page(event)
        if event.button() == Qt.MouseButton.LeftButton:
            if self._figure.item_at(at) is None:
                self._editing.add_state(at)
            self.opened.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        at = self._on_page(event)
        zoom = min(max(self._zoom * 1.0015 ** event.angleDelta().y(), _ZOOMS[0]), _ZOOMS[1])
        self._origin, self._zoom, self._fitted = self._origin + at * (self._zoom - zoom), zoom, False
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, editing = Qt.Key(event.key()), self._editing
        if key in _ARROWS and (index := editing.selected_state) is not None:
            editing.move(index, self._figure.places[index] + 2 * SNAP * _ARROWS[key], (self._nudges, index))
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F2):
            self.opened.emit()
        elif key == Qt.Key.Key_Escape and self._drag:
            editing.refresh()
        elif key == Qt.Key.Key_Escape and editing.selected:
            editing.select(())
        elif editing.selected and event.text().strip() and event.text().isprintable():
            self.opened.emit()  # As in a spreadsheet, typing goes into what is selected.
            if (field := self.window().focusWidget()) is not self:
                QApplication.sendEvent(field, event)
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            step = {Qt.Key.Key_Tab: 1, Qt.Key.Key_Backtab: -1}.get(Qt.Key(event.key()))
            if step and self._editing.select_next(step):
                return True
        if isinstance(event, QHelpEvent):
            item = self._figure.item_at((complex(event.x(), event.y()) - self._origin) / self._zoom)
            lines = (
                ()
                if item is None
                else (*(item.lines if isinstance(item, Arc) else (item.name, item.caption)), item.fault)
            )
            QToolTip.showText(event.globalPos(), tooltip("\n".join(filter(None, lines))), self)
            return True
        return super().event(event)
