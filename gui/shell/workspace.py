"""Where a diagram is worked on: palette, canvas, panels, inspector and sliders, in a layout that is remembered."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QApplication, QSplitter, QVBoxLayout, QWidget

from gui.canvas.editor import CanvasEditor
from gui.canvas.palette_list import PaletteList
from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.preferences import settings
from gui.inspector.panel import Inspector
from gui.shell.banner import Banner
from gui.shell.panel_tabs import PanelTabs
from gui.sliders.panel import SlidersPanel
from solver.diagram.problems import BlockPath

_SIZES = {"across": (200, 866, 300), "middle": (365, 285), "side": (460, 190)}  # As at 1366 x 768.


class Workspace(QWidget):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback = document, playback
        self._slider_count = 0
        self.editor = CanvasEditor(document, playback)
        self.palette_list = PaletteList(self.editor)
        self.inspector = Inspector(document, playback)
        self.sliders = SlidersPanel(document, playback)
        self.tabs = PanelTabs(document, playback)
        self.banner = Banner()
        self.tabs.setMinimumSize(320, 140)  # Set, so that no panel's wishes can make the window outgrow the screen.
        self._middle = _splitter(Qt.Orientation.Vertical, self.editor, self.tabs)
        self._side = _splitter(Qt.Orientation.Vertical, self.inspector, self.sliders)
        centre = QWidget()
        _fill(centre, self.banner, self._middle)
        self._across = _splitter(Qt.Orientation.Horizontal, self.palette_list, centre, self._side)
        self._across.setStretchFactor(1, 1)
        self._across.setCollapsible(1, False)
        self._splitters = {"across": self._across, "middle": self._middle, "side": self._side}
        _fill(self, self._across)
        self.editor.block_activated.connect(self.inspector.open_editor)
        self.inspector.graph_requested.connect(self._open_graph)
        document.changed.connect(self._reveal_new_slider)
        document.step_requested.connect(self._show_products)
        document.panel_requested.connect(self.show_panel)
        document.measure_requested.connect(self._edit_measure)
        self.reset_layout()
        for name, splitter in self._splitters.items():
            if isinstance(state := settings().value(f"layout/{name}"), QByteArray):
                splitter.restoreState(state)

    def reset_layout(self) -> None:
        for name, splitter in self._splitters.items():
            splitter.setSizes(_SIZES[name])

    def save_layout(self) -> None:
        self.enlarge_panels(False)
        for name, splitter in self._splitters.items():
            settings().setValue(f"layout/{name}", splitter.saveState())

    def enlarge_panels(self, enlarged: bool) -> None:
        """Give the panels the canvas's room too, or give it back."""
        self.editor.setVisible(not enlarged)

    def show_panel(self, title: str) -> QWidget:
        if not self._middle.sizes()[1]:
            self._middle.setSizes(_SIZES["middle"])
        return self.tabs.show_panel(title)

    def show_inspector(self) -> None:
        for name, place in (("across", 2), ("side", 0)):
            if not self._splitters[name].sizes()[place]:
                self._splitters[name].setSizes(_SIZES[name])
        if stop := _first_stop(self.inspector):
            stop.setFocus()

    def focus_next_pane(self) -> None:
        """Move the keyboard on, as Tab alone would walk through every block and field on the way."""
        everything = (self.palette_list, self.editor, self.tabs, self.inspector, self.sliders)
        panes = [pane for pane in everything if pane.isVisible() and _first_stop(pane)]
        focus = QApplication.focusWidget() or self
        now = next((place for place, pane in enumerate(panes) if pane is focus or pane.isAncestorOf(focus)), -1)
        if panes and (stop := _first_stop(panes[(now + 1) % len(panes)])):
            stop.setFocus(Qt.FocusReason.TabFocusReason)

    def _open_graph(self, path: BlockPath) -> None:
        from gui.graph_editor.dialog import open_graph_editor  # Seldom wanted, so the start does not wait for it.

        open_graph_editor(self._document, path, self.window())

    def _edit_measure(self, name: str | None) -> None:
        from gui.questions.measures import MeasureDialog

        MeasureDialog(self, self._document, self._playback, name).open()

    def _show_products(self, product: int, step: int | None) -> None:
        is_new = not self.tabs.has_built("Products")
        self.show_panel("Products")
        if is_new:  # It was not there to hear the request.
            self._document.step_requested.emit(product, step)

    def _reveal_new_slider(self) -> None:
        count = len(self._document.diagram.sliders)
        if count > self._slider_count and self.isVisible() and not self._side.sizes()[1]:
            self._side.setSizes(_SIZES["side"])
        self._slider_count = count


def _splitter(orientation: Qt.Orientation, *panes: QWidget) -> QSplitter:
    splitter = QSplitter(orientation)
    splitter.setHandleWidth(1)  # Qt still gives it a few pixels to be gripped by.
    for pane in panes:
        splitter.addWidget(pane)
    return splitter


def _fill(holder: QWidget, *parts: QWidget) -> None:
    column = QVBoxLayout(holder)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    for part in parts:
        column.addWidget(part, int(part is parts[-1]))


def _first_stop(pane: QWidget) -> QWidget | None:
    def takes_tab(widget: QWidget) -> bool:
        return widget.isVisible() and widget.isEnabled() and bool(widget.focusPolicy() & Qt.FocusPolicy.TabFocus)

    return next(filter(takes_tab, (pane.focusProxy() or pane, *pane.findChildren(QWidget))), None)
