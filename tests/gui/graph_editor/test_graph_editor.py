"""Drawing DEVS graphs and modes with the mouse and the keys."""

import random
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui.common.document import Document
from gui.forms.controls import Choice
from gui.forms.places import changed_at
from gui.graph_editor.dialog import GraphDialog
from palette.blocks.atomic import ATOMIC
from solver.diagram.edits.naming import remove, rename_block
from solver.diagram.files.line_file import dumps
from solver.diagram.files.opening import open_diagram
from tests.building import block, case, diagram, figures, wire
from tests.gui.inspector.driving import (
    WRONG_VALUES,
    choose,
    errors,
    field,
    press,
    shown,
    tab_through,
    type_into,
    values,
    visible,
    words,
)

LEFT, CONTROL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier


def arc(source, target, **rest):
    return {"from": source, "to": target, **rest}


STORE = {
    "inputs": ["in", "ask"],
    "outputs": ["out"],
    "variables": {"n": 0, "lost": 0},
    "states": [{"name": "idle"}, {"name": "sending", "lifetime": "delay / max(n, 1)"}],
    "transitions": [
        arc("idle", "idle", on="in", guard="n < 80", set={"n": "n + 1"}),
        arc("idle", "idle", on="in", set={"lost": "lost + 1"}),
        arc("idle", "sending", on="ask", guard="n > 0"),
        arc("sending", "sending", on="in", keep_clock=True, set={"n": "n + 1"}),
        arc("sending", "idle", guard="n > 1", send={"out": "n"}, set={"n": "n - 1"}),
        arc("sending", "idle", send={"out": 1}, set={"n": 0}),
    ],
}


def rig(model=STORE):
    return diagram(
        [block("Feed", "source", rate=1), block("Model", "atomic", **model), block("Out", "ground")],
        [wire("Feed", "Model", to_port="in"), wire("Model", "Out")],
        parameters={"delay": 0.25},
        events=[{"time": 2.5, "block": "Model", "port": "ask"}] if model is STORE else [],
        run={"until": 10},
    )


def editor(qtbot, drawing, name="Model"):
    document = Document(drawing)
    dialog = GraphDialog(document, tuple(name.split("/")))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
    return document, shown(qtbot, dialog, width=1300)


def spot(dialog, at):
    at = dialog.view.on_screen(at)
    return QPoint(round(at.real), round(at.imag))


def drag(dialog, *way):
    QTest.mousePress(dialog.view, LEFT, pos=spot(dialog, way[0]))
    for at in way[1:]:
        QTest.mouseMove(dialog.view, spot(dialog, at))
    QTest.mouseRelease(dialog.view, LEFT, pos=spot(dialog, way[-1]))


def rim(dialog, index):
    box = dialog.editing.figure.boxes[index]
    return box.centre + box.half.real


def test_a_model_drawn_from_nothing_runs(qtbot):
    """A machine that takes 0.25 for each of the parts that come at 1, 2, ... 10 has finished nine by 10."""
    document, dialog = editor(qtbot, rig({"inputs": ["in"], "outputs": ["out"]}))
    assert "one state is needed" in words(dialog, "error")
    QTest.mouseDClick(dialog.view, LEFT, pos=spot(dialog, -150))
    QTest.keyClicks(QApplication.focusWidget(), "waiting\r")
    drag(dialog, rim(dialog, 0), 0, 150)
    QTest.keyClicks(QApplication.focusWidget(), "working\r")
    choose(dialog, "Lifetime", "Fixed")
    type_into(field(dialog, "Lifetime"), "15 s")
    drag(dialog, rim(dialog, 1), 50j, -150)
    press(dialog, "Add output")
    assert values(document, "Model")["transitions"] == [
        arc("waiting", "working", on="in"),
        arc("working", "waiting", send={"out": 1}),
    ]
    assert not words(dialog, "error")
    assert figures(document.diagram, "devs")["Out"]["total"] == 9


def test_moving_is_one_undo_step_and_a_click_is_none(qtbot):
    document, dialog = editor(qtbot, rig())
    first, second = dialog.editing.figure.places
    QTest.mouseClick(dialog.view, LEFT, pos=spot(dialog, first))
    assert document.undo_stack.count() == 0 and field(dialog, "name").text() == "idle"
    drag(dialog, first, first + 40j, first + 100j)
    assert dialog.editing.figure.places == [first + 100j, second] and document.undo_stack.count() == 1
    QTest.keyClick(dialog.view, "z", CONTROL)
    assert document.diagram == rig() and dialog.editing.figure.places == [first, second]


def test_a_drag_back_to_its_own_bubble_draws_a_loop(qtbot):
    document, dialog = editor(qtbot, rig())
    drag(dialog, rim(dialog, 1), rim(dialog, 1) + 60, dialog.editing.figure.places[1])
    assert values(document, "Model")["transitions"][-1] == arc("sending", "sending", on="ask")


def test_everything_can_be_done_with_the_keys(qtbot):
    document, dialog = editor(qtbot, rig())
    QTest.keyClicks(dialog.view, "\t\t")
    QTest.keyClick(dialog.view, "i", CONTROL)
    assert [state["name"] for state in values(document, "Model")["states"]] == ["sending", "idle"]
    before = dialog.editing.figure.places[0]
    QTest.keyClick(dialog.view, Qt.Key.Key_Down)
    assert dialog.editing.figure.places[0] == before + 20j
    QTest.keyClick(dialog.view, "t", CONTROL)
    assert len(values(document, "Model")["transitions"]) == 7
    QTest.keyClick(dialog.view, Qt.Key.Key_Escape)
    QTest.keyClick(dialog.view, Qt.Key.Key_Tab)
    QTest.keyClick(dialog.view, Qt.Key.Key_Delete)
    assert values(document, "Model")["transitions"] == STORE["transitions"][:2] and not errors(document)
    QTest.keyClicks(dialog.view, "\to")
    QTest.keyClicks(QApplication.focusWidget(), "pen\r")
    assert dialog.notation.names() == ["open"]


def test_renaming_ports_variables_and_states_changes_no_result(qtbot):
    document, dialog = editor(qtbot, rig())
    for number, name in enumerate(["raw parts", "request", "done", "in stock"]):
        type_into(field(dialog, "name", number), name)
    type_into(field(dialog, "name", 4), "delay")
    assert "already means" in words(dialog, "error")
    dialog.editing.select(("states", 1))
    type_into(field(dialog, "name"), "busy")
    model = values(document, "Model")
    assert model["states"][1] == {"name": "busy", "lifetime": "delay / max([in stock], 1)"}
    assert model["transitions"][4] == arc(
        "busy", "idle", guard="[in stock] > 1", send={"done": "[in stock]"}, set={"in stock": "[in stock] - 1"}
    )
    assert (document.sheet.wires[0].target_port, document.diagram.events[0]["port"]) == ("raw parts", "request")
    assert figures(document.diagram, "devs")["Out"]["total"] == figures(rig(), "devs")["Out"]["total"] == 1


def test_removing_ports_and_variables_leaves_nothing_hanging(qtbot):
    document, dialog = editor(qtbot, rig())
    press(dialog, "Remove this variable", 1)
    for _ in range(3):
        press(dialog, "Remove this port")
    assert (document.sheet.wires, document.diagram.events, errors(document)) == ((), (), [])


def test_a_guard_is_judged_as_it_is_typed_and_its_arc_is_marked(qtbot):
    document, dialog = editor(qtbot, rig())
    QTest.mouseClick(dialog.view, LEFT, pos=spot(dialog, dialog.editing.figure.routes[2].label.centre))
    type_into(field(dialog, "Only if"), "lots > 0", enter=False)
    assert 'Did you mean "lost"' in words(dialog.pane, "error")
    QTest.mouseClick(dialog.view, LEFT, pos=spot(dialog, dialog.editing.figure.routes[0].label.centre))
    assert values(document, "Model")["transitions"][2]["guard"] == "lots > 0"
    assert [bool(each.fault) for each in dialog.editing.figure.arcs] == [False, False, True, False, False, False]


def test_a_transition_changes_its_kind_and_its_turn(qtbot):
    document, dialog = editor(qtbot, rig())
    dialog.editing.select(("transitions", 5))
    press(dialog, "Try it before transition 5")
    assert values(document, "Model")["transitions"][4:] == STORE["transitions"][:3:-1]
    choose(dialog, "When", "Input on ask")
    press(dialog, "Keep the clock")
    press(dialog, "Add assignment")
    expected = arc("sending", "idle", on="ask", keep_clock=True, set={"n": 0, "lost": "lost + 1"})
    assert values(document, "Model")["transitions"][4] == expected


def test_labels_and_definition_are_in_the_papers_notation(qtbot):
    _, dialog = editor(qtbot, rename_block(rig(), ("Model",), "<b>"), "<b>")
    arcs = dialog.editing.figure.arcs
    assert (arcs[2].lines, arcs[2].dotted) == (("ask?value", "[n > 0]"), False)
    assert (arcs[5].lines, arcs[5].dotted) == (("[otherwise]", "out!1", "n := 0"), True)
    assert {
        "<b> = ⟨X, Y, S, δint, δext, λ, ta⟩",
        "X = {(in, ℝ), (ask, ℝ)}",
        "S = {phase ∈ {idle, sending}, n ∈ ℝ, lost ∈ ℝ}",
        "δint(sending) = (idle, n := n - 1) if n > 1",
        "δext(idle, e, in?value) = (idle, lost := lost + 1) otherwise",
        "λ(sending) = {(out, n)} if n > 1",
        "ta(idle) = ∞",
    } <= set(dialog.definition.toPlainText().splitlines())


@pytest.mark.parametrize("name", ["M1", "Factory/Administration", "Factory/Warehouse", "Factory/Plant/Powder room"])
def test_nothing_overlaps_and_looking_changes_nothing(qtbot, name):
    drawing = case("quality") if name == "M1" else open_diagram(Path("pharmaceutical-factory"))
    document, dialog = editor(qtbot, drawing, name)
    figure = dialog.editing.figure
    for one, other in combinations([*figure.boxes, *(route.label for route in figure.routes)], 2):
        gap, room = one.centre - other.centre, one.half + other.half
        assert abs(gap.real) >= room.real or abs(gap.imag) >= room.imag - 1e-9
    for one, other in combinations(figure.routes, 2):
        assert one.points is other.points or abs(one.points[12] - other.points[12]) > 20
    assert len(tab_through(dialog)) > 0 and document.diagram is drawing


def test_a_mode_is_renamed_with_its_changes_and_sliders(qtbot):
    slider = {"set": "M1.modes.good.next.down.after.mean"}
    document, dialog = editor(qtbot, replace(case("quality"), sliders=(slider,)), "M1")
    index = dialog.notation.names().index("down")
    dialog.editing.select(("modes", index))
    type_into(field(dialog, "name"), "jammed")
    assert document.diagram.sliders[0]["set"] == "M1.modes.good.next.jammed.after.mean" and not errors(document)
    dialog.editing.remove()
    assert "jammed" not in str(values(document, "M1")) and not errors(document)
    drag(dialog, rim(dialog, 0), rim(dialog, 0) + 40, dialog.editing.figure.places[2])
    choose(dialog, "Clock", "Work")
    assert values(document, "M1")["modes"][0]["next"][-1]["clock"] == "work" and not errors(document)


def test_the_editor_follows_its_block_and_closes_with_it(window):
    document = window.document
    document.replace(rig())
    for _ in range(2):
        window.workspace.inspector.open_editor(("Model",))
    (dialog,) = window.findChildren(GraphDialog)
    document.edit("Rename", rename_block(document.diagram, ("Model",), "Store"))
    assert dialog.isVisible() and dialog.windowTitle().startswith("Store")
    document.edit("Delete", remove(document.diagram, (), ["Store"]))
    assert not dialog.isVisible()


def test_an_arc_to_nowhere_is_listed_to_be_mended(qtbot):
    document, dialog = editor(qtbot, rig(changed_at(STORE, ("transitions", 2, "to"), lambda _: "sendng")))
    press(dialog, "Mend it")
    choose(dialog, "To", "sending")
    assert values(document, "Model") == STORE


def spots_in(raw, keys=()):
    inside = raw.items() if isinstance(raw, dict) else enumerate(raw) if isinstance(raw, list) else ()
    for key, value in inside:
        yield (*keys, key)
        yield from spots_in(value, (*keys, key))


@pytest.mark.parametrize(("drawing", "name"), [(rig(), "Model"), (case("quality"), "M1")])
def test_any_wrong_value_can_be_shown_and_edited(qtbot, drawing, name):
    document, dialog = editor(qtbot, drawing, name)
    editing, sound, rng = dialog.editing, drawing.block_at((name,)), random.Random(2)
    for keys in rng.sample(list(spots_in(sound.values)), 15):
        spoilt = changed_at(sound.values, keys, lambda _: rng.choice(WRONG_VALUES))
        document.edit("Spoil", drawing.with_block((name,), replace(sound, values=spoilt)))
        editing.select(keys[:2] if name == "Model" or len(keys) < 4 else keys[:4])
        for choice in visible(dialog, Choice)[-1:]:
            choice.activated.emit(rng.randrange(choice.count()))
        rng.choice([editing.add_arc_from_selection, editing.remove, editing.make_initial, editing.add_state])()
        assert not dialog.grab().isNull() and dumps(document.diagram)
    document.undo_stack.setIndex(0)
    assert document.diagram is drawing


def test_the_batcher_of_the_how_to_page(qtbot):
    document, dialog = editor(qtbot, rig(ATOMIC.fresh))
    press(dialog, "Add variable")
    QTest.keyClicks(QApplication.focusWidget(), "n\r")
    QTest.mouseClick(dialog.view, LEFT, pos=spot(dialog, dialog.editing.figure.routes[0].label.centre))
    type_into(field(dialog, "Only if"), "n == 4")
    press(dialog, "Add assignment")
    QTest.keyClicks(QApplication.focusWidget(), "0\r")
    drag(dialog, rim(dialog, 0), rim(dialog, 0) + 40, dialog.editing.figure.places[0])
    press(dialog, "Add assignment")
    QTest.mouseClick(dialog.view, LEFT, pos=spot(dialog, dialog.editing.figure.places[1]))
    type_into(field(dialog, "Lifetime"), "0")
    assert figures(document.diagram, "devs", until=52)["Out"]["total"] == 10
