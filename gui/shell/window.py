"""One window on one diagram. It only joins the parts."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QMimeData, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPaintEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.preferences import settings
from gui.common.tasks import Task
from gui.files.session import Session
from gui.running.controller import RunController
from gui.running.warm_up import WarmUp
from gui.shell import menus
from gui.shell.commands import WindowCommands
from gui.shell.notices import Notices
from gui.shell.run_bar import RunSettings
from gui.shell.start_page import StartPage
from gui.shell.status_bar import StatusBar
from gui.shell.workspace import Workspace
from solver.diagram.model import Diagram

_SETTLE_MS = 30
_USUAL_SIZE = QSize(1500, 900)


class MainWindow(QMainWindow):
    window_requested = Signal()
    diagram_window_requested = Signal(object)  # A ``Diagram`` that should open beside this one.
    quit_requested = Signal()
    started = Signal()  # It has been drawn, and is complete.
    closed = Signal(object)  # This window.

    def __init__(self, warm_up: WarmUp) -> None:
        super().__init__()
        self._warm_up = warm_up
        self._painted = False
        self.has_diagram = False
        self.document, self.playback = Document(parent=self), Playback(self)
        self.session = Session(self.document, self)
        self.runs = RunController(self.document, self.playback, warm_up.warmer, self)
        self.workspace = Workspace(self.document, self.playback)
        self.commands = WindowCommands(self, self.document, self.playback, self.session, self.runs, self.workspace)
        self.run_settings = RunSettings(self.document, self.runs)
        self.start_page = StartPage(self.session, (self.commands.new, self.commands.open, self.commands.import_table))
        self._notices = Notices(self.document, self.session, self.runs, self.workspace)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(self._pages)
        menus.build_menus(self, self.commands, self.workspace.editor, self.session)
        self.addToolBar(menus.build_toolbar(self, self.commands, self.run_settings))
        self.workspace.tabs.setCornerWidget(menus.build_tab_corner(self.commands))
        self.setStatusBar(StatusBar(self.document, self.playback, self.runs, warm_up))
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._connect()
        self._refresh()
        self._place()

    @property
    def in_workspace(self) -> bool:
        return self._pages.currentWidget() is self.workspace

    def toggle_start_page(self) -> None:
        self._pages.setCurrentWidget(self.start_page if self.in_workspace else self.workspace)

    def show_panel(self, title: str) -> None:
        self.workspace.show_panel(title)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._painted:  # Whatever is slow to load waits until the user has something to look at.
            self._painted = True
            QTimer.singleShot(_SETTLE_MS, self, self._finish_starting)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(_dropped_file(event.mimeData()) is not None)

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            QTimer.singleShot(0, self, lambda: self.session.open(path))  # A question here would hold up the sender.

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._notices.check_file()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.session.may_discard():
            event.ignore()
            return
        self.runs.close()
        for task in self.findChildren(Task):
            task.cancel()
        self.session.close()
        settings().setValue("layout/window", self.saveGeometry())
        if self.has_diagram:
            self.workspace.save_layout()
        self.closed.emit(self)

    def _finish_starting(self) -> None:
        self.workspace.tabs.build_scope()
        self.started.emit()

    def _connect(self) -> None:
        for signal in (
            self.session.changed,
            self.document.engine_changed,
            self.runs.state_changed,
            self._pages.currentChanged,
        ):
            signal.connect(self._refresh)
        self.document.undo_stack.indexChanged.connect(self._refresh)
        self.commands.window_requested.connect(self.window_requested)
        self.commands.quit_requested.connect(self.quit_requested)
        self.commands.start_page_toggled.connect(self.toggle_start_page)
        self.session.opened.connect(self._enter_workspace)
        self.runs.started.connect(self._show_run)
        self.workspace.tabs.built.connect(self._join_panel)

    def _place(self) -> None:
        geometry = settings().value("layout/window")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize()
            self.resize(_USUAL_SIZE.boundedTo(room * 0.92))
            if room.width() < _USUAL_SIZE.width() or room.height() < _USUAL_SIZE.height():
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def _refresh(self) -> None:
        name = self.session.name.replace("[*]", "[*][*]")  # Qt's sign for where the star goes.
        self.setWindowTitle(f"{name}[*] – Wipscope" if self.has_diagram else "Wipscope[*]")
        if self.session.modified != self.isWindowModified():  # Each call waits for the window system.
            self.setWindowModified(self.session.modified)
        self.commands.refresh(self.in_workspace, self.has_diagram)
        self.run_settings.setEnabled(self.in_workspace)
        self._warm_up.want(self.document.engine)

    def _enter_workspace(self) -> None:
        self.has_diagram = True
        self._pages.setCurrentWidget(self.workspace)
        self.workspace.editor.view.setFocus()
        self._refresh()

    def _show_run(self) -> None:
        """Bring forward a panel that has something to show, unless one is there already."""
        netlist, current = self.document.compilation.netlist, self.workspace.tabs.current_title
        if netlist is not None and netlist.settings.steady and current in ("Scope", "Problems", "Stations"):
            self.show_panel("Results")
        elif current == "Problems":
            self.show_panel("Scope")

    def _join_panel(self, panel: QWidget) -> None:
        if signal := getattr(panel, "open_requested", None):
            signal.connect(self._open_beside)

    def _open_beside(self, diagram: Diagram) -> None:
        self.diagram_window_requested.emit(diagram)


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
