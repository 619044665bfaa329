"""How a study's panel is laid out: its question, its button, its verdict or its progress, and its views."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QMessageBox, QPushButton, QSplitter, QVBoxLayout, QWidget

from gui.common.messages import message_box
from gui.common.panel import Panel
from gui.common.tasks import Task
from gui.common.widgets import Label, TaskStrip, tooltip
from gui.studies.fields import side_by_side
from gui.studies.views import scrolled
from solver.engine.notes import Note
from solver.export.wording import note_text

_FORM_WIDTH = 270
_LONGEST_VERDICT = 360


class StudyFrame(Panel):
    def __init__(self, action: str, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.task = Task(self)
        self.run_button = QPushButton(action)
        self.run_button.setProperty("primary", True)
        self.verdict = Label()
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.notes_button = QPushButton()
        self.notes_button.hide()
        self.views = QSplitter()
        self.views.setChildrenCollapsible(False)
        self._notes: Sequence[Note] = ()
        self.notes_button.clicked.connect(self._show_notes)

    def lay_out_in_a_row(self, *controls: QWidget | str, after: Sequence[QWidget] = ()) -> None:
        """Put a few controls above the views."""
        row = side_by_side(self.run_button, *controls)
        row.addStretch(1)
        for widget in (*after, self.notes_button):
            row.addWidget(widget)
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 6, 8, 2)
        column.setSpacing(4)
        column.addLayout(row)
        for widget in (self.verdict, TaskStrip(self.task)):
            column.addWidget(widget)
        column.addWidget(self.views, 1)

    def lay_out_with_a_form(self, *after: QWidget, width: int = _FORM_WIDTH) -> QFormLayout:
        """Put a form beside the views, and return it to be filled."""
        scroll = scrolled(page := QWidget())
        form = QFormLayout(page)
        form.setContentsMargins(0, 0, 4, 0)
        form.setVerticalSpacing(4)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        scroll.setFixedWidth(width)
        left, right, whole = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        left.addWidget(scroll, 1)
        left.addLayout(side_by_side(self.run_button, *after))
        heading = side_by_side(self.verdict, self.notes_button)
        heading.setStretch(0, 1)
        right.addLayout(heading)
        right.addWidget(TaskStrip(self.task))
        right.addWidget(self.views, 1)
        whole.setContentsMargins(8, 6, 8, 4)
        whole.addLayout(left)
        whole.addLayout(right, 1)
        return form

    def say(self, text: str, tone: str, notes: Sequence[Note]) -> None:
        self._notes = notes
        start = text[:_LONGEST_VERDICT].rsplit(" ", 1)[0]
        self.verdict.setText(text if len(text) <= _LONGEST_VERDICT else f"{start}… (Point here for the rest.)")
        self.verdict.setToolTip(tooltip(text) if len(text) > _LONGEST_VERDICT else "")
        self.verdict.set_tone(tone)
        self.verdict.setVisible(not self.task.busy)
        self.notes_button.setText(f"Notes ({len(self._notes)})")
        self.notes_button.setVisible(bool(self._notes))

    def _show_notes(self) -> None:
        box = message_box(self, QMessageBox.Icon.Information, "\n\n".join(map(note_text, self._notes)))
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()
