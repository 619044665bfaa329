"""Working the canvas as a person does: with mouse and key events, at places on the sheet."""

import warnings

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui.canvas.input.dropping import stencil_data
from solver.diagram.edits.adding import STENCILS

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def place(editor, where):
    """A block's name stands for its centre."""
    return editor.scene.drawing.figures[where].at if isinstance(where, str) else where


def pin(editor, name, is_input, port=None):
    figure = editor.scene.drawing.figures[name]
    return figure.pin(figure.block.port(port, is_input)).at


def on_wire(editor, index):
    return max(editor.scene.drawing.wires[index].stretches, key=lambda rect: rect.width + rect.height).centre


def send(editor, kind, pixel, button=LEFT, modifiers=PLAIN):
    changed = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseMove else button
    held = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseButtonRelease else button
    QApplication.sendEvent(
        editor.view, QMouseEvent(kind, pixel, editor.view.mapToGlobal(pixel), changed, held, modifiers)
    )


def drag(editor, start, end, button=LEFT, modifiers=PLAIN, release=True):
    start, end = (editor.view.camera.to_view(place(editor, where)) for where in (start, end))
    send(editor, QEvent.Type.MouseButtonPress, start, button, modifiers)
    for pixel in ((start + end) / 2, end):
        send(editor, QEvent.Type.MouseMove, pixel, button, modifiers)
    editor.view.repaint()
    if release:
        send(editor, QEvent.Type.MouseButtonRelease, end, button, modifiers)


def click(editor, where, button=LEFT, modifiers=PLAIN):
    for kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease):
        send(editor, kind, editor.view.camera.to_view(place(editor, where)), button, modifiers)


def double_click(editor, where):
    pixel = editor.view.camera.to_view(place(editor, where))
    click(editor, where)
    send(editor, QEvent.Type.MouseButtonDblClick, pixel)
    send(editor, QEvent.Type.MouseButtonRelease, pixel)


def drag_wire(editor, source, target):
    drag(editor, pin(editor, source, False), pin(editor, target, True))


def drop(editor, key, at):
    """Drop from the palette. A real drag only lands where its moves were accepted, so that is checked too."""
    data, pixel = stencil_data(STENCILS[key]), editor.view.camera.to_view(at)
    for kind in (QDragEnterEvent, QDragMoveEvent):
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # Older Qt takes only a QPoint.
            event = kind(pixel.toPoint(), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
        QApplication.sendEvent(editor.view, event)
        assert event.isAccepted()
    editor.view.repaint()
    QApplication.sendEvent(editor.view, QDropEvent(pixel, Qt.DropAction.CopyAction, data, LEFT, PLAIN))


def press(key, modifiers=PLAIN):
    QTest.keyClick(QApplication.focusWidget(), key, modifiers)


def type_in(text):
    """Type into whatever has the focus as each key goes down. A line end is Enter."""
    for letter in text:
        press(Qt.Key.Key_Return if letter == "\n" else letter)
