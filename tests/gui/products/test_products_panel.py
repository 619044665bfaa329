"""The Products panel, used like a routing sheet."""

import random
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui.forms.places import changed_at
from gui.products.panel import ProductsPanel
from solver.diagram.targets import set_value
from tests.building import block, diagram, wire
from tests.gui.inspector.driving import (
    WRONG_VALUES,
    choose_cells,
    errors,
    opened,
    paste,
    press,
    shown_cells,
    type_cell,
    values,
    words,
)
from tests.shops import shop


def floor(**fields):
    blocks = [
        block("Feed", "source", rate=0.1),
        block("Queue", "buffer"),
        block("Lathe", "transistor"),
        block("Mill", "transistor", te=2),
        block("Crew", "operators"),
        block("Out", "ground"),
    ]
    return diagram(blocks, [wire("Queue", "Lathe")], **fields)


def wrong_cells(grid):
    cells = ((row, column) for row in range(grid.rows.rowCount()) for column in range(grid.rows.columnCount()))
    return {
        cell: look.verdict.message for cell in cells if (look := grid.rows.look(grid.rows.index(*cell))).verdict.wrong
    }


def test_a_route_is_clicked_together_and_a_ground_ends_it(qtbot):
    document, panel, _ = opened(qtbot, ProductsPanel, floor(products=[{"name": "Shaft"}]))
    press(panel, "Add product")
    type_cell(panel.products, "Gear")
    assert document.product == 1
    press(panel, "Click the route")
    for name in ("Feed", "Lathe", "Mill", "Crew"):
        document.block_request.take((name,))
    assert "cannot visit Crew" in words(panel, "error")
    document.block_request.take(("Out",))
    assert document.block_request is None and not panel.pick_button.isChecked()
    press(panel, "Click the route")
    document.block_request.take(("Lathe",))
    assert [row[:2] for row in shown_cells(panel.steps)] == [["Lathe", ""], ["Mill", "2"], ["Lathe", ""], ["Out", ""]]
    assert list(wrong_cells(panel.steps)) == [(0, 1), (2, 1)]
    assert values(document, "Feed")["mix"] == {"Shaft": 1, "Gear": 1}
    panel.hide()
    assert (document.block_request, document.product) == (None, None)


def test_steps_are_typed_pasted_and_moved(qtbot):
    document, panel, _ = opened(qtbot, ProductsPanel, floor(products=[{"name": "Gear"}]))
    press(panel, "Add step")
    type_cell(panel.steps, "mi")
    press(panel, "Add step")
    paste(panel.steps, "Lathe\ttria(1, 2, 3)\thard\t1\t10%\t1\nOut")
    choose_cells(panel.steps, (1, 0))
    press(panel, "Move the step up")
    triangular = {"dist": "triangular", "low": 1, "mode": 2, "high": 3}
    lathe = {"at": "Lathe", "te": triangular, "family": "hard", "priority": 1, "rework": {"to": 2, "share": 0.1}}
    assert document.diagram.products[0]["route"] == [lathe, {"at": "Mill"}, {"at": "Out"}]
    assert not errors(document)
    choose_cells(panel.steps, (0, 4))
    QTest.keyClick(panel.steps, Qt.Key.Key_Delete)
    assert "rework" not in document.diagram.products[0]["route"][0]


def test_a_pasted_sheet_gets_its_stations_and_its_mix(qtbot):
    document, panel, _ = opened(qtbot, ProductsPanel, floor())
    QApplication.clipboard().setText("Gear\tSaw\t1\n\tOut\nShaft\tDrill\t2\n\tOut\n")
    press(panel, "Paste sheet")
    assert "no block" in wrong_cells(panel.steps)[0, 0]
    press(panel, "Add the missing stations")
    qtbot.waitUntil(lambda: "Shaft: no source brings it" in words(panel, "warning"))
    choose_cells(panel.products, (1, 4))
    type_cell(panel.products, "3")
    assert values(document, "Feed")["mix"] == {"Gear": 1, "Shaft": 3} and not errors(document)
    assert document.undo_stack.count() == 3 and not panel.missing_button.isVisible()


def test_the_compilers_problem_shows_at_its_step(qtbot):
    document, panel, _ = opened(qtbot, ProductsPanel, set_value(shop(), "Gear.route.2.at", "Out"))
    choose_cells(panel.products, (2, 0))
    document.reveal_problem(document.compilation.problems[0])
    qtbot.waitUntil(lambda: "only be the last step" in wrong_cells(panel.steps).get((1, 0), ""))
    assert panel.steps.currentIndex().row() == 1


def test_random_use_of_a_spoilt_shop_never_fails_and_undo_restores_it(qtbot):
    start, rng = shop(), random.Random(5)
    document, panel, _ = opened(qtbot, ProductsPanel, start)
    inside = [(), ("at",), ("te",), ("family",), ("rework",), ("rework", "to")]
    spots = [(key,) for key in ("name", "due", "between", "route")] + [("route", 2, *keys) for keys in inside]
    for keys in spots * 3:
        spoilt = changed_at(start.products[0], keys, lambda _: rng.choice(WRONG_VALUES))
        document.edit("Spoil", replace(start, products=(spoilt, *start.products[1:])))
        document.pick_product(0)
        for _ in range(3):
            grid = rng.choice([panel.products, panel.steps])
            shown_cells(grid)
            if grid.rows.rowCount():
                choose_cells(grid, (rng.randrange(grid.rows.rowCount()), rng.randrange(5)))
            QApplication.clipboard().setText(rng.choice(["1", "Lathe\t2\nx\t3\t4", "*"]))
            rng.choice(grid.actions()[:7]).trigger()
    document.undo_stack.setIndex(0)
    assert document.diagram is start and start == shop()
