"""Keeping the sliders as a scenario, and what becomes of the base design."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QLineEdit, QSlider

from gui.questions.scenario import ScenarioDialog, edit_scenario
from gui.sliders.panel import SlidersPanel
from solver.diagram.edits.naming import rename_block
from solver.diagram.edits.scenarios import adopted, with_values
from solver.diagram.targets import get_value, set_value
from tests.gui.inspector.driving import line, opened, press, type_into, visible
from tests.gui.looms import example, looms
from tests.gui.questions.test_measures import ok


def slide(panel, stops):
    slider = visible(panel, QSlider)[0]
    slider.setValue(slider.value() + stops)


def test_keeping_the_sliders_puts_the_base_design_back_in_one_edit(qtbot):
    document, panel, _ = opened(qtbot, SlidersPanel, looms())
    press(panel, "Keep as a scenario")
    assert panel.findChild(ScenarioDialog) is None
    slide(panel, 1)
    slide(panel, 1)
    press(panel, "Keep as a scenario")
    dialog = panel.findChild(ScenarioDialog)
    assert dialog.name.text() == "fitters = 3"
    type_into(dialog.name, "Three fitters")
    assert document.diagram == looms(scenarios=({"name": "Three fitters", "set": {"fitters": 3}},))
    assert not document.slider_changes
    document.undo_stack.undo()
    assert (document.slider_changes, document.base_design) == ({"fitters": 3}, looms())
    press(panel, "Put the sliders back")
    assert document.diagram == looms() and not document.slider_changes


def test_the_base_design_follows_other_edits_and_takes_a_value_that_is_typed(qtbot):
    drawing = replace(line(), sliders=({"set": "Pack.te", "low": 0.1, "high": 1},))
    document, panel, _ = opened(qtbot, SlidersPanel, drawing)
    slide(panel, 10)
    document.edit("Rename", set_value(rename_block(document.diagram, ("Pack",), "Wrap"), "Mill.k", 3))
    assert list(document.slider_changes) == ["Wrap.te.mean"]
    assert [get_value(document.base_design, target) for target in ("Wrap.te.mean", "Mill.k")] == [0.5, 3]
    document.edit("Type", set_value(document.diagram, "Wrap.te.mean", 0.9))
    assert document.base_design == document.diagram


def test_a_store_that_a_slider_emptied_is_full_again_in_the_base_design(qtbot):
    drawing = replace(line(), sliders=({"set": "WIP.capacity", "low": 1, "high": 10},))
    document, panel, _ = opened(qtbot, SlidersPanel, drawing)
    slide(panel, -10_000)
    assert (document.slider_changes, document.base_design) == ({"WIP.capacity": 1, "WIP.initial": 1}, drawing)


def test_a_scenario_is_renamed_and_changed_and_its_values_are_checked(qtbot):
    scenarios = ({"name": "A", "set": {"Agents.te.mean": 3}}, {"name": "B", "set": {"traffic": 2}})
    document, panel, _ = opened(qtbot, SlidersPanel, replace(example("call-centre"), scenarios=scenarios))
    dialog = edit_scenario(panel, document, 0)
    time = visible(dialog.rows, QLineEdit)[0]
    type_into(time, "-1", enter=False)
    assert "Agents" in dialog.remark.text() and not ok(dialog).isEnabled()
    type_into(time, "210 s", enter=False)
    type_into(dialog.name, "B", enter=False)
    assert dialog.remark.text() == 'Another scenario is called "B".'
    type_into(dialog.name, "Quicker", enter=False)
    ok(dialog).click()
    assert document.diagram.scenarios == ({"name": "Quicker", "set": {"Agents.te.mean": 3.5}}, scenarios[1])


@pytest.mark.parametrize("place", [0, 1])
def test_adopting_a_scenario_loses_no_design(place):
    def designs(drawing):
        variants = [drawing, *(with_values(drawing, each["set"]) for each in drawing.scenarios)]
        return [(get_value(each, "fitters"), get_value(each, "Looms.k")) for each in variants]

    before = looms(scenarios=({"name": "A", "set": {"fitters": 2}}, {"name": "B", "set": {"Looms.k": 6}}))
    after = adopted(before, place)
    assert designs(after)[0] == designs(before)[place + 1] and sorted(designs(after)) == sorted(designs(before))
