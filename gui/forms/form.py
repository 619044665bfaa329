"""What every form is made of: rows of controls that follow the diagram."""

from collections.abc import Callable, Iterator

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gui.common.icons import icon
from gui.common.widgets import Label, menu_text, tooltip
from gui.forms.entries import Verdict
from gui.forms.fields import Field, Typing

LABEL_WIDTH = 108
_INDENT = 10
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
            caption.setFixedWidth(LABEL_WIDTH)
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
        self.add(Remark.about(field, indent=LABEL_WIDTH + 8 if label else 4))

    def add_heading(self, text: str) -> None:
        self.add_gap()
        self.add(Label(text, "heading"))

    def add_gap(self) -> None:
        self._rows.addSpacing(6)

    def _clear(self) -> None:
        for typing in self.findChildren(Typing):
            typing.retire()
        if has_focus_inside(self):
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
        for widget in tab_stops(top.layout()):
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


class Fold(Form):
    """Rows under a heading that folds them away. They unfold by themselves whenever they come to hold a value."""

    def __init__(self, title: str, help: str, build: Callable[[Form], None], holds_value: Callable[[], bool]) -> None:
        super().__init__()
        self._build, self._holds_value = build, holds_value
        self._held, self._help = False, help
        self.heading = QToolButton()
        self.heading.setText(menu_text(title))
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.heading.setStyleSheet("QToolButton { padding: 0; }")
        self.heading.clicked.connect(self._toggle)
        self.is_open = False

    def build(self) -> None:
        self.add(self.heading, help=self._help)
        self.add(Section(lambda form: self._build(form) if self.is_open else None, lambda: self.is_open))

    def refresh(self) -> None:
        held = self._holds_value()
        self.is_open, self._held = self.is_open or (held and not self._held), held
        self.heading.setIcon(icon("chevron-down" if self.is_open else "chevron-right", "accent" if held else "faint"))
        font = self.heading.font()
        font.setBold(held or self.is_open)
        self.heading.setFont(font)
        super().refresh()

    def _toggle(self) -> None:
        self.is_open = not self.is_open
        self.refresh()
        if self.is_open:
            QTimer.singleShot(30, self, self._scroll_into_view)  # Once the new rows have their places.

    def _scroll_into_view(self) -> None:
        area = self.parentWidget()
        while area is not None and not isinstance(area, QScrollArea):
            area = area.parentWidget()
        if area is not None:
            area.ensureWidgetVisible(self, 0, 0)
            area.ensureWidgetVisible(self.heading, 0, 0)


def has_focus_inside(widget: QWidget) -> bool:
    return (focus := QApplication.focusWidget()) is not None and widget.isAncestorOf(focus)


def tab_stops(layout: QLayout | None) -> Iterator[QWidget]:
    for item in map(layout.itemAt, range(layout.count())) if layout else ():
        widget = item.widget() if item else None
        if widget is None or isinstance(widget, Form):
            yield from tab_stops(widget.layout() if widget else item.layout() if item else None)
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
