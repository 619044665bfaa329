"""The window's own actions. The canvas brings those that edit the drawing."""

import sys
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from gui.common.document import Document, Selection
from gui.common.icons import icon
from gui.common.playback import Playback
from gui.common.widgets import menu_text
from gui.files.session import Session
from gui.questions.measure_menu import measures_menu
from gui.running.controller import RunController, State
from gui.shell.help import KEYS, TUTORIAL, Help, show_about
from gui.shell.panel_tabs import PANELS, QUESTIONS
from gui.shell.workspace import Workspace

# On a Mac, Cmd+F5 turns VoiceOver on, and Option with a digit types [ ] or #. There Qt's Meta is the Control key.
_TOP_SPEED, _PANEL_KEY = ("Ctrl+Shift+Return", "Meta") if sys.platform == "darwin" else ("Ctrl+F5", "Alt")


class WindowCommands(QObject):
    """What only the window itself can do is asked of it by a signal."""

    window_requested = Signal()
    quit_requested = Signal()
    start_page_toggled = Signal()

    def __init__(
        self,
        window: QWidget,
        document: Document,
        playback: Playback,
        session: Session,
        runs: RunController,
        workspace: Workspace,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._playback = window, document, playback
        self._runs, self._workspace = runs, workspace
        self.help_pages = Help(window)
        self.for_workspace: list[QAction] = []  # These make no sense on the start page.
        add, work, stack = self._add, self._add_for_workspace, document.undo_stack

        self.new = add("&New diagram", session.new, "Start with an empty canvas.", "Ctrl+N", "file-outline")
        self.new_window = add("New &window", self.window_requested.emit, "Open another window.", "Ctrl+Shift+N")
        self.open = add("&Open…", session.ask_to_open, "Open a diagram or a table.", "Ctrl+O", "folder-open-outline")
        self.import_table = add(
            "&Import a table of stations…", session.import_table, "Make a diagram from a spreadsheet.", "Ctrl+I",
            "table-arrow-right",
        )  # fmt: skip
        self.paste_table = add(
            "&Paste a table of stations…", session.paste_table, "Use cells copied from a spreadsheet."
        )
        self.template = add("Save a &template…", self._save_template, "A workbook to fill in with your own stations.")
        self.save = work("&Save", session.save, "Save the diagram.", "Ctrl+S", "content-save-outline")
        self.save_as = work("Save &as…", session.save_as, "Save under another name.", "Ctrl+Shift+S")
        self.export = work("&Export…", self._export, "Write a picture, tables or a report.", "Ctrl+E", "export-variant")
        self.close = add("&Close window", window.close, "Close this window.", "Ctrl+W")
        self.quit = add("&Quit", self.quit_requested.emit, "Close all windows.", "Ctrl+Q")
        self.undo = add("&Undo", stack.undo, "Take back the last edit.", "Ctrl+Z", "undo")
        self.redo = add("&Redo", stack.redo, "Make the edit again.", "Ctrl+Y", "redo")
        self.redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])

        self.run = work("&Run", runs.run_or_pause, "Run, or pause.", "F5", "play")
        self.solve = work("Run at &top speed", runs.solve, "Go straight to the answer.", _TOP_SPEED, "fast-forward")
        self.step = work("St&ep", runs.step, "Take one event, or one small step.", "F10", "skip-next")
        self.stop = add("&Stop", runs.stop, "End the run here.", "Shift+F5", "stop")
        self.pin = work(
            "&Pin this run", playback.pin_requested.emit, "Keep it on the scope beside the next.", "Ctrl+P",
            "pin-outline",
        )  # fmt: skip
        self.settings = work("Run settin&gs", self._show_settings, "Warm-up, seed and replications.", "", "tune")

        self.start_page = add(
            "Start pa&ge", self.start_page_toggled.emit, "Show the examples.", "Alt+Home", "home-outline"
        )
        self.next_pane = work("Ne&xt pane", workspace.focus_next_pane, "Move the keyboard to the next pane.", "F6")
        self.reset_layout = work("&Reset the layout", self._reset_layout, "Put every pane back at its usual size.")
        self.enlarge = work(
            "&Enlarge the panel", self._enlarge, "Give the panel the canvas's room too.", "F11", "arrow-expand-vertical"
        )
        self.enlarge.setCheckable(True)
        self.panels = [
            work(
                kind.title,
                partial(workspace.show_panel, kind.title),
                kind.help,
                f"{_PANEL_KEY}+{number}" * (number < 10),
            )
            for number, kind in enumerate(PANELS, 1)
        ]
        self.studies = {
            question: [work(kind.title, partial(workspace.show_panel, kind.title), kind.help) for kind in kinds]
            for question, kinds in QUESTIONS.items()
        }
        self.measures = measures_menu(window, document)
        self.cluster = work("Where studies run…", self._choose_cluster, "On this computer, or on a Dask cluster.")
        self.help = add(
            "&Manual",
            self._show_help,
            "Read about the selected block, or search the manual.",
            "F1",
            "help-circle-outline",
        )
        self.tutorial = add(
            "&Tutorial", partial(self.help_pages.show_page, TUTORIAL), "Your first line, in ten minutes."
        )
        self.keys = add("&Keyboard", partial(self.help_pages.show_page, KEYS), "")
        self.about = add("&About Wipscope", partial(show_about, window), "")

    def refresh(self, working: bool, has_diagram: bool) -> None:
        """Bring every action's state and wording up to date. ``working`` is false on the start page."""
        state, stack = self._runs.state, self._document.undo_stack
        for action in self.for_workspace:
            action.setEnabled(working)
        self.start_page.setEnabled(working or has_diagram)
        self.stop.setEnabled(state is not State.IDLE)
        self.undo.setEnabled(working and stack.canUndo())
        self.redo.setEnabled(working and stack.canRedo())
        for action, verb, text in ((self.undo, "&Undo", stack.undoText()), (self.redo, "&Redo", stack.redoText())):
            action.setText(f"{verb} {menu_text(text[:1].lower() + text[1:60])}".strip())
        wording = {State.RUNNING: "Pause", State.PAUSED: "Resume"}.get(state, "Run")
        if wording != self.run.iconText():
            self.run.setText(f"&{wording}")
            self.run.setIconText(wording)
            self.run.setIcon(icon("pause" if state is State.RUNNING else "play", "accent"))

    def _enlarge(self) -> None:
        self._workspace.enlarge_panels(self.enlarge.isChecked())

    def _reset_layout(self) -> None:
        if self.enlarge.isChecked():
            self.enlarge.trigger()
        self._workspace.reset_layout()

    def _show_settings(self) -> None:
        """With nothing selected, the inspector shows the diagram's own settings."""
        self._document.open_sheet((), Selection())
        self._workspace.show_inspector()

    def _choose_cluster(self) -> None:
        from gui.shell.cluster_dialog import ClusterDialog

        ClusterDialog(self._window).open()

    def _export(self) -> None:
        from gui.files.exporting import export_dialog  # The writers can wait until they are needed.

        export_dialog(self._window, self._document, self._playback, self._workspace.tabs.answers())

    def _save_template(self) -> None:
        from gui.files.exporting import save_template

        save_template(self._window)

    def _show_help(self) -> None:
        palette, names = self._workspace.palette_list, sorted(self._document.selection.blocks)
        if palette.hasFocus():
            self.help_pages.show_block(palette.current_kind)
        else:
            self.help_pages.show_block(self._document.sheet.by_name[names[0]].kind if names else None)

    def _add(self, text: str, slot: Callable[[], object], tip: str, keys: str = "", picture: str = "") -> QAction:
        action = QAction(text, self._window, shortcut=QKeySequence(keys), statusTip=tip)
        action.setIconText(text.replace("&", ""))
        shown = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{tip} ({shown})" if shown else tip)
        if picture:
            action.setIcon(icon(picture, "accent" if picture == "play" else "ink"))
        action.triggered.connect(lambda: slot())  # Qt would pass "checked" to a slot's optional argument.
        return action

    def _add_for_workspace(
        self, text: str, slot: Callable[[], object], tip: str, keys: str = "", picture: str = ""
    ) -> QAction:
        self.for_workspace.append(self._add(text, slot, tip, keys, picture))
        return self.for_workspace[-1]
