"""Editing with the mouse and the keys, judged by the document that results."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from gui.canvas.input.hover import Hover
from gui.canvas.palette_list import PaletteList
from tests.building import block, case, diagram, wire
from tests.gui.canvas.driving import click, double_click, drag, drag_wire, drop, on_wire, pin, place, press, type_in

Key, CONTROL, SHIFT = Qt.Key, Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


def wires(editor):
    return [f"{each.source}>{each.target}" for each in editor.document.sheet.wires]


def line(**machine):
    return diagram(
        [
            block("Feed", "source", rate="8/(Queue+1)"),
            block("Queue", "capacitor"),
            block("Mill", "transistor", te=1, **machine),
            block("Out", "ground"),
        ]
    )


def offered(editor):
    listed = editor.prompts.finder.list
    return [listed.item(row).text() for row in range(listed.count())]


def test_a_line_is_drawn_by_dropping_and_wiring_and_each_gesture_is_one_undo(canvas):
    editor = canvas()
    for key, x in (("source", 3), ("station", 200), ("ground", 400)):
        drop(editor, key, (x, 12 if key == "ground" else 0))
    drag_wire(editor, "Feed1", "WIP1")
    drag(editor, pin(editor, "Out1", True), "M1")  # Backward, and onto the block and not its port.
    assert wires(editor) == ["WIP1>M1", "Feed1>WIP1", "M1>Out1"]
    assert [each.at for each in editor.document.sheet.blocks] == [(0, 0), (140, 0), (250, 0), (400, 0)]
    assert editor.document.compilation.problems == ()
    assert editor.document.undo_stack.count() == 5


def test_a_senseless_or_repeated_wire_is_refused_with_its_reason(canvas):
    editor = canvas(line())
    for source, target, reason in (("Queue", "Out", "Put a transistor"), ("Queue", "Mill", "already wired")):
        drag_wire(editor, source, target)
        assert reason in editor.view.notice
    drag(editor, pin(editor, "Feed", False), pin(editor, "Mill", False))
    assert "both outputs" in editor.view.notice
    assert editor.document.undo_stack.count() == 0


def test_a_wire_to_empty_canvas_offers_only_what_fits(canvas):
    editor = canvas(line())
    x, y = pin(editor, "Queue", False)
    drag(editor, (x, y), (x + 60, y + 110))
    assert {"Transistor: machine", "Current sink: demand"} <= set(offered(editor))
    assert not {"Buffer: storage", "Ground: exit", "Current source: arrivals", "Note: text"} & set(offered(editor))
    type_in("mach\n")
    assert wires(editor)[-1] == "Queue>M1"
    assert pin(editor, "M1", True) == (x + 60, y + 110)


def test_a_drop_on_a_wire_goes_into_it_and_makes_room(canvas):
    editor = canvas(line())
    drop(editor, "station", on_wire(editor, 2))
    assert wires(editor) == ["Feed>Queue", "Queue>Mill", "Mill>WIP1", "M1>Out", "WIP1>M1"]
    xs = [place(editor, name)[0] for name in ("Mill", "WIP1", "M1", "Out")]
    assert [x - xs[0] for x in xs] == [0, 110, 220, 330]


def test_a_block_that_cannot_go_into_a_wire_lands_beside_it(canvas):
    editor = canvas(line())
    drop(editor, "buffer", on_wire(editor, 1))
    assert len(wires(editor)) == 3
    assert "Put a transistor" in editor.view.notice
    assert place(editor, "B1")[1] > place(editor, "Mill")[1] + 60
    drag(editor, "B1", on_wire(editor, 2))  # Nor before a ground.
    assert len(wires(editor)) == 3


def test_a_loose_block_dragged_onto_a_wire_goes_into_it(canvas):
    editor = canvas(line())
    drop(editor, "transistor", (0, 120))
    drag(editor, "M1", on_wire(editor, 2))
    assert wires(editor)[2:] == ["Mill>M1", "M1>Out"]


def test_a_band_selects_and_the_selection_moves_on_the_grid(canvas):
    editor = canvas(line())
    (x, y), mill, out = (place(editor, name) for name in ("Queue", "Mill", "Out"))
    drag(editor, (x - 45, y - 60), (mill[0] + 45, y + 70))
    assert (editor.document.selection.blocks, editor.document.selection.wires) == ({"Queue", "Mill"}, {1})
    drag(editor, "Queue", (x + 3, y + 48))
    assert [place(editor, name) for name in ("Queue", "Mill", "Out")] == [(x, y + 50), (mill[0], y + 50), out]
    click(editor, "Mill", modifiers=SHIFT)
    assert editor.document.selection.blocks == {"Queue"}


def test_escape_gives_up_a_drag(canvas):
    editor = canvas(line())
    x, y = place(editor, "Mill")
    drag(editor, "Mill", (x, y + 100), release=False)
    assert place(editor, "Mill") == (x, y + 100)
    press(Key.Key_Escape)
    assert place(editor, "Mill") == (x, y)
    assert editor.document.undo_stack.count() == 0


def test_a_wire_is_bent_by_dragging_and_straightened_by_a_double_click(canvas):
    editor = canvas(case("rework"))
    index = wires(editor).index("M1>WIP1")
    x, y = on_wire(editor, index)
    drag(editor, (x, y), (x, y - 30))
    assert [bend[1] for bend in editor.document.sheet.wires[index].bends[1:3]] == [y - 30, y - 30]
    assert on_wire(editor, index) == (x, y - 30)
    double_click(editor, (x, y - 30))
    assert editor.document.sheet.wires[index].bends == ()


def test_the_end_of_a_selected_wire_can_be_moved_and_it_keeps_its_share(canvas):
    blocks = [block("M", "transistor", te=1), block("A", "ground"), block("B", "ground")]
    editor = canvas(diagram(blocks, [wire("M", "A", share=0.3)]))
    click(editor, on_wire(editor, 0))
    drag(editor, pin(editor, "A", True), "B")
    assert wires(editor) == ["M>B"]
    assert editor.document.sheet.wires[0].values == {"share": 0.3}


def test_a_line_is_built_and_wired_with_keys_alone(canvas):
    editor = canvas()
    type_in("source\nstation\nmachine\nground\n")
    assert sorted(wires(editor)) == ["Feed1>WIP1", "M1>M2", "M2>Out1", "WIP1>M1"]
    press(Key.Key_Left, CONTROL)
    press(Key.Key_L, CONTROL)
    assert offered(editor) == ["M2 → WIP1", "M2 → M1"]
    type_in("wip\n")
    assert wires(editor)[-1] == "M2>WIP1"
    before = place(editor, "M2")
    for _ in range(3):
        press(Key.Key_Down)
    assert place(editor, "M2") == (before[0], before[1] + 30)
    editor.document.undo_stack.undo()
    assert place(editor, "M2") == before
    press(Key.Key_Tab)
    press(Key.Key_Delete)
    assert "M2>Out1" not in wires(editor)


def test_typing_a_name_goes_to_a_block_in_any_subsystem(canvas):
    editor = canvas(line())
    click(editor, "Mill")
    press(Key.Key_G, CONTROL)
    type_in("mill\n")
    assert (editor.document.sheet_path, editor.document.selection.blocks) == (("Zone1",), {"Mill"})


def test_a_rename_in_place_carries_formulas_and_a_taken_name_is_refused(canvas):
    editor = canvas(line())
    x, y = place(editor, "Queue")
    double_click(editor, (x, y + 33))
    type_in("Mill\n")
    assert "Another block" in editor.view.notice
    type_in(" queue\n")
    assert editor.document.sheet.by_name["Feed"].values["rate"] == "8/([Mill queue]+1)"
    assert editor.document.selection.blocks == {"Mill queue"}
    assert editor.view.hasFocus()


def test_a_note_is_written_in_place(canvas):
    editor = canvas()
    drop(editor, "note", (100, 100))
    double_click(editor, "Note1")
    type_in("<b>")
    press(Key.Key_Return, SHIFT)
    type_in("two\n")
    assert editor.document.sheet.by_name["Note1"].values["text"] == "<b>\ntwo"


def test_a_double_click_opens_values_or_a_subsystem_and_the_breadcrumb_leads_back(canvas, qtbot):
    editor = canvas(line())
    with qtbot.waitSignal(editor.block_activated) as activated:
        double_click(editor, "Mill")
    assert activated.args == [("Mill",)]
    for name in ("Zone1", "Zone2"):
        click(editor, "Mill")
        press(Key.Key_G, CONTROL)
        double_click(editor, name)
    assert [button.text() for button in editor.breadcrumb.buttons] == ["Diagram", "Zone1", "Zone2"]
    editor.breadcrumb.buttons[0].click()
    assert editor.document.sheet_path == ()
    assert editor.breadcrumb.isHidden()
    for _ in range(2):
        press(Key.Key_G, CONTROL | SHIFT)
    assert sorted(wires(editor)) == ["Feed>Queue", "Mill>Out", "Queue>Mill"]


def test_blocks_are_copied_to_another_window_with_their_parameters(canvas):
    first = canvas(diagram([block("B", "buffer"), block("M", "transistor", te="slow")], parameters={"slow": 2, "x": 1}))
    press(Key.Key_A, CONTROL)
    press(Key.Key_X, CONTROL)
    assert first.document.sheet.blocks == ()
    second = canvas(line())
    press(Key.Key_V, CONTROL)
    press(Key.Key_D, CONTROL)
    assert wires(second)[3:] == ["B>M", "B2>M2"]
    assert second.document.diagram.parameters == {"slow": 2}
    drawing = second.scene.drawing
    assert all(drawing.figures_in(figure.bounds) == [figure] for figure in drawing.figures.values())


def test_pasted_spreadsheet_text_is_imported_and_other_text_is_refused(canvas, monkeypatch):
    monkeypatch.setattr("gui.importing.stations.StationsPreview.exec", lambda dialog: 1)
    editor = canvas()
    for text in ("hello", "{ not a diagram"):
        QApplication.clipboard().setText(text)
        editor.menus.paste.trigger()
        assert editor.view.notice
        assert editor.document.sheet.blocks == ()
    QApplication.clipboard().setText("Station\tCycle time (s)\nSaw\t30\nDrill\t45\n")
    editor.menus.paste.trigger()
    assert editor.document.diagram.time_unit == "s"
    assert editor.document.sheet.by_name["Drill"].values["te"] == 45
    QApplication.clipboard().setText("Station\tCycle time (min)\nPaint\t2\n")
    editor.menus.paste.trigger()
    assert editor.document.sheet.by_name["Paint"].values["te"] == 120


def test_a_gate_shows_only_once_an_atomic_model_could_drive_it(canvas):
    editor = canvas(line())
    gate = pin(editor, "Mill", True, "gate")
    assert Hover.at(editor.view, gate).end is None
    drop(editor, "atomic", (gate[0] - 100, gate[1] - 90))
    drag(editor, pin(editor, "Model1", False), gate)
    assert editor.document.sheet.wires[-1].target_port == "gate"


def test_the_wheel_zooms_about_the_pointer_and_the_middle_button_pans(canvas):
    editor = canvas(line())
    view, before = editor.view, editor.view.camera
    pixel = before.to_view(place(editor, "Mill"))
    plain = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(view, QWheelEvent(pixel, pixel, QPoint(), QPoint(0, 240), *plain))
    assert view.camera.zoom > 1.4 * before.zoom
    assert (view.camera.to_view(place(editor, "Mill")) - pixel).manhattanLength() <= 1
    drag(editor, "Mill", view.camera.to_sheet(pixel + QPointF(50, 0)), Qt.MouseButton.MiddleButton)
    assert round((view.camera.to_view(place(editor, "Mill")) - pixel).x()) == 50
    press(Key.Key_0, CONTROL)
    assert view.camera == before


def test_a_context_menu_holds_what_applies_to_the_thing_clicked(canvas):
    editor = canvas(line())

    def entries(where):
        click(editor, where, Qt.MouseButton.RightButton)
        menu = QApplication.activePopupWidget()
        texts = {action.text().replace("&", "") for action in menu.actions()}
        menu.close()
        return texts

    assert {"Rename", "Rotate", "Delete"} <= entries("Mill")
    assert {"Ungroup", "Wire to…"} & entries("Out") == set()
    assert "Insert block…" in entries(on_wire(editor, 0))
    assert "Paste here" in entries((0, 110))


def test_the_palette_gives_both_names_and_offers_ports_only_inside_a_subsystem(canvas, qtbot):
    editor = canvas()
    palette = PaletteList(editor)
    qtbot.addWidget(palette)
    assert palette.entries["transistor"].text() == "Transistor: machine"
    assert palette.entries["inlet"].isHidden()
    for key in ("source", "subsystem", "ground"):
        palette.itemActivated.emit(palette.entries[key])
    assert wires(editor) == ["Feed1>Zone1", "Zone1>Out1"]
    editor.document.open_sheet(("Zone1",))
    assert not palette.entries["inlet"].isHidden()
