"""The dialog that says where studies run. A cluster is taken only once it has answered."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QLineEdit, QRadioButton, QVBoxLayout, QWidget

from gui.common.cluster import cluster
from gui.common.messages import error_text, report_error
from gui.common.tasks import Task
from gui.common.widgets import Label
from gui.forms.controls import button
from solver.diagram.problems import InputError
from solver.study.workers.cluster import describe

_ADVICE = "Studies send the diagram to the cluster, so use one that you trust. A plain run stays on this computer."


class ClusterDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Where studies run")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.task, self._leaving = Task(self), False
        self.here, self.there = (
            QRadioButton("On this computer"),
            QRadioButton("On a Dask cluster, whose scheduler is at"),
        )
        (self.there if cluster.workers else self.here).setChecked(True)
        self.address = QLineEdit(cluster.address, placeholderText="tcp://computer:8786")
        self.address.setAccessibleName("The scheduler's address")
        self.test_button, self.state = button("Test", self._connect), Label()
        self.state.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.state.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        row, column = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(self.address, 1)
        row.addWidget(self.test_button)
        column.addWidget(self.here)
        column.addWidget(self.there)
        column.addLayout(row)
        column.addWidget(self.state, 1)
        column.addWidget(self.buttons)
        self.resize(480, 240)
        self.there.toggled.connect(self._start_over)
        self.address.textEdited.connect(self._start_over)
        self.task.succeeded.connect(self._succeed)
        self.task.failed.connect(self._fail)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.task.cancel)
        self._start_over()

    def accept(self) -> None:
        if self.there.isChecked():
            self._connect(leaving=True)
        else:
            cluster.use(None)
            super().accept()

    def _start_over(self) -> None:
        self.task.cancel()
        for widget in (self.address, self.test_button):
            widget.setEnabled(self.there.isChecked())
        self._say(_ADVICE if self.there.isChecked() else "Studies use all the cores of this computer.", "faint")

    def _connect(self, leaving: bool = False) -> None:
        address, self._leaving = self.address.text().strip(), leaving
        self._say("Connecting…", "faint")
        self.task.start(lambda progress: describe(address))

    def _succeed(self, found: object) -> None:
        self._say(str(found), "")
        if self._leaving:
            cluster.use(self.address.text().strip())
            super().accept()

    def _fail(self, error: Exception) -> None:
        self._say(error_text(error), "error")
        if not isinstance(error, InputError):
            report_error(self, error)

    def _say(self, text: str, tone: str) -> None:
        self.state.setText(text)
        self.state.set_tone(tone)
