"""Sliders: how they are made, what a drag does, and what keeps them from sticking."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu, QSlider

from gui.common.document import Document, Selection
from gui.forms.fields import Field
from gui.forms.places import Place, Whole
from gui.inspector.panel import Inspector
from gui.sliders import sliding
from gui.sliders.panel import SlidersPanel
from gui.sliders.scale import Scale
from solver.diagram.targets import set_value, targets
from solver.export.captions import caption
from solver.netlist.compiler import check
from tests.building import case
from tests.gui.inspector.driving import (
    WRONG_VALUES,
    errors,
    field,
    line,
    opened,
    press,
    type_into,
    values,
    visible,
    words,
)
from tests.shops import shop


def drag(slider, *shares):
    """Take the handle, and move it to each share of the groove. Yield at each."""
    row = slider.height() // 2
    start = 8 + (slider.width() - 16) * slider.value() // slider.maximum()
    QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=QPoint(start, row))
    for share in shares:
        QTest.mouseMove(slider, at := QPoint(round(slider.width() * share), row))
        yield
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=at)


def with_slider(qtbot, target, low=None, high=None, drawing=None):
    ends = {} if low is None else {"low": low, "high": high}
    drawing = replace(drawing or line(), sliders=({"set": target, **ends},))
    document, panel, playback = opened(qtbot, SlidersPanel, drawing)
    return document, panel, playback, visible(panel, QSlider)[0]


def test_the_button_beside_a_field_makes_a_slider_and_takes_it_away(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Pack")
    press(inspector, "Slider")
    assert document.diagram.sliders == ({"set": "Pack.te.mean", "low": 0.05, "high": 1},)
    press(inspector, "Slider")
    document.reveal(("Feed",))
    press(inspector, "Slider")
    assert [slider["set"] for slider in document.diagram.sliders] == ["demand"]  # The rate is that parameter.


def test_a_wires_value_becomes_a_parameter_to_slide(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line())
    document.select(Selection(wires=frozenset([3])))
    type_into(field(inspector, "Quantity"), "2")
    netlist = document.compilation.netlist
    press(inspector, "Slider")
    assert document.sheet.wires[3].values == {"quantity": document.diagram.sliders[0]["set"]}
    assert document.compilation.netlist == netlist


def test_a_slider_is_picked_from_the_list(qtbot):
    document, panel, _ = opened(qtbot, SlidersPanel, line())
    press(panel, "Add slider")
    menu = next(menu for menu in panel.findChildren(QMenu) if menu.title() == "Mill")
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == "Machines").trigger()
    menu.parent().close()
    assert document.diagram.sliders == ({"set": "Mill.k", "low": 1, "high": 5},)


def test_a_drag_is_one_undo_step_and_rebuilds_nothing(qtbot):
    document, panel, playback, slider = with_slider(qtbot, "demand", 1, 3)
    fields, requests = visible(panel, Field), []
    playback.run_requested.connect(lambda: requests.append(document.diagram.parameters["demand"]))
    list(drag(slider, 0.5, 0.8, 1))
    assert len(requests) == 3 and requests[-1] == 3 and document.undo_stack.count() == 1
    playback.running = True
    list(drag(slider, 0))
    assert len(requests) == 3 and document.diagram.parameters["demand"] == 1
    document.undo_stack.undo()
    assert slider.value() == slider.maximum() and field(panel, "Value").text() == "3"
    assert visible(panel, Field) == fields


def test_shrinking_a_store_below_its_initial_level_keeps_the_diagram_running(qtbot):
    document, panel, _, slider = with_slider(qtbot, "WIP.capacity", 1, 10)
    seen = [(dict(values(document, "WIP")), errors(document), words(panel)) for _ in drag(slider, 0, 1)]
    assert seen[0][:2] == ({"capacity": 1, "initial": 1}, []) and "WIP now starts full" in seen[0][2]
    assert seen[1][:2] == ({"capacity": 10, "initial": 5}, [])


def test_a_parameter_that_counts_machines_moves_in_whole_numbers(qtbot):
    drawing = set_value(line(parameters={"demand": 1, "staff": 2}), "Mill.k", "staff")
    document, _panel, _, slider = with_slider(qtbot, "staff", 0.5, 4.5, drawing)
    assert [document.diagram.parameters["staff"] for _ in drag(slider, 0, 0.66, 1)] == [1, 3, 4]


def test_ends_and_value_are_typed(qtbot):
    document, panel, _, slider = with_slider(qtbot, "Mill.te")
    list(drag(slider, 1))
    assert document.diagram.sliders[0] == {"set": "Mill.te", "low": 0.1, "high": 2}
    type_into(field(panel, "Right end"), "0")
    assert not slider.isEnabled() and "right end" in words(panel, "error")
    type_into(field(panel, "Right end"), "1 h")
    type_into(field(panel, "Value"), "90 s")
    assert slider.isEnabled() and (document.diagram.sliders[0]["high"], values(document, "Mill")["te"]) == (60, 1.5)


@pytest.mark.parametrize(("target", "moved"), [("Pack.te", "Pack.te.mean"), ("Mill.te.mean", "Mill.te")])
def test_a_slider_follows_a_time_that_turns_random_or_fixed(target, moved):
    assert sliding.knob(line(), target).text == moved


@pytest.mark.parametrize("target", ["Gone.k", "Mill.te.cv", "Feed.interarrival", "Mill.control.repeat", *WRONG_VALUES])
def test_a_slider_with_nothing_to_move_says_so_and_can_be_removed(qtbot, target):
    document, panel, _, slider = with_slider(qtbot, target)
    assert not slider.isEnabled() and "cannot move" in words(panel, "error")
    press(panel, "Remove this slider")
    assert document.diagram.sliders == ()


@pytest.mark.parametrize(("low", "high"), [(0.1, 2), (-3, 7.77), (0.013, 0.0171), (1e-9, 3e-8), (5, 1e6)])
def test_the_stops_rise_from_end_to_end(low, high):
    scale = Scale.between(low, high, whole=False)
    stops = [scale.value(stop) for stop in range(scale.last_stop + 1)]
    assert (stops[0], stops[-1]) == (low, high) and stops == sorted(set(stops)) and 100 <= len(stops) <= 252
    assert [scale.stop(value) for value in stops] == list(range(len(stops)))


@pytest.mark.parametrize("drawing", [line(), case("quality")])
def test_both_ends_of_every_new_slider_give_a_sound_diagram(drawing):
    for target in targets(drawing):
        for end in sliding.knob(drawing, target).usual_range:
            assert check(sliding.moved(drawing, target, end)[0]).netlist is not None, (target, end)


def test_every_number_of_a_shop_has_a_slider_with_a_caption_of_its_own():
    drawing, captions = shop(), []
    for text in targets(drawing):
        knob = sliding.knob(drawing, text)
        captions.append(caption(knob.target))
        low, high = knob.usual_range
        assert knob.value is None or knob.value == float("inf") or low <= knob.value <= high, text
        if knob.target.field and knob.target.field.high == 1:
            assert check(sliding.moved(drawing, knob.text, high)[0]).netlist or "rework" in text, text
    assert len(set(captions)) == len(captions) and not [each for each in captions if "_" in each or "Run:" in each]
    assert {"Gear, step 3: time", "Oven: yield", "Oven: largest batch", "Lathe: jam MTTR"} <= set(captions)


def test_a_steps_field_gives_the_target_of_its_slider():
    place = Place(Document(shop()), Whole()) / "products" / 0 / "route" / 0 / "te" / "mean"
    assert sliding.target_of(place) == "Gear.route.1.te.mean"
