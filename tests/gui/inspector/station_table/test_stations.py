"""The table of stations, used like a spreadsheet."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui.inspector.station_table.panel import StationsPanel
from solver.diagram.model import Diagram
from solver.diagram.targets import set_value
from tests.building import exponential
from tests.gui.inspector.driving import WRONG_VALUES, errors, line, opened, values, words

CONTROL = Qt.KeyboardModifier.ControlModifier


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


def test_the_whole_table_is_copied_and_pasted_back_unchanged(qtbot):
    drawing = set_value(line(), "Mill.te", exponential(1))
    document, panel, _ = opened(qtbot, StationsPanel, drawing)
    choose_cells(panel.grid, (0, 0), (1, 9))
    QTest.keyClick(panel.grid, "c", CONTROL)
    assert QApplication.clipboard().text() == "Mill\t2\t1\t1\t\t8\t\t\t\t2\nPack\t\t0.5\t0.25\t\t\t\t\t\t2"
    QTest.keyClick(panel.grid, "v", CONTROL)
    assert document.diagram is drawing and not words(panel, "error")


def test_typing_goes_down_a_column_and_escape_takes_it_back(qtbot):
    document, panel, _ = opened(qtbot, StationsPanel, line())
    choose_cells(panel.grid, (0, 2))
    type_cell(panel.grid, "30 s")
    type_cell(panel.grid, "2,5")
    type_cell(panel.grid, "99", Qt.Key.Key_Escape)
    assert values(document, "Mill")["te"] == 0.5
    assert values(document, "Pack")["te"] == {"dist": "gamma", "mean": 2.5, "cv": 0.25}


def test_pasted_rows_are_one_edit_with_new_names_and_all(qtbot):
    document, panel, _ = opened(qtbot, StationsPanel, line())
    choose_cells(panel.grid, (0, 0))
    paste(panel.grid, "Saw\t3\t2\t0,1\t\t9\t12\t2 h\t5\r\n'=1+1\t1\t4\t\r\nExtra\r\n")
    assert values(document, "Saw") == {
        "k": 3,
        "te": {"dist": "gamma", "mean": 2, "cv": 0.1},
        "failures": {"mtbf": exponential(120), "mttr": exponential(5)},
    }
    assert values(document, "=1+1") == {"te": 4, "k": 1}
    assert (values(document, "WIP")["capacity"], values(document, "Store")["capacity"]) == (9, 12)
    assert document.undo_stack.count() == 1 and not errors(document)
    assert "row 3, column 1: it lies outside the table" in words(panel, "error")
    choose_cells(panel.grid, (1, 0))
    QTest.keyClick(panel.grid, "c", CONTROL)
    assert QApplication.clipboard().text() == "'=1+1"


def test_one_value_fills_the_selection_and_delete_clears_it(qtbot):
    document, panel, _ = opened(qtbot, StationsPanel, line())
    choose_cells(panel.grid, (0, 7), (1, 8))
    paste(panel.grid, "10\n")
    assert values(document, "Pack")["failures"] == {"mtbf": exponential(10), "mttr": exponential(10)}
    assert panel.grid.rows.index(1, 9).data() == "1"  # 1 / 0.5, half of the time.
    QTest.keyClick(panel.grid, Qt.Key.Key_Delete)
    assert document.diagram == line()


def test_a_name_that_is_taken_is_refused_with_the_reason(qtbot):
    document, panel, _ = opened(qtbot, StationsPanel, line())
    choose_cells(panel.grid, (0, 0))
    type_cell(panel.grid, "Pack")
    assert document.undo_stack.count() == 0 and "Another block" in words(panel, "error")


def test_wrong_values_are_marked_and_an_empty_table_says_what_to_do(qtbot):
    document, panel, _ = opened(qtbot, StationsPanel, Diagram())
    assert "Drop a transistor" in words(panel)
    for wrong in WRONG_VALUES:
        drawing = line()
        for key in ("k", "te", "failures", "transfer"):
            drawing = set_value(drawing, f"Mill.{key}", wrong)
        document.replace(drawing)
        verdicts = [panel.grid.rows.look(panel.grid.rows.index(0, column)).verdict for column in range(10)]
        assert verdicts[1].wrong and verdicts[2].wrong, wrong
