import pytest

from gui.canvas.editor import CanvasEditor
from gui.common.document import Document
from gui.common.playback import Playback
from solver.diagram.drawing.layout import laid_out


@pytest.fixture
def canvas(qtbot):
    """Opens a diagram, or an empty one, in a canvas that has the keyboard."""

    def opened(diagram=None):
        editor = CanvasEditor(Document(diagram and laid_out(diagram)), Playback())
        qtbot.addWidget(editor)
        editor.resize(900, 420)
        editor.show()
        editor.activateWindow()
        editor.view.setFocus()
        qtbot.waitUntil(editor.view.hasFocus)
        return editor

    return opened
