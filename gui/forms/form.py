"""What every form is made of: rows of controls that follow the diagram, and a pane that scrolls them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gui.common.icons import icon
from gui.common.widgets import Label, menu_text, tooltip
from gui.forms.entries import Verdict, as_text
from gui.forms.fields import Field, TextBox, Typing
from gui.forms.places import MIXED, Place

_LABEL_WIDTH = 108
_INDENT = 10
BUTTON_SIZE = QSize(24, 22)
_UNBUILT = object()


class Form(QWidget):
    """Rows that are built once, and again only when ``shape`` gives something else.

    Any other change of the diagram only refreshes what they show, which is cheap and keeps the focus.
    """

    def __init__(self) -> None:
        super().__init__()
        self._rows = QVBoxLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setSpacing(5)
        self._parts: list[QWidget] = []
        self._built: object = _UNBUILT
        self._building = False

    def shape(self) -> object:
        return None

    def build(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        shape = self.shape()
        rebuilt = shape != self._built
        if rebuilt:
            self._built, self._building = shape, True
            self._clear()
            self.build()
        for part in self._parts:
            if follow := getattr(part, "refresh", None):
                follow()
        if rebuilt:
            self._building = False
            self.setVisible(bool(self._parts))
            self._order_tabs()

    def add(self, *widgets: QWidget, label: str = "", help: str = "", inner: bool = False) -> None:
        """Add a row. An ``inner`` one is a detail of the row above."""
        row = QHBoxLayout()
        row.setSpacing(4)
        self._rows.addLayout(row)
        if label:
            caption = Label(label, "faint" if inner else "")
            caption.setFixedWidth(_LABEL_WIDTH)
            caption.setIndent(_INDENT if inner else 0)
            widgets[0].setAccessibleName(widgets[0].accessibleName() or label)
            widgets = (caption, *widgets)
        for widget in widgets:
            row.addWidget(widget, 0 if isinstance(widget, QToolButton) else 1)
            self._parts.append(widget)
            if help and not widget.toolTip():
                widget.setToolTip(tooltip(help))
                widget.setAccessibleDescription(help)
            if not isinstance(widget, Form | Remark):  # These show themselves once they have something to say.
                widget.show()

    def add_field(self, field: Field, *buttons: QWidget, label: str = "", help: str = "", inner: bool = False) -> None:
        """Add a field, with a line under it for what is wrong or what it comes to."""
        self.add(field, *buttons, label=label, help=help, inner=inner)
        self.add(Remark.about(field, indent=_LABEL_WIDTH + 8 if label else 4))

    def add_heading(self, text: str) -> None:
        self.add_gap()
        self.add(Label(text, "heading"))

    def add_gap(self) -> None:
        self._rows.addSpacing(6)

    def _clear(self) -> None:
        for typing in self.findChildren(Typing):
            typing.retire()
        if _has_focus_inside(self):
            self.setFocus()  # So that Tab goes on from about here.
        for part in self._parts:
            part.hide()
            part.deleteLater()
        self._parts = []
        while (item := self._rows.takeAt(0)) is not None:
            if (row := item.layout()) is not None:
                row.deleteLater()

    def _order_tabs(self) -> None:
        """New widgets join the end of the tab order. Put them where they stand."""
        top: QWidget = self
        while isinstance(parent := top.parentWidget(), Form):
            if parent._building:  # It will see to this.
                return
            top = parent
        last = top
        for widget in _tab_stops(top.layout()):
            QWidget.setTabOrder(last, widget)
            last = widget


class Section(Form):
    """The rows that depend on a choice. They are rebuilt alone, so the choice keeps the focus."""

    def __init__(self, build: Callable[[Form], None], shape: Callable[[], object]) -> None:
        super().__init__()
        self._build, self._shape = build, shape

    def shape(self) -> object:
        return self._shape()

    def build(self) -> None:
        self._build(self)


def _has_focus_inside(widget: QWidget) -> bool:
    return (focus := QApplication.focusWidget()) is not None and widget.isAncestorOf(focus)


def _tab_stops(layout: QLayout | None) -> Iterator[QWidget]:
    for item in map(layout.itemAt, range(layout.count())) if layout else ():
        widget = item.widget() if item else None
        if widget is None or isinstance(widget, Form):
            yield from _tab_stops(widget.layout() if widget else item.layout() if item else None)
        elif widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield widget


class Remark(Label):
    """A line of red or faint text that takes no room while there is nothing to say."""

    def __init__(self, source: Callable[[], Verdict] | None = None) -> None:
        super().__init__()
        self._source, self._indent = source, 0
        self.setMinimumWidth(1)
        self.hide()

    @classmethod
    def about(cls, field: Field, indent: int = 0) -> "Remark":
        """What a field's value comes to stands under the field. A complaint needs the whole width."""
        remark = cls()
        remark._indent = indent
        field.typing.judged.connect(remark.say)
        return remark

    def refresh(self) -> None:
        if self._source is not None:
            self.say(self._source())

    def say(self, verdict: Verdict) -> None:
        if self.property("tone") != (tone := "error" if verdict.wrong else "faint"):
            self.set_tone(tone)
        self.setIndent(0 if verdict.wrong else self._indent)
        self.setText(verdict.message)
        self.setVisible(bool(verdict.message))


class Choice(QComboBox):
    """A drop-down list that acts only on the user's own pick. A value that is no option shows as it is."""

    def __init__(self, options: Mapping[Any, str], current: Callable[[], Any], pick: Callable[[Any], None]) -> None:
        super().__init__()
        self._keys, self._current, self._pick = list(options), current, pick
        self.setPlaceholderText(" ")
        self.addItems(list(options.values()))
        self.setMaxVisibleItems(16)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.activated.connect(self._picked)

    def refresh(self) -> None:
        current = self._current()
        self.setPlaceholderText("differs" if current is MIXED else as_text(current)[:40] or "Choose…")
        self.setCurrentIndex(self._keys.index(current) if current in self._keys else -1)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 24, 400))
        super().showPopup()

    def _picked(self, index: int) -> None:
        if self._keys[index] != self._current():
            self._pick(self._keys[index])

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the form past it must not change it.


class Flag(QCheckBox):
    def __init__(self, label: str, current: Callable[[], Any], pick: Callable[[bool], None]) -> None:
        super().__init__(label)
        self._current = current
        self.clicked.connect(lambda checked: pick(checked))

    @classmethod
    def at(cls, place: Place, label: str, default: bool = False) -> "Flag":
        def pick(checked: bool) -> None:
            place.write(f"Change {label}", None if checked == default else checked)

        return cls(label, lambda: default if place.value is None else place.value, pick)

    def refresh(self) -> None:
        self.setChecked(self._current() is True)


def button(text: str, action: Callable[[], object], icon_name: str = "", help: str = "") -> QPushButton:
    made = QPushButton(menu_text(text))
    if icon_name:
        made.setIcon(icon(icon_name))
    made.setToolTip(tooltip(help))
    made.setAccessibleDescription(help)
    made.setAutoDefault(False)
    made.setMinimumWidth(30)
    made.clicked.connect(lambda: action())
    return made


def icon_button(icon_name: str, help: str, action: Callable[[], object]) -> QToolButton:
    made = QToolButton()
    made.setFixedSize(BUTTON_SIZE)
    made.setIcon(icon(icon_name, "faint"))
    made.setToolTip(tooltip(help))
    made.setAccessibleName(help)
    made.setAccessibleDescription(help)
    made.clicked.connect(lambda: action())
    return made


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


class Pane(QWidget):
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

    def turn_page(self, help: str) -> None:
        """The form is now about something else, which ``help`` describes."""
        self._general_help = help
        self.area.verticalScrollBar().setValue(0)
        self._show_help()

    def focus_field(self, after: int = 0) -> None:
        """Put the focus in the first place to type, not counting this many."""
        fields = [stop for stop in _tab_stops(self.form.layout()) if isinstance(stop, Field | TextBox)]
        if fields:
            fields[min(after, len(fields) - 1)].setFocus(Qt.FocusReason.TabFocusReason)

    def _show_help(self) -> None:
        if QApplication.activePopupWidget() is not None:  # The help of a list stays while it is open.
            return
        focus = QApplication.focusWidget() if _has_focus_inside(self) else None
        self.help.setText((focus and focus.accessibleDescription()) or self._general_help)
        self.help.setVisible(bool(focus or self._general_help))
        QTimer.singleShot(0, self, self._show_focus)

    def _show_focus(self) -> None:
        """Scroll to a field that a button has just added, once it has its place."""
        focus = QApplication.focusWidget()
        if isinstance(focus, Field) and _has_focus_inside(self) and not QApplication.mouseButtons():
            self.area.ensureWidgetVisible(focus, 0, 30)
