"""The table of stations, used like a spreadsheet."""

from itertools import pairwise

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui.inspector.station_table.panel import StationsPanel
from solver.diagram.model import Diagram
from solver.diagram.targets import set_value
from tests.building import exponential
from tests.gui.inspector.driving import (
    CONTROL,
    WRONG_VALUES,
    choose_cells,
    errors,
    line,
    opened,
    paste,
    press,
    shown_cells,
    type_cell,
    values,
    words,
)
from tests.shops import shop


def test_the_whole_table_is_copied_and_pasted_back_unchanged(qtbot):
    drawing = set_value(line(), "Mill.te", exponential(1))
    document, panel, _ = opened(qtbot, StationsPanel, drawing)
    choose_cells(panel.grid, (0, 0), (1, 9))
    QTest.keyClick(panel.grid, "c", CONTROL)
    assert QApplication.clipboard().text() == "Mill\t2\t1\t1\t\t8\t\t\t\t120/h\nPack\t\t0.5\t0.25\t\t\t\t\t\t120/h"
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
    paste(panel.grid, "Saw\t3\t2\t0,1\t\t9\t12\t2 h\t5\r\n'=1+1\t1\t4\t\r\nExtra\t\t3\t\t\t\t\t\t\t\tspare\r\n")
    assert values(document, "Saw") == {
        "k": 3,
        "te": {"dist": "gamma", "mean": 2, "cv": 0.1},
        "failures": {"mtbf": exponential(120), "mttr": exponential(5), "each": True},
    }
    assert values(document, "=1+1") == {"te": 4, "k": 1}
    assert (values(document, "WIP")["capacity"], values(document, "Store")["capacity"]) == (9, 12)
    assert document.undo_stack.count() == 1 and not errors(document)
    assert values(document, "Extra") == {"te": 3} and document.sheet.wires[-1].target == "Extra"
    assert "row 3, column 11: it lies outside the table" in words(panel, "error")
    choose_cells(panel.grid, (1, 0))
    QTest.keyClick(panel.grid, "c", CONTROL)
    assert QApplication.clipboard().text() == "'=1+1"


def test_one_value_fills_the_selection_and_delete_clears_it(qtbot):
    document, panel, _ = opened(qtbot, StationsPanel, line())
    choose_cells(panel.grid, (0, 7), (1, 8))
    paste(panel.grid, "10\n")
    assert values(document, "Pack")["failures"] == {"mtbf": exponential(10), "mttr": exponential(10), "each": True}
    assert panel.grid.rows.index(1, 9).data() == "60/h"  # Two a minute, half of the time.
    QTest.keyClick(panel.grid, Qt.Key.Key_Delete)
    assert document.diagram == line()


def test_a_name_that_is_taken_is_refused_with_the_reason(qtbot):
    document, panel, _ = opened(qtbot, StationsPanel, line())
    choose_cells(panel.grid, (0, 0))
    type_cell(panel.grid, "Pack")
    assert document.undo_stack.count() == 0 and "Another block" in words(panel, "error")


def test_wrong_values_are_marked_and_an_empty_table_says_what_to_do(qtbot):
    document, panel, _ = opened(qtbot, StationsPanel, Diagram())
    assert "drop a transistor" in words(panel)
    for wrong in WRONG_VALUES:
        drawing = line()
        for key in ("k", "te", "failures", "transfer"):
            drawing = set_value(drawing, f"Mill.{key}", wrong)
        document.replace(drawing)
        verdicts = [panel.grid.rows.look(panel.grid.rows.index(0, column)).verdict for column in range(10)]
        assert verdicts[1].wrong and verdicts[2].wrong, wrong


def test_stations_are_added_moved_and_removed_each_in_one_step(qtbot):
    document, panel, _ = opened(qtbot, StationsPanel, Diagram())
    for _ in range(3):
        press(panel, "Add station")
    press(panel, "Move the station up")
    assert [row[0] for row in shown_cells(panel.grid)] == ["M1", "M3", "M2"]
    press(panel, "Remove the selected")
    assert {(wire.source, wire.target) for wire in document.sheet.wires} == set(
        pairwise(["Feed1", "WIP1", "M1", "WIP2", "M2", "Out1"])
    )
    assert document.undo_stack.count() == 5 and not document.compilation.problems


def test_a_speed_is_typed_and_shown_as_a_rate(qtbot):
    document, panel, _ = opened(qtbot, StationsPanel, line())
    choose_cells(panel.grid, (1, 2))
    type_cell(panel.grid, "83/h")
    assert values(document, "Pack")["te"]["mean"] == pytest.approx(60 / 83)
    assert shown_cells(panel.grid)[1][2] == shown_cells(panel.grid)[1][9] == "83/h"


def test_the_top_rate_counts_batches_loading_yield_and_tool_changes(qtbot):
    drawing = line()
    tool = {"mtbf": 40, "mttr": 10, "clock": "parts", "each": True}
    for key, value in {"batch": {"max": 4}, "load": 2, "yield": 0.5, "failures": tool}.items():
        drawing = set_value(drawing, f"Mill.{key}", value)
    _, panel, _ = opened(qtbot, StationsPanel, drawing)
    assert shown_cells(panel.grid)[0][9] == "60/h"  # Two machines, each with 2 good parts in 1 + 2 + 1 minutes.


def test_what_one_number_cannot_say_is_shown_and_left_to_the_inspector(qtbot):
    _, panel, _ = opened(qtbot, StationsPanel, shop())
    lathe = shown_cells(panel.grid)[0]
    assert (lathe[1], lathe[2], lathe[7], lathe[9]) == ("1 to 2", "1 to 1.75", "2 kinds", "varies")


def test_a_time_that_no_part_takes_is_not_shown_as_the_stations(qtbot):
    route = [{"at": "Mill", "te": 9}, {"at": "Pack"}]
    _, panel, _ = opened(qtbot, StationsPanel, line(products=[{"name": "A", "route": route}]))
    assert [(row[2], row[9]) for row in shown_cells(panel.grid)] == [("routes", "varies"), ("0.5", "120/h")]
