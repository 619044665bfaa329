"""Hundreds of random edits, all undone, give the first file back."""

import gc
import random
from collections import Counter

from PySide6.QtCore import Qt

from solver.diagram.drawing.sheet_drawing import Drawing
from solver.diagram.edits.adding import STENCILS
from solver.diagram.files.line_file import dumps, loads
from tests.building import case
from tests.gui.canvas.driving import click, drag, drop, on_wire, press, type_in


def random_edit(editor, rng):
    drawing, menus = editor.scene.drawing, editor.menus
    names, wires = sorted(drawing.figures), sorted(drawing.wires)
    pins = [figure.pin(port).at for name in names for figure in [drawing.figures[name]] for port in figure.block.ports]
    area = editor.view.area
    somewhere = rng.uniform(area.left + 9, area.right - 9), rng.uniform(area.top + 9, area.bottom - 9)
    way = rng.choice(["drop", "insert", "wire", "move", "bend", "rename", "enter", "leave", *["menu"] * 6])
    if way == "drop" or not names:
        drop(editor, rng.choice(sorted(STENCILS)), somewhere)
    elif way == "insert" and wires:
        drop(editor, rng.choice(["transistor", "station", "subsystem"]), on_wire(editor, rng.choice(wires)))
    elif way == "wire" and pins:
        for _ in range(3):
            drag(editor, rng.choice(pins), rng.choice(pins))
            editor.prompts.close()
    elif way == "move":
        drag(editor, rng.choice(names), somewhere)
    elif way == "bend" and wires:
        drag(editor, on_wire(editor, rng.choice(wires)), somewhere)
    elif way == "rename":
        editor.commands.select([rng.choice(names)])
        press(Qt.Key.Key_F2)
        type_in(rng.choice(["<b>", "=1+1", "in", "a/b", "Mill"]) + "\n")
    elif way == "enter" and (inner := [name for name in names if drawing.figures[name].block.inside]):
        editor.commands.select([rng.choice(inner)])
        menus.open.trigger()
    elif way == "leave":
        menus.go_up.trigger()
    else:
        click(editor, rng.choice(names))
        editor.commands.select(rng.sample(names, min(len(names), rng.randint(1, 3))))
        editing = [menus.cut, menus.copy, menus.paste, menus.duplicate, menus.delete, menus.delete, menus.ungroup]
        rng.choice(editing + [action for action in menus.arranging if action]).trigger()
    editor.prompts.close()


def test_random_edits_are_all_undone_and_redone(canvas):
    editor, rng = canvas(case("conwip")), random.Random(1)
    editor.resize(500, 300)
    document, stack = editor.document, editor.document.undo_stack
    files = [dumps(document.diagram)]
    editor.commands.select_all()
    editor.menus.copy.trigger()
    while stack.count() < 300:
        random_edit(editor, rng)
        files += [None] * (stack.count() + 1 - len(files))
        files[-1] = dumps(document.diagram)
        if rng.random() < 0.02:
            gc.collect()
            editor.scene.check()
            assert loads(files[-1]) == document.diagram
    made = Counter(stack.text(index).split()[0] for index in range(stack.count()))
    assert {"Add", "Insert", "Wire", "Move", "Bend", "Rename", "Group", "Ungroup", "Paste", "Delete"} <= made.keys()

    for expected in reversed(files[:-1]):
        stack.undo()
        assert expected in (None, dumps(document.diagram))
        if stack.index() % 60 == 0:
            gc.collect()
            afresh, followed = Drawing.of(document.sheet, document.diagram), editor.scene.drawing
            assert followed.wires.keys() == afresh.wires.keys()
            assert all(followed.figures[name].looks_like(figure) for name, figure in afresh.figures.items())
            assert all(followed.wires[n].path[-1] == way.path[-1] for n, way in afresh.wires.items())
    assert dumps(document.diagram) == files[0]
    stack.setIndex(stack.count())
    assert dumps(document.diagram) == files[-1]
