"""The pointer on the canvas: it starts gestures, zooms and pans, and takes drops from the palette."""

import sys
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QDropEvent,
    QHelpEvent,
    QInputDevice,
    QMouseEvent,
    QNativeGestureEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip

from gui.canvas.input.commands import Commands
from gui.canvas.input.dropping import Drop, stencil_in
from gui.canvas.input.gestures import Band, Bend, Gesture, Move, Pan, PickProduct
from gui.canvas.input.hover import Hover
from gui.canvas.input.picking import NextStep, Pick
from gui.canvas.input.prompts import Prompts
from gui.canvas.input.wire_gesture import Connect
from gui.common.widgets import tooltip
from palette.shapes import Point

_Button, _Modifier = Qt.MouseButton, Qt.KeyboardModifier
_LEAST_DRAG = 4  # Pixels.
_NOTCH_ZOOM = 1.2


class Mouse(QObject):
    """Filters the view's events. ``point`` is where the pointer is on the sheet, while it is over the view."""

    activated = Signal(str)  # A block was double-clicked.
    menu_requested = Signal(QPoint)  # At this pixel of the view, for the selection.

    def __init__(self, commands: Commands, prompts: Prompts) -> None:
        super().__init__(commands.view)
        self._commands, self._prompts, self._view = commands, prompts, commands.view
        self.point: Point | None = None
        self._gesture: Gesture | None = None
        self._button = _Button.NoButton
        self._pressed_at = self._pixel = QPointF()
        self._dragging = False
        self._scrolling = QTimer(self, interval=25)
        self._scrolling.timeout.connect(self._scroll)
        self._handlers: dict[QEvent.Type, Callable[[Any], None]] = {
            QEvent.Type.MouseButtonPress: self._press,
            QEvent.Type.MouseButtonDblClick: self._double_click,
            QEvent.Type.MouseMove: self._move,
            QEvent.Type.MouseButtonRelease: self._release,
            QEvent.Type.Leave: self._leave,
            QEvent.Type.Wheel: self._wheel,
            QEvent.Type.NativeGesture: self._pinch,
            QEvent.Type.ToolTip: self._tip,
            QEvent.Type.ContextMenu: self._menu_key,
            QEvent.Type.DragEnter: self._drag_over,
            QEvent.Type.DragMove: self._drag_over,
            QEvent.Type.DragLeave: self._drag_away,
            QEvent.Type.Drop: self._drop,
        }
        self._view.setMouseTracking(True)
        self._view.setAcceptDrops(True)
        self._view.installEventFilter(self)
        commands.document.changed.connect(self.cancel)
        commands.scene.opened.connect(self.cancel)
        commands.document.block_request_changed.connect(self._follow_request)

    def cancel(self) -> bool:
        """Give up the gesture in progress, and say whether there was one."""
        gesture = self._end()
        if gesture:
            gesture.cancel()
        return gesture is not None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        handler = self._handlers.get(event.type())
        if handler is None:
            return False
        event.accept()
        handler(event)
        return event.isAccepted()

    def _follow_request(self) -> None:
        self.cancel()
        if self._commands.document.block_request:
            self._view.setFocus()  # For Escape.

    def _hover(self, pixel: QPointF) -> Hover:
        self._pixel, self.point = pixel, self._view.camera.to_sheet(pixel)
        return Hover.at(self._view, self.point)

    def _press(self, event: QMouseEvent) -> None:
        if self.cancel():
            return
        self._view.setFocus()
        self._view.say()
        self._button, self._pressed_at = event.button(), event.position()
        self._gesture = self._begin(self._hover(event.position()), event)

    def _begin(self, hover: Hover, event: QMouseEvent) -> Gesture:
        commands, point = self._commands, self._view.camera.to_sheet(event.position())
        toggles = bool(event.modifiers() & (_Modifier.ShiftModifier | _Modifier.ControlModifier))
        if event.button() != _Button.LeftButton:
            return Pan(commands, point)
        if commands.document.block_request:
            return Pick(commands, point)
        if hover.end and not toggles:
            selection, wires = commands.document.selection, commands.scene.drawing.wires
            loose = wires.get(min(selection.wires)) if len(selection.wires) == 1 and not selection.blocks else None
            if loose and hover.end in (loose.source, loose.target):
                fixed = loose.target if hover.end == loose.source else loose.source
                return Connect(commands, point, fixed, self._prompts.offer, loose)
            return Connect(commands, point, hover.end, self._prompts.offer)
        if hover.figure:
            return Move(commands, point, hover.figure, toggles)
        if hover.product is not None:
            return PickProduct(commands, point, toggles, hover.product)
        return Bend(commands, point, hover.wire, toggles) if hover.wire else Band(commands, point, toggles)

    def _move(self, event: QMouseEvent) -> None:
        if self._gesture is None:
            self._point_at(event.position())
            return
        self._pixel = event.position()
        if not self._dragging and (self._pixel - self._pressed_at).manhattanLength() >= _LEAST_DRAG:
            self._dragging = True
            if self._gesture.scrolls:
                self._scrolling.start()
            else:
                self._view.setCursor(Qt.CursorShape.ClosedHandCursor)
        self._drag()

    def _point_at(self, pixel: QPointF) -> None:
        view, hover = self._view, self._hover(pixel)
        if self._commands.document.block_request:
            view.show_overlay(NextStep(view, view.camera.to_sheet(pixel)))
            view.setCursor(Qt.CursorShape.PointingHandCursor)
            return
        view.scene.point_at(hover.product)
        if (hover or None) != view.overlay:
            view.show_overlay(hover or None)
            view.setCursor(Qt.CursorShape.CrossCursor if hover.end else Qt.CursorShape.ArrowCursor)

    def _drag(self) -> None:
        if self._gesture and self._dragging:
            self._gesture.move(self._view.camera.to_sheet(self._pixel))
            self._view.show_overlay(self._gesture)

    def _scroll(self) -> None:
        """Follow a drag that has left the view, the faster the further out it is."""
        x, y, view = self._pixel.x(), self._pixel.y(), self._view
        beyond = QPointF(min(0, x) + max(0, x - view.width()), min(0, y) + max(0, y - view.height()))
        if not beyond.isNull():
            view.look(view.camera.panned(beyond * -min(0.4, 30 / beyond.manhattanLength())))
            self._drag()

    def _release(self, event: QMouseEvent) -> None:
        if event.button() != self._button:
            return
        self._move(event)
        dragged, gesture = self._dragging, self._end()
        if gesture and dragged:
            gesture.finish()
        elif gesture and event.button() == _Button.RightButton:
            self._open_menu(event.position())
        elif gesture:
            gesture.click()

    def _end(self) -> Gesture | None:
        gesture, self._gesture, self._dragging = self._gesture, None, False
        self._scrolling.stop()
        self._view.show_overlay(None)
        self._view.unsetCursor()
        return gesture

    def _double_click(self, event: QMouseEvent) -> None:
        hover, point = self._hover(event.position()), self._view.camera.to_sheet(event.position())
        if event.button() != _Button.LeftButton or event.modifiers():
            self._press(event)
        elif self._commands.document.block_request:  # The first click has added the step.
            if hover.figure and hover.figure.block.inside is not None:
                self._view.say()
                self.activated.emit(hover.figure.block.name)
        elif hover.figure:
            name = hover.figure.block.name
            self._commands.select([name])
            if hover.figure.labels and hover.figure.labels[0].rect.moved(hover.figure.at).grown(2).contains(point):
                self._prompts.edit(name)
            else:
                self.activated.emit(name)
        elif hover.wire:
            self._commands.select(wires=[hover.wire.index])
            self._commands.straighten()
        elif hover.product is not None:
            self._commands.document.pick_product(hover.product)
            self._commands.document.step_requested.emit(hover.product, None)
        else:
            self._prompts.find(at=point)

    def _open_menu(self, pixel: QPointF) -> None:
        """A menu is for the selection, so what it was asked on becomes that unless it is part of it."""
        hover, selection = self._hover(pixel), self._commands.document.selection
        if hover.figure and hover.figure.block.name not in selection.blocks:
            self._commands.select([hover.figure.block.name])
        elif hover.wire and hover.wire.index not in selection.wires:
            self._commands.select(wires=[hover.wire.index])
        elif not hover:
            self._commands.select()
        self.menu_requested.emit(pixel.toPoint())

    def _menu_key(self, event: QContextMenuEvent) -> None:
        """The right button opens the menu on its release, so that it can also pan."""
        if event.reason() != QContextMenuEvent.Reason.Mouse:
            area = self._commands.scene.selected_area()
            shown = area if area and self._view.area.contains(area.centre) else self._view.area
            self.menu_requested.emit(self._view.camera.to_view(shown.centre).toPoint())

    def _leave(self, event: QEvent) -> None:
        self.point = None
        self._view.scene.point_at(None)
        if self._gesture is None:
            self._view.show_overlay(None)

    def _wheel(self, event: QWheelEvent) -> None:
        """A wheel zooms. Two fingers on a touchpad pan, as does a wheel with Shift."""
        view, turn = self._view, event.angleDelta()
        swiped = (
            event.device().type() == QInputDevice.DeviceType.TouchPad or event.phase() != Qt.ScrollPhase.NoScrollPhase
        )
        swiped |= sys.platform == "win32" and turn.y() % 120 != 0  # There a touchpad is a wheel with finer steps.
        if event.modifiers() & _Modifier.ControlModifier or not (swiped or event.modifiers() or turn.x()):
            view.zoom_by(_NOTCH_ZOOM ** (turn.y() / 120), event.position())
        elif swiped and not event.pixelDelta().isNull():
            view.look(view.camera.panned(QPointF(event.pixelDelta())))
        else:
            view.look(view.camera.panned(QPointF(turn if swiped else QPoint(turn.x() + turn.y(), 0)) * 0.6))
        self._drag()

    def _pinch(self, event: QNativeGestureEvent) -> None:
        if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self._view.zoom_by(1 + event.value(), event.position())

    def _tip(self, event: QHelpEvent) -> None:
        text = "" if self._gesture else self._hover(QPointF(event.pos())).tip()
        QToolTip.showText(event.globalPos(), tooltip(text), self._view)

    def _drag_over(self, event: QDropEvent) -> None:
        if (stencil := stencil_in(event.mimeData())) is None:
            event.ignore()  # It may be a file, for the window.
            return
        point = self._view.camera.to_sheet(event.position())
        if not isinstance(self._gesture, Drop):
            self._gesture = Drop(self._commands, point, stencil)
        self._gesture.move(point)
        self._view.show_overlay(self._gesture)
        event.acceptProposedAction()

    def _drag_away(self, event: QEvent) -> None:
        self.cancel()

    def _drop(self, event: QDropEvent) -> None:
        self._drag_over(event)
        if gesture := self._end():
            self._view.setFocus()
            gesture.finish()
