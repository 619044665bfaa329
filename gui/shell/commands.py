"""The window's own actions. The canvas brings those that edit the drawing."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence

from gui.common.icons import icon
from gui.common.widgets import menu_text
from gui.running.controller import State
from gui.shell.help import FIRST_STEPS, KEYS
from gui.shell.panel_tabs import PANELS, STUDIES

if TYPE_CHECKING:
    from gui.shell.window import MainWindow


class Commands:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.for_workspace: list[QAction] = []  # These make no sense on the start page.
        session, runs, workspace, stack = window.session, window.runs, window.workspace, window.document.undo_stack
        add, work = self._add, self._add_for_workspace

        self.new = add("&New diagram", session.new, "Start with an empty canvas.", "Ctrl+N", "file-outline")
        self.new_window = add("New &window", window.window_requested.emit, "Open another window.", "Ctrl+Shift+N")
        self.open = add("&Open…", session.ask_to_open, "Open a diagram or a table.", "Ctrl+O", "folder-open-outline")
        self.import_table = add(
            "&Import a table of stations…", session.import_table, "Make a diagram from a spreadsheet.", "Ctrl+I",
            "table-arrow-right",
        )  # fmt: skip
        self.paste_table = add(
            "&Paste a table of stations…", session.paste_table, "Use cells copied from a spreadsheet."
        )
        self.save = work("&Save", session.save, "Save the diagram.", "Ctrl+S", "content-save-outline")
        self.save_as = work("Save &as…", session.save_as, "Save under another name.", "Ctrl+Shift+S")
        self.export = work(
            "&Export…", window.export, "Write a picture, tables or a report.", "Ctrl+E", "export-variant"
        )
        self.close = add("&Close window", window.close, "Close this window.", "Ctrl+W")
        self.quit = add("&Quit", window.quit_requested.emit, "Close all windows.", "Ctrl+Q")
        self.undo = add("&Undo", stack.undo, "Take back the last edit.", "Ctrl+Z", "undo")
        self.redo = add("&Redo", stack.redo, "Make the edit again.", "Ctrl+Y", "redo")
        self.redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])

        self.run = work("&Run", runs.run_or_pause, "Run, or pause.", "F5", "play")
        self.solve = work("Run at &top speed", runs.solve, "Go straight to the answer.", "Ctrl+F5", "fast-forward")
        self.step = work("St&ep", runs.step, "Take one event, or one small step.", "F10", "skip-next")
        self.stop = add("&Stop", runs.stop, "End the run here.", "Shift+F5", "stop")
        self.pin = work(
            "&Pin this run", window.playback.pin_requested.emit, "Keep it on the scope beside the next.", "Ctrl+P",
            "pin-outline",
        )  # fmt: skip
        self.settings = work("Run settin&gs", window.show_settings, "Warm-up, seed and replications.", "", "tune")

        self.start_page = add("Start pa&ge", window.toggle_start_page, "Show the examples.", "Alt+Home", "home-outline")
        self.next_pane = work("Ne&xt pane", workspace.focus_next_pane, "Move the keyboard to the next pane.", "F6")
        self.reset_layout = work("&Reset the layout", window.reset_layout, "Put every pane back at its usual size.")
        self.enlarge = work(
            "&Enlarge the panel", self._enlarge, "Give the panel the canvas's room too.", "F11", "arrow-expand-vertical"
        )
        self.enlarge.setCheckable(True)
        self.panels = [
            work(kind.title, partial(window.show_panel, kind.title), kind.help, f"Alt+{number}")
            for number, kind in enumerate(PANELS, 1)
        ]
        self.studies = [work(kind.title, partial(window.show_panel, kind.title), kind.help) for kind in STUDIES]
        self.help = add("&Help on the selected block", window.show_block_help, "", "F1", "help-circle-outline")
        self.first_steps = add("&First steps", partial(window.show_help, FIRST_STEPS), "")
        self.keys = add("&Keyboard", partial(window.show_help, KEYS), "")
        self.about = add("&About Wipscope", window.show_about, "")

    def refresh(self) -> None:
        """Bring every action's state and wording up to date."""
        window = self._window
        working, state, stack = window.in_workspace, window.runs.state, window.document.undo_stack
        for action in self.for_workspace:
            action.setEnabled(working)
        self.start_page.setEnabled(working or window.has_diagram)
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
        self._window.workspace.enlarge_panels(self.enlarge.isChecked())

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
