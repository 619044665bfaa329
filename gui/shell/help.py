"""Help inside the window: first steps, the keys, and a page for each block, written from its declaration."""

from collections.abc import Iterable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QMessageBox, QTextBrowser, QWidget

from palette.catalog import BLOCK_TYPES
from palette.reference import block_help
from palette.settings import ENGINES

FIRST_STEPS = "First steps"
KEYS = "Keyboard"
_FIRST_STEPS = """## First steps

Throughput is current, and work in process (WIP) is voltage. A station is a capacitor, which holds its WIP, and a
transistor, which is its machines.

1. Drag a **current source**, a **capacitor**, a **transistor** and a **ground** from the palette to the canvas.
2. Wire them from left to right: drag from each block's outlet to the next block's inlet.
3. Click a block to set its values on the right. A unit may follow a number, as in `90 s` or `120/h`.
4. Press **Run**. The scope draws WIP and throughput, and the figures follow under **Results**.
5. Drag across a plot to replay the run, or move a slider to see the answer follow.

F1 on a selected block opens its page.

### One drawing, four engines

"""
_MOUSE = """
### On the scope

| Do | To |
|---|---|
| Drag, or press Left and Right | Replay the run |
| Escape, or a double click | Go back to its end |
| Wheel | Zoom in time |
| Shift and drag | Pan |
"""


class HelpWindow(QDialog):
    def __init__(self, actions: Iterable[QAction], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Wipscope help")
        engines = "\n".join(f"- **{name}**: {meaning}" for name, meaning in ENGINES.items())
        self._pages = {FIRST_STEPS: _FIRST_STEPS + engines, KEYS: _keys_page(actions) + _MOUSE}
        self._pages |= {kind.label: block_help(kind) for kind in BLOCK_TYPES.values()}
        self.topics, self.page = QListWidget(), QTextBrowser()
        self.topics.addItems(list(self._pages))
        self.topics.setSpacing(2)
        self.topics.setFixedWidth(self.topics.sizeHintForColumn(0) + 24)
        self.topics.currentTextChanged.connect(self._show_page)
        self.page.document().setDocumentMargin(14)
        row = QHBoxLayout(self)
        row.addWidget(self.topics)
        row.addWidget(self.page, 1)
        self.resize(1000, 560)

    def open_topic(self, topic: str) -> None:
        self.topics.setCurrentRow(list(self._pages).index(topic) if topic in self._pages else 0)
        self.show()
        self.raise_()
        self.activateWindow()

    def _show_page(self, topic: str) -> None:
        self.page.setMarkdown(self._pages[topic])


def _keys_page(actions: Iterable[QAction]) -> str:
    native = QKeySequence.SequenceFormat.NativeText
    keys = {action.shortcut().toString(native): action.iconText() for action in actions if action.shortcut()}
    return "## Keyboard\n\n| Key | Does |\n|---|---|\n" + "".join(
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
