"""Telling the user what went wrong, and asking what to do. The user's text stays text."""

import traceback
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFileDialog,
    QMessageBox,
    QWidget,
)

from palette.values.errors import BadValue
from solver.diagram.problems import InputError
from solver.export.wording import problem_text

_MAX_MESSAGE_LINES = 12


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    """Return a box of plain text. A long text is cut short, and given whole as the details."""
    lines = [line[:600] for line in text.splitlines()]
    box = QMessageBox(icon, "Wipscope", "\n".join(lines[:_MAX_MESSAGE_LINES]), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    if len(lines) > _MAX_MESSAGE_LINES:
        box.setDetailedText(text)
    return box


def choose(parent: QWidget, question: str, answers: Mapping[str, QMessageBox.ButtonRole]) -> str | None:
    """Ask a question and wait for one of the answers. The first is the default."""
    box = message_box(parent, QMessageBox.Icon.Question, question)
    buttons = {box.addButton(answer, role): answer for answer, role in answers.items()}
    box.setDefaultButton(next(iter(buttons)))
    box.exec()
    box.deleteLater()
    return next((answer for button, answer in buttons.items() if button is box.clickedButton()), None)


def report_error(parent: QWidget | None, error: BaseException, heading: str = "") -> QMessageBox:
    """Show what went wrong, without waiting for an answer. A fault of ours comes with its traceback."""
    ours = not isinstance(error, InputError | BadValue | OSError)
    if ours:
        text = f"Wipscope met an error of its own. Your diagram is unharmed.\n\n{type(error).__name__}: {error}"
    else:
        text = error_text(error)
    icon = QMessageBox.Icon.Critical if ours else QMessageBox.Icon.Warning
    box = message_box(parent, icon, f"{heading}\n\n{text}" if heading else text)
    if ours:
        box.setDetailedText("".join(traceback.format_exception(error)))
    box.addButton(QMessageBox.StandardButton.Ok)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def error_text(error: BaseException) -> str:
    """Return an error as a sentence. A block's name at its start keeps its case."""
    if isinstance(error, InputError):
        return "\n".join(map(problem_text, error.problems))
    text = f"{error.strerror or error}." if isinstance(error, OSError) else str(error)
    return text[:1].upper() + text[1:]


def ask_save_path(parent: QWidget, title: str, suggestion: str, kinds: Mapping[str, str]) -> Path | None:
    """Ask where to save. ``kinds`` maps endings such as ".png" to their names, and the path has one of them."""
    filters = {f"{name} (*{ending})": ending for ending, name in kinds.items()}
    name, chosen = QFileDialog.getSaveFileName(parent, title, suggestion, ";;".join(filters))
    if not name:
        return None
    if Path(name).suffix.lower() in kinds:
        return Path(name)
    path = Path(name + filters.get(chosen, next(iter(kinds))))
    if path.exists():  # The dialog asked only about the name as typed.
        answers = {"Cancel": QMessageBox.ButtonRole.RejectRole, "Replace": QMessageBox.ButtonRole.DestructiveRole}
        return path if choose(parent, f"{path.name} already exists. Replace it?", answers) == "Replace" else None
    return path
