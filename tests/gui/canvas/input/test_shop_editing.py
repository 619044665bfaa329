"""Wiring operators, picking out a route, and drawing one by clicking its machines."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor

from gui.canvas.input.hover import Hover
from gui.common.document import BlockRequest
from gui.common.theme import LIGHT
from solver.diagram.drawing.geometry import segments
from solver.export.pictures.sheet import PRODUCT_COLOURS
from tests.building import block, diagram
from tests.gui.canvas.driving import click, double_click, drag, drop, pin, press, send
from tests.solver.diagram.drawing.test_shops import job_shop


def on_route(editor, product):
    """The middle of the route's longest level stretch."""
    stretches = (stretch for leg in editor.scene.routes.legs_of(product) for stretch in segments(leg.path))
    stretch = max(stretches, key=lambda stretch: stretch.width)
    return stretch.left + stretch.width / 4, stretch.top


def test_operators_dropped_on_a_machine_are_wired_to_its_gate(canvas):
    editor = canvas(diagram([block("Crew", "operators"), block("M", "transistor", te=1)], []))
    drag(editor, pin(editor, "Crew", False), "M")
    assert [(wire.source, wire.target, wire.target_port) for wire in editor.document.sheet.wires] == [
        ("Crew", "M", "gate")
    ]


def test_the_port_for_giving_up_shows_only_with_patience_and_leads_to_scrap(canvas):
    editor = canvas(
        diagram([block("Calm", "buffer", at=[0, 0]), block("Hasty", "buffer", patience=1, at=[250, 0])], [])
    )
    drop(editor, "scrap", (400, 80))
    assert Hover.at(editor.view, pin(editor, "Calm", False, "gave_up")).end is None
    drag(editor, pin(editor, "Hasty", False, "gave_up"), "Scrap1")
    sheet = editor.document.sheet
    assert [(wire.source_port, wire.target) for wire in sheet.wires] == [("gave_up", "Scrap1")]
    assert (sheet.by_name["Scrap1"].type, sheet.by_name["Scrap1"].values) == ("ground", {"scrap": True})


def test_a_route_is_picked_out_by_the_pointer_a_click_or_the_key(canvas):
    editor = canvas(job_shop(["ABC", "AC"]))
    point, document = on_route(editor, 1), editor.document
    pixel = editor.view.camera.to_view(point)
    send(editor, QEvent.Type.MouseMove, pixel, Qt.MouseButton.NoButton)
    assert (editor.scene.picked, document.product) == (1, None)
    assert editor.view.grab().toImage().pixelColor(int(pixel.x()), int(pixel.y())) == QColor(LIGHT.product(1))
    assert Hover.at(editor.view, point).tip() == "P1: A → C → Out"
    click(editor, point)
    assert [action.isChecked() for action in editor.product_key.actions()] == [False, True]
    editor.product_key.actions()[0].trigger()
    assert (editor.scene.picked, document.product) == (0, 0)
    press(Qt.Key.Key_Escape)
    assert editor.scene.picked is None


def test_clicked_machines_go_to_the_panel_that_asked_until_escape(canvas):
    editor, taken = canvas(job_shop(["AB"], [block("Crew", "operators")])), []
    editor.document.request_blocks(BlockRequest("Click the machines in order.", taken.append))
    click(editor, "Feed")
    click(editor, "Crew")
    assert "cannot be a step" in editor.view.notice
    double_click(editor, "A")
    assert not editor.document.selection
    press(Qt.Key.Key_Escape)
    click(editor, "Out")
    assert (taken, editor.document.selection.blocks) == ([("Feed",), ("A",)], {"Out"})


def test_pictures_and_the_light_theme_agree_on_the_products_colours():
    assert LIGHT.products == PRODUCT_COLOURS
