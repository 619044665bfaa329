"""The Help menu: the manual at the right page, a page of the window's keys, and the About box."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMessageBox, QWidget

from palette.block_type import BlockType

if TYPE_CHECKING:
    from gui.manual.window import ManualWindow

TUTORIAL = "tutorial.md"
KEYS = "reference/keyboard.md"
_MOUSE = """
## On the scope

| Do | To |
|---|---|
| Drag, or press Left and Right | Replay the run |
| Escape, or a double click | Go back to its end |
| Wheel | Zoom in time |
| Shift and drag | Pan |

[The canvas](canvas.md#with-the-keys) has more keys for drawing.
"""


class Help:
    """The manual is read, and its modules imported, when it is first asked for."""

    def __init__(self, window: QWidget) -> None:
        self._window = window
        self.manual: ManualWindow | None = None

    def show_page(self, address: str) -> None:
        from gui.manual.pages import parse_page
        from gui.manual.window import ManualWindow

        if self.manual is None:
            keys = parse_page(KEYS, _keys_page(self._window.findChildren(QAction)) + _MOUSE)
            self.manual = ManualWindow([keys], self._window)
        self.manual.open_page(address)

    def show_block(self, kind: BlockType | None) -> None:
        """Open a block's part of the reference. With no block, go back to the page last read."""
        from gui.manual.pages import anchor_of

        if kind is not None:
            self.show_page(f"reference/blocks.md#{anchor_of(kind.label)}")
        elif self.manual is None:
            self.show_page(TUTORIAL)
        else:
            self.manual.bring_forward()


def _keys_page(actions: Iterable[QAction]) -> str:
    native = QKeySequence.SequenceFormat.NativeText
    keys = {action.shortcut().toString(native): action.iconText() for action in actions if action.shortcut()}
    return "# Keyboard\n\n| Key | Does |\n|---|---|\n" + "".join(
        f"| `{key}` | {name} |\n" for key, name in keys.items()
    )


def show_about(parent: QWidget) -> None:
    from importlib.metadata import PackageNotFoundError, version  # Slow to import, and seldom wanted.

    try:
        release = version("wipscope")
    except PackageNotFoundError:
        release = "from source"
    text = "Draw a production line or a queue as a circuit, and solve it with four engines that check each other."
    QMessageBox.about(parent, "About Wipscope", f"Wipscope {release}\n\n{text}")
