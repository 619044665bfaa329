"""Which file the open diagram belongs to, and every step that could lose work: open, save and close."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from gui.common.document import Document
from gui.common.messages import ask_save_path, choose, report_error
from gui.files import recent
from gui.files.recovery import RecoveryFile, Work
from palette.settings import AUTO
from solver.diagram.drawing.layout import laid_out
from solver.diagram.files import examples
from solver.diagram.files.disk import read_bytes
from solver.diagram.files.line_file import save
from solver.diagram.files.opening import TABLE_ENDINGS, is_table, open_diagram
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError

_AUTOSAVE_MS = 1000
_NEW_RUN = {"engine": AUTO, "replications": AUTO, "until": 1000}
"""In the format's default of 100, a busy queue with times of about 1 has not forgotten its empty start."""
_UNTITLED = "Untitled"
_Role = QMessageBox.ButtonRole


class Session(QObject):
    """``path`` is None until there is a file that Save may write: never an example, nor an imported table."""

    changed = Signal()  # The name, the path or ``modified`` may be new.
    opened = Signal(str)  # A diagram was opened, with what its reader had to assume, if anything.
    autosave_failed = Signal(object)

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self.name = _UNTITLED
        self.path: Path | None = None
        self._document, self._window = document, window
        self._fingerprint: str | None = None
        self._saved: Diagram | None = document.diagram
        self._recovery = RecoveryFile()
        self._warned = False
        self._autosave = QTimer(self, singleShot=True, interval=_AUTOSAVE_MS)
        self._autosave.timeout.connect(self.autosave)
        document.changed.connect(self._note_change)

    @property
    def modified(self) -> bool:
        return self._document.diagram is not self._saved  # Undo brings back the very same object.

    @property
    def changed_on_disk(self) -> bool:
        """Whether another program has written the file since it was read or saved here."""
        return self.path is not None and _fingerprint(self.path) not in (self._fingerprint, None)

    def new(self) -> None:
        self.adopt(Diagram(run=_NEW_RUN), _UNTITLED)

    def adopt(self, diagram: Diagram, name: str, unsaved: bool = False) -> None:
        """Open a diagram that has no file of its own."""
        if self.may_discard():
            self._show(Work(diagram, name), unsaved)

    def open_example(self, example: examples.Example) -> None:
        self.adopt(example.diagram, example.diagram.title)

    def restore(self, work: Work) -> bool:
        """Take up recovered work, and say whether it is safe in this window's own copy."""
        self._show(work, unsaved=True)
        return self.autosave()

    def ask_to_open(self) -> None:
        tables = " ".join(f"*{ending}" for ending in TABLE_ENDINGS)
        kinds = f"Diagrams and tables (*.line {tables});;Diagrams (*.line);;All files (*)"
        if name := QFileDialog.getOpenFileName(self._window, "Open", str(recent.usual_folder()), kinds)[0]:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        """Open a diagram, a table of stations, or an example by its name. On failure nothing changes."""
        if is_table(path) and path.is_file():
            self.import_table(path)
        elif self.may_discard():
            self.read(path)

    def import_table(self, path: Path | None = None, text: str | None = None) -> None:
        from gui.importing.dialogs import import_stations

        if diagram := import_stations(self._window, path, text):
            self.adopt(diagram, path.stem if path else diagram.title or _UNTITLED, unsaved=True)

    def paste_table(self) -> None:
        self.import_table(text=QApplication.clipboard().text())

    def reload(self) -> None:
        question = f"Drop your unsaved changes, and read {self.name} again?"
        answers = {"Cancel": _Role.RejectRole, "Reload": _Role.DestructiveRole}
        if self.path and (not self.modified or choose(self._window, question, answers) == "Reload"):
            self.read(self.path)

    def read(self, path: Path) -> None:
        """Open a file without asking about unsaved work."""
        fingerprint = _fingerprint(path)  # Taken first, so that a write in between counts as a change.
        notes: list[str] = []
        try:
            diagram = open_diagram(path, notify=notes.append)
        except InputError as error:
            if not path.exists():
                recent.forget(path)
            report_error(self._window, error, f"{path.name} cannot be opened.")
            return
        if path.is_file() and path.suffix.lower() == ".line" and not _is_example(path):
            recent.remember(path.absolute())
            self._show(Work(diagram, path.name, path.absolute(), fingerprint), notes=notes)
        else:
            self._show(Work(diagram, diagram.title or path.stem), notes=notes)

    def save(self) -> bool:
        if self.path is None:
            return self.save_as()
        if self.changed_on_disk:
            question = f"Another program has changed {self.name} since you opened it. Saving would undo its changes."
            answers = {"Save as…": _Role.AcceptRole, "Overwrite": _Role.DestructiveRole, "Cancel": _Role.RejectRole}
            if (answer := choose(self._window, question, answers)) != "Overwrite":
                return answer == "Save as…" and self.save_as()
        return self.write(self.path)

    def save_as(self) -> bool:
        stem = re.sub(r'[\\/:*?"<>|]+', " ", self.name).strip()
        suggestion = self.path or recent.usual_folder() / f"{stem}.line"
        path = ask_save_path(self._window, "Save as", str(suggestion), {".line": "Wipscope diagram"})
        return path is not None and self.write(path)

    def write(self, path: Path) -> bool:
        diagram = self._document.diagram
        try:
            if _is_example(path):
                raise InputError("that folder holds the examples. Choose another.")
            save(diagram, path)
        except (OSError, InputError) as error:
            heading = f"{path.name} was not saved, and any earlier version is untouched. Try Save As."
            report_error(self._window, error, heading)
            return False
        self.name, self.path, self._fingerprint, self._saved = path.name, path.absolute(), _fingerprint(path), diagram
        recent.remember(self.path)
        self.autosave()
        self.changed.emit()
        return True

    def may_discard(self) -> bool:
        """Offer to save any changes, and say whether the diagram may now go."""
        if not self.modified:
            return True
        answers = {"Save": _Role.AcceptRole, "Don't save": _Role.DestructiveRole, "Cancel": _Role.RejectRole}
        answer = choose(self._window, f"Save the changes to {self.name}?", answers)
        return answer == "Don't save" or (answer == "Save" and self.save())

    def autosave(self) -> bool:
        """Bring the recovery copy up to date, and say whether that worked."""
        self._autosave.stop()
        if not self.modified:
            self._recovery.discard()
            return True
        try:
            self._recovery.write(Work(self._document.diagram, self.name, self.path, self._fingerprint))
        except OSError as error:
            if not self._warned:
                self._warned = True
                self.autosave_failed.emit(error)
            return False
        return True

    def close(self) -> None:
        self._autosave.stop()
        self._recovery.discard()

    def _show(self, work: Work, unsaved: bool = False, notes: Sequence[str] = ()) -> None:
        work = replace(work, diagram=laid_out(work.diagram))
        self.name, self.path, self._fingerprint = work.name, work.path, work.fingerprint
        self._saved = None if unsaved else work.diagram
        self._document.replace(work.diagram)
        self.autosave()
        self.changed.emit()
        self.opened.emit(" ".join(notes))

    def _note_change(self) -> None:
        if not self._autosave.isActive():  # Not restarted, or steady editing would never be saved.
            self._autosave.start()
        self.changed.emit()


def _fingerprint(path: Path) -> str | None:
    try:
        return hashlib.sha256(read_bytes(path)).hexdigest()
    except InputError:
        return None


def _is_example(path: Path) -> bool:
    return path.resolve().parent == examples.FOLDER.resolve()
