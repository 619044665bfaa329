"""A form in a pane that scrolls, over a strip of help, and the same in a dialog."""

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from gui.common.document import Document
from gui.common.panel import Panel
from gui.common.widgets import Label
from gui.forms.controls import button
from gui.forms.fields import Field, TextBox, commit_typing
from gui.forms.form import Form, has_focus_inside, tab_stops


def scrolling(content: QWidget, margin: int = 10) -> QScrollArea:
    """Return an area that scrolls up and down only, with ``content`` at its top."""
    page = QWidget()
    column = QVBoxLayout(page)
    column.setContentsMargins(margin, 8, margin, 8)
    column.addWidget(content)
    column.addStretch(1)
    page.setMinimumWidth(1)
    area = QScrollArea()
    area.setWidget(page)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


class Pane(Panel):
    """A scrolling form, over a strip with the help of whatever has the focus. Help there moves no row."""

    def __init__(self, form: Form, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.form, self.area = form, scrolling(form)
        self.help = Label(tone="faint")
        self.help.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.help.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 8)
        self.help.setMinimumWidth(1)
        self._general_help = ""
        self.help.setStyleSheet("QLabel { border-top: 1px solid palette(mid); padding: 3px 8px 3px 10px; }")
        self.help.setIndent(0)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.area, self.help):
            column.addWidget(widget)
        self.setMinimumWidth(270)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._show_help)

    def redraw(self) -> None:
        self.form.refresh()

    def turn_page(self, help: str) -> None:
        """The form is now about something else, which ``help`` describes."""
        self._general_help = help
        self.area.verticalScrollBar().setValue(0)
        self._show_help()

    def focus_field(self, after: int = 0) -> None:
        """Put the focus in the first place to type, not counting this many."""
        fields = [stop for stop in tab_stops(self.form.layout()) if isinstance(stop, Field | TextBox)]
        if fields:
            fields[min(after, len(fields) - 1)].setFocus(Qt.FocusReason.TabFocusReason)

    def _show_help(self) -> None:
        if QApplication.activePopupWidget() is not None:  # The help of a list stays while it is open.
            return
        focus = QApplication.focusWidget() if has_focus_inside(self) else None
        self.help.setText((focus and focus.accessibleDescription()) or self._general_help)
        self.help.setVisible(bool(focus or self._general_help))
        QTimer.singleShot(0, self, self._show_focus)

    def _show_focus(self) -> None:
        """Scroll to a field that a button has just added, once it has its place."""
        focus = QApplication.focusWidget()
        if isinstance(focus, Field) and has_focus_inside(self) and not QApplication.mouseButtons():
            self.area.ensureWidgetVisible(focus, 0, 30)


class FormDialog(QDialog):
    """A form in a small window of its own. Like any form it writes as it is used, so there is only Close."""

    def __init__(self, title: str, form: Form, document: Document, parent: QWidget, size: QSize) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.pane = Pane(form)
        row = QHBoxLayout()
        row.setContentsMargins(10, 0, 10, 8)
        row.addStretch(1)
        row.addWidget(button("Close", self.accept))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.pane, 1)
        column.addLayout(row)
        self.resize(size)
        document.changed.connect(self.pane.refresh)
        document.replaced.connect(self.reject)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.pane.redraw()
        if first := next(tab_stops(self.pane.form.layout()), None):
            first.setFocus()

    def done(self, result: int) -> None:
        commit_typing(self)
        super().done(result)
