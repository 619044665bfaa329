"""The run on the canvas, and the marks: read back from the readouts, and from the pixels."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QColor

from gui.canvas.input.hover import Hover
from gui.canvas.painting.backdrop import Backdrop
from gui.canvas.painting.dots import Tracks
from gui.common.style import apply_theme
from gui.common.theme import DARK, LIGHT
from solver.diagram.drawing.geometry import plus
from solver.run.driver import solve
from solver.run.result import Verdict
from tests.building import block, case, chain, diagram, netlist, wire
from tests.gui.canvas.driving import click, drag, drop, on_wire, place


def filling():
    """The store gains 1 a minute until it is full, at 10. Then it holds the first machine back to half its speed."""
    return diagram(
        [
            block("Feed", "source", rate="unlimited"),
            block("Fast", "transistor", te=0.5),
            block("Store", "buffer", capacity=10),
            block("Slow", "transistor", te=1),
            block("Out", "ground"),
        ]
    )


def run(editor, engine="flow", until=20, **changes):
    result = replace(solve(netlist(editor.document.diagram, engine, until=until), samples=40), **changes)
    editor.scene.playback.show(result.trace, result)
    return editor.scene.playback


def readout(editor, name):
    return editor.view.live.readout(editor.scene.drawing.figures[name])


def colour_at(editor, point):
    return editor.view.grab().toImage().pixelColor(editor.view.camera.to_view(point).toPoint())


def test_the_cursor_replays_levels_states_and_flows(canvas):
    editor = canvas(filling())
    left_end = plus(place(editor, "Store"), (-15, 0))
    empty = colour_at(editor, left_end)
    playback = run(editor)
    assert readout(editor, "Store")[:3] == ("10 of 10", 1.0, None)
    assert readout(editor, "Fast").words.endswith("50%")
    assert colour_at(editor, left_end) != empty
    playback.move_cursor(4)
    assert readout(editor, "Store")[:3] == ("4 of 10", pytest.approx(0.4), None)
    assert readout(editor, "Fast")[:3] == ("busy", 0, "busy")
    assert [readout(editor, name).words for name in ("Feed", "Out")] == ["2/min", "4 out"]
    assert colour_at(editor, left_end) == empty


def test_dots_move_in_proportion_to_the_flow(canvas):
    editor = canvas(filling())
    run(editor, until=5)
    live, wires = editor.view.live, editor.scene.drawing.wires
    live.advance(0)
    tracks = [Tracks({index: wires[index].path}, 1000) for index in (1, 2)]
    before = [track.dots(live.phases, live.flows)[0] for track in tracks]
    live.advance(0.1)
    into, out = (track.dots(live.phases, live.flows)[0] - x for track, x in zip(tracks, before, strict=True))
    assert out[0] > 0
    assert into == pytest.approx(2 * out)
    assert tracks[0].dots(live.phases, np.zeros(4))[0].size == 0


def test_whole_parts_have_a_flow_too_and_an_atomic_model_shows_its_state(canvas):
    graph = {
        "states": [{"name": "early", "lifetime": 50}, {"name": "late"}],
        "transitions": [{"from": "early", "to": "late"}],
    }
    blocks = [block("Feed", "source", rate=2), block("Out", "ground"), block("Clock", "atomic", **graph)]
    editor = canvas(diagram(blocks, chain("Feed", "Out")))
    playback = run(editor, "devs", until=100)
    assert editor.view.live.flow(0) == pytest.approx(2)
    assert readout(editor, "Clock").words == "late"
    playback.move_cursor(20)
    assert readout(editor, "Clock").words == "early"


def test_an_atomic_models_messages_flow_out_through_a_subsystem(canvas):
    beat = {"from": "tick", "to": "tick", "send": {"out": 1}}
    clock = block("Clock", "atomic", outputs=["out"], states=[{"name": "tick", "lifetime": 0.25}], transitions=[beat])
    editor = canvas(diagram([clock, block("Ear", "atomic", inputs=["in"], states=[{"name": "deaf"}])]))
    editor.commands.select(["Clock"])
    editor.commands.group()
    run(editor, "devs", until=100)
    assert editor.view.live.flow(0) == pytest.approx(4)


def test_a_trace_of_an_older_diagram_shows_where_it_still_applies(canvas):
    editor = canvas(filling())
    run(editor, until=5)
    editor.commands.select(["Feed"])
    editor.commands.delete()
    drop(editor, "transistor", on_wire(editor, 2))
    editor.view.repaint()
    assert readout(editor, "M1") is None
    assert [editor.view.live.flow(index) for index in range(4)] == [2, 1, 1, 0]


def test_a_long_verdict_does_not_cover_a_fitted_sheet(canvas):
    editor = canvas(diagram([block("Top", "buffer", at=[0, 0]), block("Low", "buffer", at=[0, 900])], []))
    view = editor.view
    view.fit()
    before = view.camera.frame(editor.scene.routes.bounds).bottom()
    editor.scene.verdicts = [Verdict("", "unknown", None, "One.\nTwo.\nThree.")]
    editor.scene.judged.emit()
    assert view.camera.frame(editor.scene.routes.bounds).bottom() <= before - 2 * view.fontMetrics().height() + 4


def test_the_bottleneck_is_marked_on_its_machine_or_on_the_subsystem_round_it(canvas):
    editor = canvas(filling())
    editor.commands.select(["Store", "Slow"])
    editor.commands.group()
    run(editor, bottleneck="Zone1/Slow", evidence="Slow is always busy.")
    assert (*editor.scene.marks.bottlenecks, editor.view.verdict) == ("Zone1", "Slow is always busy.")
    assert readout(editor, "Zone1").words == "10 stored"
    editor.document.open_sheet(("Zone1",))
    assert list(editor.scene.marks.bottlenecks) == ["Slow"]
    editor.commands.rename("Slow", "Other")
    assert (editor.scene.marks.bottlenecks, editor.view.verdict) == ({}, "")


def test_a_click_asks_for_a_block_or_a_wire_on_the_scope_and_a_drag_does_not(canvas):
    editor, asked = canvas(filling()), []
    editor.scene.playback.probe_requested.connect(asked.append)
    click(editor, "Store")
    click(editor, on_wire(editor, 2))
    drag(editor, "Slow", plus(place(editor, "Slow"), (0, 40)))
    assert asked == ["Store", ((), 2)]


def test_problems_get_badges_whose_tooltips_say_what_is_wrong(canvas, qtbot):
    zone = block(
        "Zone", "subsystem", blocks=[block("S", "source", rate=-1), block("G", "ground")], wires=chain("S", "G")
    )
    editor = canvas(diagram([zone, block("A", "buffer"), block("B", "buffer")], [wire("A", "B")]))
    qtbot.waitUntil(lambda: editor.scene.marks.problems.keys() == {"Zone", "A", "B", 0})
    assert "cannot be negative" in Hover.at(editor.view, place(editor, "Zone")).tip()
    body = editor.scene.drawing.figures["Zone"].body
    assert colour_at(editor, (body.right - 3, body.top - 2)) == QColor(LIGHT.error)


def test_the_canvas_follows_the_theme(canvas):
    editor = canvas(filling())
    assert colour_at(editor, (5, 95)) == QColor(LIGHT.paper)
    apply_theme(DARK)
    assert colour_at(editor, (5, 95)) == QColor(DARK.paper)


@pytest.mark.parametrize("pixel_ratio", [1, 2])
def test_repainting_in_patches_gives_the_same_image_as_painting_afresh(canvas, pixel_ratio):
    editor = canvas(case("rework"))
    view, patched = editor.view, Backdrop(editor.scene)
    editor.scene.damaged.connect(patched.damage)

    def pixels(backdrop):
        image = backdrop.image(view.camera, view.size(), pixel_ratio).toImage()
        assert image.width() == pixel_ratio * view.width()
        return np.frombuffer(image.constBits(), np.uint8).astype(int)

    for edit in (
        lambda: drag(editor, "M1", plus(place(editor, "M1"), (20, 60))),
        lambda: click(editor, on_wire(editor, 3)),
        lambda: click(editor, "Feed"),
        editor.commands.delete,
        editor.scene.check,
        editor.document.undo_stack.undo,
    ):
        pixels(patched)
        edit()
        assert np.abs(pixels(patched) - pixels(Backdrop(editor.scene))).max() < 40
