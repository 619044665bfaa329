"""The inspector, used with keys and clicks."""

import random
from dataclasses import replace

import pytest
from PySide6.QtCore import QLocale, QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

from gui.common.document import Selection
from gui.forms.controls import Choice
from gui.forms.fields import Field, TextBox
from gui.forms.grid import Grid
from gui.forms.places import changed_at
from gui.inspector.panel import Inspector
from palette.catalog import BLOCK_TYPES
from solver.diagram.edits.naming import remove
from solver.diagram.files.line_file import dumps
from tests.building import block, diagram, exponential, wire
from tests.gui.inspector.driving import (
    WRONG_VALUES,
    choose,
    errors,
    field,
    line,
    opened,
    press,
    tab_through,
    type_into,
    values,
    visible,
    words,
)


def select(document, *names):
    document.select(Selection(frozenset(names)))


@pytest.mark.parametrize(
    ("typed", "stored"), [("0,5", 0.5), ("90 s", 1.5), ("1:30", 1.5), ("2 h", 120), ("1/demand", "1/demand")]
)
def test_a_time_is_stored_in_the_diagrams_unit(qtbot, typed, stored):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill")
    type_into(field(inspector, "Processing time"), typed)
    assert values(document, "Mill")["te"] == stored
    assert document.undo_stack.count() == 1


def test_text_is_judged_as_it_is_typed_and_kept_though_wrong(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill")
    type_into(field(inspector, "Processing time"), "3/demand", enter=False)
    assert "= 2 min" in words(inspector)
    type_into(field(inspector, "Processing time"), "10m", enter=False)
    assert 'Write "min"' in words(inspector, "error")
    assert document.undo_stack.count() == 0
    QTest.keyClick(field(inspector, "Processing time"), Qt.Key.Key_Tab)
    assert values(document, "Mill")["te"] == "10m"
    assert errors(document) and 'Write "min"' in words(inspector, "error")


def test_escape_takes_back_what_was_typed(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill")
    type_into(field(inspector, "Machines"), "7", enter=False)
    QTest.keyClick(field(inspector, "Machines"), Qt.Key.Key_Escape)
    select(document, "Pack")
    assert document.undo_stack.count() == 0


def test_typed_text_goes_to_its_own_block_when_the_selection_moves(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill")
    type_into(field(inspector, "Machines"), "7", enter=False)
    select(document, "Pack")
    assert (values(document, "Mill")["k"], values(document, "Pack").get("k")) == (7, None)
    type_into(field(inspector, "name"), "Wrap", enter=False)
    select(document, "Mill")
    assert "Wrap" in document.sheet.by_name
    assert document.selection.blocks == {"Mill"}
    assert field(inspector, "name").text() == "Mill"


def test_typed_text_outlives_another_edit_but_not_another_file(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill")
    type_into(field(inspector, "Machines"), "7", enter=False)
    document.edit("Delete", remove(document.diagram, (), ["Out"]), Selection(frozenset(["Pack"])))
    qtbot.waitUntil(lambda: values(document, "Mill")["k"] == 7)
    document.undo_stack.undo()
    assert values(document, "Mill")["k"] == 2 and "Out" not in document.sheet.by_name
    type_into(field(inspector, "Machines"), "9", enter=False)
    document.replace(line())
    qtbot.wait(10)
    assert document.diagram == line()


def test_run_and_save_see_what_was_typed_though_they_take_no_focus(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill")
    seen, action, button = [], QAction(inspector, shortcut="F5"), QToolButton(inspector)
    action.triggered.connect(lambda: seen.append(values(document, "Mill")["k"]))
    button.setDefaultAction(action)
    button.show()
    type_into(field(inspector, "Machines"), "7", enter=False)
    QTest.keyClick(field(inspector, "Machines"), Qt.Key.Key_F5)
    type_into(field(inspector, "Machines"), "8", enter=False)
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    assert seen == [7, 8]


def test_a_rename_keeps_the_wires_the_selection_and_the_tab_order(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "WIP")
    type_into(field(inspector, "name"), "Mill")
    assert "Another block" in words(inspector, "error")
    type_into(field(inspector, "name"), "Queue", enter=False)
    QTest.keyClick(field(inspector, "name"), Qt.Key.Key_Tab)
    assert QApplication.focusWidget() is field(inspector, "Capacity")
    type_into(field(inspector, "Capacity"), "6")
    assert values(document, "Queue")["capacity"] == 6
    assert document.selection.blocks == {"Queue"} and not errors(document)


@pytest.mark.parametrize("locale", ["de_DE", "sv_SE"])
def test_tabbing_through_every_field_changes_nothing(qtbot, locale):
    awkward = 0.1 + 0.2
    drawing = diagram(
        [
            block("Feed", "source", rate={"steps": [[0, 1234.5], [1.125, 4.4e-8]], "repeat": 1000.001}),
            block("WIP", "capacitor", capacity=1.234, initial=awkward),
            block("Mill", "transistor", te=exponential(1 / 3), transfer="0.50", failures={"mtbf": 1e6, "mttr": 2.0}),
            block("Sales", "demand", interarrival=12345.678, when_empty="Backlog"),
            block("Note", "note", text="two\r\nlines\u00a0"),
            block("Model", "atomic", **BLOCK_TYPES["atomic"].fresh),
        ],
        [wire("Feed", "WIP", share=0.125), wire("WIP", "Mill", quantity=1.5), wire("Mill", "Sales")],
        description="a\u2028b",
        parameters={"p": 1.001},
        run={"until": 1000.5},
        events=[{"time": 1.5, "block": "Model", "port": "in"}],
    )
    before = QLocale()
    QLocale.setDefault(QLocale(locale))
    try:
        document, inspector, _ = opened(qtbot, Inspector, drawing)
        blocks = (Selection(frozenset([name])) for name in drawing.sheet.by_name)
        for selection in (*blocks, Selection(wires=frozenset([0])), Selection(wires=frozenset([1])), Selection()):
            document.select(selection)
            fields = visible(inspector, Field)
            met = [widget for widget in tab_through(inspector) if isinstance(widget, Field)]
            start = met.index(fields[0])
            assert met[start:] + met[:start] == fields
    finally:
        QLocale.setDefault(before)
    assert document.diagram is drawing


def test_the_wheel_scrolls_past_a_list_without_changing_it(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill")
    for choice in visible(inspector, Choice):
        none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
        QApplication.sendEvent(choice, QWheelEvent(QPointF(), QPointF(), QPoint(), QPoint(0, -120), *none, False))
    assert document.undo_stack.count() == 0


def test_several_blocks_are_edited_at_once_and_keep_what_differs(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill", "Pack", "Out")
    press(inspector, "2 × Transistor")
    assert field(inspector, "Machines").placeholderText() == "differs"
    type_into(field(inspector, "Machines"), "3")
    choose(inspector, "Processing time", "Exponential")
    assert values(document, "Mill") == {"te": exponential(1), "k": 3}
    assert values(document, "Pack") == {"te": exponential(0.5), "k": 3}


def test_a_wire_shows_what_its_share_comes_to(qtbot):
    drawing = diagram(
        [block("Feed", "source", rate=1), block("A", "ground"), block("B", "ground")],
        [wire("Feed", "A"), wire("Feed", "B")],
    )
    document, inspector, _ = opened(qtbot, Inspector, drawing)
    document.select(Selection(wires=frozenset([1])))
    assert "50% of what leaves Feed" in words(inspector)
    assert [widget.accessibleName() for widget in visible(inspector, Field)] == ["Share", "Open when"]
    type_into(field(inspector, "Share"), "20%")
    assert [each.values for each in document.sheet.wires] == [{}, {"share": 0.2}]
    assert "20% of what leaves Feed" in words(inspector)


def test_unknown_keys_and_types_are_mended(qtbot):
    drawing = diagram([block("B", "bufer", capcity=4, colour="red")])
    document, inspector, _ = opened(qtbot, Inspector, drawing, "B")
    choose(inspector, "Type", BLOCK_TYPES["buffer"].label)
    press(inspector, 'Use as "capacity"')
    press(inspector, "Remove")
    assert values(document, "B") == {"capacity": 4} and not errors(document)


def test_values_that_clash_are_reported(qtbot):
    _, inspector, _ = opened(qtbot, Inspector, line(), "WIP")
    type_into(field(inspector, "Capacity"), "2")
    qtbot.waitUntil(lambda: "5 is more than the capacity" in words(inspector, "error"))


@pytest.mark.parametrize("rate", [3, 8, "demand"])
def test_a_rate_turns_into_a_time_between_and_back(qtbot, rate):
    drawing = line()
    feed = replace(drawing.block_at(("Feed",)), values={"rate": rate, "arrivals": "poisson"})
    document, inspector, _ = opened(qtbot, Inspector, drawing.with_block(("Feed",), feed), "Feed")
    before = document.compilation.netlist.sources[0]
    choose(inspector, "Given by", "The time between")
    assert set(values(document, "Feed")) == {"interarrival"}
    after = document.compilation.netlist.sources[0]
    assert (after.rate, after.gap.family) == (pytest.approx(before.rate), "exponential")
    choose(inspector, "Given by", "A rate")
    assert values(document, "Feed") == feed.values


def test_failures_turn_into_the_same_modes_and_back(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill")
    choose(inspector, "Failures", "MTBF and MTTR")
    type_into(field(inspector, "Mean", 0), "1,5 h")
    choose(inspector, "Clock", "Work")
    assert "Up 90% of the time" in words(inspector) and values(document, "Mill")["failures"]["each"] is True
    press(inspector, "Each machine fails alone")
    simple, netlist = values(document, "Mill"), document.compilation.netlist
    assert simple["failures"] == {"mtbf": exponential(90), "mttr": exponential(10), "clock": "work"}
    choose(inspector, "Failures", "Modes (a graph)")
    assert "failures" not in values(document, "Mill") and document.compilation.netlist == netlist
    choose(inspector, "Failures", "MTBF and MTTR")
    assert values(document, "Mill") == simple
    choose(inspector, "Failures", "Never fails")
    assert values(document, "Mill") == {"te": 1, "k": 2}


def test_parameters_are_added_renamed_and_removed(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(sliders=[{"set": "demand", "low": 1, "high": 2}]))
    type_into(field(inspector, "name"), "orders a day")
    assert values(document, "Feed")["rate"] == "[orders a day]"
    press(inspector, "Add parameter")
    QTest.keyClicks(QApplication.focusWidget(), "spare\t")
    type_into(field(inspector, "spare"), "spare + 1", enter=False)
    assert "circle" in words(inspector, "error")
    type_into(field(inspector, "spare"), "")
    assert document.diagram.parameters == {"orders a day": 1.5, "spare": ""}
    press(inspector, "Remove this parameter")
    assert (list(document.diagram.parameters), document.diagram.sliders) == (["spare"], ())


def test_only_the_engines_own_settings_show(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line())
    assert "Redraw every" in words(inspector) and "Method" not in words(inspector)
    choose(inspector, "Engine", "markov")
    assert "Seed" not in words(inspector)
    press(inspector, "Long run")
    choose(inspector, "Engine", "devs")
    press(inspector, "Long run")  # It stays in view while it would stop a run.
    assert document.diagram.run == {"engine": "devs"}


def test_title_description_and_input_events(qtbot):
    drawing = diagram([block("Model", "atomic", **BLOCK_TYPES["atomic"].fresh)])
    document, inspector, _ = opened(qtbot, Inspector, drawing)
    type_into(field(inspector, "Title"), "Test rig")
    type_into(visible(inspector, TextBox)[0], "Two parts.", enter=False)
    press(inspector, "Add row")
    press(inspector, "Add row")
    QTest.keyClick(visible(inspector, Grid)[0], "9")
    QTest.keyClicks(QApplication.focusWidget(), "0 s\r")
    qtbot.waitUntil(lambda: [event.time for event in document.compilation.netlist.events] == [0, 1.5])
    assert (document.diagram.title, document.diagram.description) == ("Test rig", "Two parts.")


@pytest.mark.parametrize("wrong", [True, [1], "{}"])
def test_a_value_of_the_wrong_type_shows_and_is_typed_over(qtbot, wrong):
    drawing = line()
    drawing = drawing.with_block(("Mill",), drawing.block_at(("Mill",)).with_value("k", wrong))
    document, inspector, _ = opened(qtbot, Inspector, drawing, "Mill")
    assert field(inspector, "Machines").text() and field(inspector, "Machines").verdict.wrong
    type_into(field(inspector, "Machines"), "1")
    assert not errors(document)


def test_any_wrong_value_anywhere_is_flagged_and_no_choice_then_fails(qtbot):
    rich = {
        "Feed": {"rate": {"steps": [[0, 1], [2, 3]], "repeat": 5}, "when_full": "wait"},
        "Mill": {"te": {"dist": "empirical", "values": [1, 2]}, "failures": {"mtbf": exponential(9), "mttr": 1}},
        "Pack": {"te": {"dist": "gamma", "mean": 1, "cv": 1}, "control": "t > 1", "modes": [{"name": "up"}]},
    }
    spots = [
        *(("Feed", keys) for keys in [("rate",), ("rate", "steps"), ("rate", "steps", 1), ("rate", "repeat")]),
        *(("Feed", (key,)) for key in ("interarrival", "arrivals", "when_full")),
        *(("Mill", keys) for keys in [("te",), ("te", "dist"), ("te", "values"), ("te", "values", 0), ("modes",)]),
        *(("Mill", ("failures", *keys)) for keys in [(), ("mtbf",), ("mtbf", "mean"), ("clock",)]),
        *(("Pack", keys) for keys in [("te", "cv"), ("te", "station_cv"), ("control",), ("modes",), ("modes", 0)]),
    ]
    document, inspector, _ = opened(qtbot, Inspector, line())
    rng = random.Random(1)
    for name, keys in spots:
        for wrong in rng.sample(WRONG_VALUES, 3):
            spoilt = changed_at(rich[name], keys, lambda _, wrong=wrong: wrong)
            drawing = line().with_block((name,), replace(line().block_at((name,)), values=spoilt))
            document.edit("Spoil", drawing, Selection(frozenset([name])))
            assert words(inspector, "error") or not errors(document), (name, keys, wrong)
            choice = rng.choice(visible(inspector, Choice))
            choice.activated.emit(rng.randrange(choice.count()))
            dumps(document.diagram)
    for wrong in WRONG_VALUES:
        run = dict.fromkeys(("engine", "until", "steady", "method"), wrong)
        document.replace(replace(line(), parameters={"demand": wrong}, run=run, events=({"time": wrong, "x": 1},)))
        assert "choice" in words(inspector, "error")
        press(inspector, "Add row")
