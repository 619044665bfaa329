"""Using forms as a person would: by what they are called, with keys and clicks."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QWidget

from gui.common.document import Document, Selection
from gui.common.playback import Playback
from gui.forms.controls import Choice
from gui.forms.fields import Field
from tests.building import block, diagram

CONTROL = Qt.KeyboardModifier.ControlModifier
WRONG_VALUES = (True, -1, 10**400, float("nan"), "", "<b>", [], [[]], [None, {"x": 1}], {}, {"dist": []}, {"steps": 3})


def line(**fields):
    blocks = [
        block("Feed", "source", rate="demand"),
        block("WIP", "capacitor", capacity=8, initial=5),
        block("Mill", "transistor", te=1, k=2),
        block("Store", "buffer"),
        block("Pack", "transistor", te={"dist": "gamma", "mean": 0.5, "cv": 0.25}),
        block("Out", "ground"),
    ]
    return diagram(blocks, **{"parameters": {"demand": 1.5}, **fields})


def shown(qtbot, widget, width=300):
    qtbot.addWidget(widget)
    widget.resize(width, 700)
    widget.show()
    widget.activateWindow()
    qtbot.waitUntil(widget.isActiveWindow)
    return widget


def opened(qtbot, kind, drawing, *selected):
    """Return a document, a panel of this kind on it, and its playback."""
    document, playback = Document(drawing), Playback()
    document.select(Selection(frozenset(selected)))
    return document, shown(qtbot, kind(document, playback)), playback


def visible(holder, kind=QWidget):
    """Return the widgets on show, from the top down."""
    QApplication.processEvents()
    found = [widget for widget in holder.findChildren(kind) if widget.isVisible()]
    return sorted(found, key=lambda widget: widget.mapTo(holder, widget.rect().topLeft()).toTuple()[::-1])


def field(holder, name, number=0):
    return [widget for widget in visible(holder, Field) if widget.accessibleName() == name][number]


def type_into(widget, text, enter=True):
    widget.setFocus()
    widget.selectAll()
    QTest.keyClick(widget, Qt.Key.Key_Backspace)
    QTest.keyClicks(widget, text)
    if enter:
        QTest.keyClick(widget, Qt.Key.Key_Return)


def choose(holder, name, option):
    choice = next(widget for widget in visible(holder, Choice) if widget.accessibleName() == name)
    assert choice.findText(option) >= 0
    choice.setCurrentText(option)
    choice.activated.emit(choice.currentIndex())


def press(holder, text, number=0):
    buttons = [b for b in visible(holder, QAbstractButton) if (b.text() or b.accessibleName()).startswith(text)]
    QTest.mouseClick(buttons[number], Qt.MouseButton.LeftButton, pos=QPoint(8, buttons[number].height() // 2))


def words(holder, tone=None):
    return "\n".join(label.text() for label in visible(holder, QLabel) if tone in (None, label.property("tone")))


def values(document, name):
    return document.sheet.by_name[name].values


def errors(document):
    return [str(problem) for problem in document.compilation.problems if not problem.warning]


def tab_through(holder):
    """Press Tab all the way round, and Return in each field. Return the widgets met."""
    met = []
    for _ in range(200):
        QTest.keyClick(QApplication.focusWidget() or holder, Qt.Key.Key_Tab)
        focus = QApplication.focusWidget()
        if met and focus is met[0]:
            break
        met.append(focus)
        if isinstance(focus, Field):
            QTest.keyClick(focus, Qt.Key.Key_Return)
    return met


def choose_cells(grid, first, last=None):
    grid.setFocus()
    corners = [grid.rows.index(*cell) for cell in (first, last or first)]
    grid.setCurrentIndex(corners[0])
    grid.selectionModel().select(QItemSelection(*corners), QItemSelectionModel.SelectionFlag.ClearAndSelect)


def paste(grid, text):
    QApplication.clipboard().setText(text)
    QTest.keyClick(grid, "v", CONTROL)


def type_cell(grid, text, last=Qt.Key.Key_Return):
    QTest.keyClick(grid, text[0])
    QTest.keyClicks(QApplication.focusWidget(), text[1:])
    QTest.keyClick(QApplication.focusWidget(), last)
    QApplication.processEvents()


def shown_cells(grid):
    return [[grid.rows.index(r, c).data() for c in range(grid.rows.columnCount())] for r in range(grid.rows.rowCount())]
