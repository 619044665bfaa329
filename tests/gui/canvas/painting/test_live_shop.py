"""A shop's run on the canvas, with times so plain that what must be on show can be worked out by hand."""

import numpy as np
import pytest
from PySide6.QtGui import QColor

from gui.canvas.painting.dots import Tracks
from gui.canvas.painting.product_flows import LegFlows
from gui.common.theme import LIGHT
from solver.diagram.drawing.geometry import plus
from solver.run.result import Verdict
from tests.building import block, chain, diagram, wire
from tests.gui.canvas.painting.test_live import colour_at, place, readout, run

PRODUCTS = [{"name": "Gear"}, {"name": "Shaft"}]


def test_a_machine_shows_its_set_up_and_its_wait_for_a_person_and_the_battery_who_is_at_work(canvas):
    """The one fitter sets up A from 0 to 4, while B waits, and then B until 8."""
    first = {"te": 20, "setups": [{"to": "Gear", "time": 4}]}
    blocks = [block("Fitter", "operators")]
    wires = [wire("Fitter", name, **{"for": ["setup"]}) for name in "AB"]
    for name in "AB":
        blocks += [block(f"In{name}", "source", rate="unlimited"), block(name, "transistor", **first)]
        blocks.append(block(f"Out{name}", "ground"))
        wires += chain(f"In{name}", name, f"Out{name}")
    editor = canvas(diagram(blocks, wires, products=PRODUCTS))
    playback = run(editor, "devs")
    for time, expected in (
        (3, ["set-up", "no operator", "1 of 1 at work"]),
        (7, ["busy", "set-up", "1 of 1 at work"]),
        (12, ["busy", "busy", "0 of 1 at work"]),
    ):
        playback.move_cursor(time)
        editor.view.repaint()
        assert [readout(editor, name).words for name in ("A", "B", "Fitter")] == expected


def test_parts_ride_a_conveyor_in_their_colours_and_close_up_behind_a_stopped_machine(canvas):
    orders = [{"time": 0, "product": "Gear"}, {"time": 4, "product": "Shaft"}, {"time": 8, "product": "Gear"}]
    blocks = [block("Feed", "source", orders=orders), block("Belt", "conveyor", time=10, capacity=10)]
    blocks += [block("Pack", "transistor", te=1, control=0), block("Out", "ground")]
    editor = canvas(diagram(blocks, products=PRODUCTS))
    playback = run(editor, "devs", until=40)
    playback.move_cursor(5)
    assert readout(editor, "Belt").belt[0].positions == pytest.approx([0.5, 0.1])
    assert colour_at(editor, plus(place(editor, "Belt"), (0, -6))) == QColor(LIGHT.product(0))
    playback.move_cursor(39)
    assert readout(editor, "Belt").belt[0].positions[:2] == pytest.approx([1, 0.9])
    assert colour_at(editor, plus(place(editor, "Belt"), (0, -6))) == QColor(LIGHT.paper)


def test_dots_show_the_mix_of_products_and_keep_their_colours_as_they_move():
    tracks, flows, mixes = Tracks({0: ((0, 0), (2000, 0))}, 10), np.ones(1), np.array([[0.25, 1.0]])
    before, after = (tracks.products(np.array([phase]), flows, mixes) for phase in (9.0, 11.0))
    assert before.mean() == pytest.approx(0.75, abs=0.02)
    assert before[:-1].tolist() == after[1:].tolist()
    assert set(tracks.products(np.zeros(1), flows, np.zeros((1, 2)))) == {2}


def test_each_leg_carries_its_products_flow(canvas):
    routes = {"Gear": ["A", "B", "A", "Out"], "Shaft": ["B", "Out"]}
    blocks = [block("Feed", "source", rate=4, sequence=["Gear", "Shaft", "Shaft", "Shaft"]), block("Out", "ground")]
    blocks += [each for name in "AB" for each in (block(name.lower(), "buffer"), block(name, "transistor", te=0.1))]
    products = [{"name": name, "route": [{"at": at} for at in route]} for name, route in routes.items()]
    editor = canvas(diagram(blocks, [wire("a", "A"), wire("b", "B")], products=products))
    playback, legs = run(editor, "devs", until=1000), editor.scene.routes.legs
    editor.view.repaint()
    flows = LegFlows(legs, playback.trace.netlist, [0, 1])
    assert flows.at(playback.trace, playback.index) == pytest.approx([1] * 4 + [3] * 2, rel=0.03)


def test_each_line_shows_its_own_bottleneck_and_a_pool_can_be_one(canvas):
    blocks, wires = [block("Crew", "operators")], [wire("Crew", "A")]
    for name in "AB":
        blocks += [block(f"In{name}", "source", rate=1), block(name, "transistor", te=1), block(f"Out{name}", "ground")]
        wires += chain(f"In{name}", name, f"Out{name}")
    editor = canvas(diagram(blocks, wires))
    run(
        editor,
        "devs",
        verdicts=(Verdict("InA", "operators", "Crew", "Crew is."), Verdict("InB", "machine", "B", "B is.")),
    )
    assert (set(editor.scene.marks.bottlenecks), editor.view.verdict) == (
        {"Crew", "B"},
        "From InA: Crew is.\nFrom InB: B is.",
    )
