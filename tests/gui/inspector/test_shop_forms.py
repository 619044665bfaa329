"""The forms for what a shop adds to a line, used with keys and clicks."""

import random
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTimeEdit, QToolButton

from gui.common.document import Selection
from gui.forms.controls import CheckList, Choice
from gui.forms.fields import Field
from gui.forms.form import Fold
from gui.forms.grid import Grid
from gui.forms.pane import FormDialog
from gui.forms.places import changed_at
from gui.inspector.editors.calendar import CalendarDialog
from gui.inspector.editors.week import Week
from gui.inspector.panel import Inspector
from solver.diagram.files.line_file import dumps
from solver.diagram.targets import get_value
from tests.building import exponential
from tests.gui.inspector.driving import (
    WRONG_VALUES,
    choose,
    choose_cells,
    errors,
    field,
    line,
    opened,
    paste,
    press,
    shown_cells,
    type_into,
    values,
    visible,
    words,
)
from tests.shops import shop

LEFT = Qt.MouseButton.LeftButton


def two_products(**fields):
    return line(products=[{"name": "A"}, {"name": "B"}], **fields)


def names(inspector):
    return [widget.accessibleName() for widget in visible(inspector, Field)]


def tick(inspector, text):
    ticks = visible(inspector, CheckList)[0]
    (item,) = ticks.findItems(text, Qt.MatchFlag.MatchExactly)
    QTest.mouseClick(ticks.viewport(), LEFT, pos=ticks.visualItemRect(item).center())


def test_sections_are_folded_until_they_hold_a_value(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Mill")
    assert names(inspector) == ["name", "Processing time", "Machines", "Transfer time", "Control"]
    press(inspector, "Batches")
    press(inspector, "Runs parts in batches")
    type_into(field(inspector, "Least batch"), "3")
    assert "Least batch: must be at most 2" in words(inspector, "error")
    type_into(field(inspector, "Largest batch"), "4")
    document.select(Selection())
    document.select(Selection(frozenset(["Mill"])))
    assert [fold.heading.text() for fold in visible(inspector, Fold) if fold.is_open] == ["Batches"]
    assert values(document, "Mill")["batch"] == {"max": 4, "min": 3} and not errors(document)


@pytest.mark.parametrize("typed", ["95", "95 %", "0,95"])
def test_a_yield_is_a_percentage(qtbot, typed):
    document, inspector, _ = opened(qtbot, Inspector, two_products(), "Mill")
    press(inspector, "Output")
    type_into(field(inspector, "Yield"), typed)
    assert (values(document, "Mill")["yield"], field(inspector, "Yield").text()) == (0.95, "95%")
    press(inspector, "Give each product")
    choose_cells(grid := visible(inspector, Grid)[0], (0, 0))
    paste(grid, "A\t80")
    assert values(document, "Mill")["yield"] == {"by_product": {"*": 0.95, "A": 0.8}}


def test_times_by_product_and_the_changeover_matrix(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, two_products(), "Mill")
    choose(inspector, "Processing time", "By product")
    press(inspector, "Set-up and loading")
    times, matrix = visible(inspector, Grid)
    choose_cells(times, (1, 1))
    paste(times, "normal(4, 30 s)")
    assert shown_cells(times) == [["A", "1"], ["B", "normal(4, sd 0.5)"], ["All others", "1"]]
    choose_cells(matrix, (0, 0))
    paste(matrix, "-\t5\n7\t0\n\t2")
    assert sorted(values(document, "Mill")["setups"], key=lambda row: row["time"]) == [
        {"to": "B", "time": 2},
        {"from": "A", "to": "B", "time": 5},
        {"from": "B", "to": "A", "time": 7},
    ]
    choose_cells(matrix, (0, 1))
    press(inspector, "Distribution", 1)
    choose(inspector.findChild(FormDialog), "Set-up to B", "Exponential")
    assert {"from": "A", "to": "B", "time": exponential(5)} in values(document, "Mill")["setups"]
    assert not errors(document)


def test_a_speed_as_a_rate_and_a_spread_as_a_deviation(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Pack")
    choose(inspector, "Spread given as", "Std. deviation")
    type_into(field(inspector, "Shifted by"), "6 s")
    assert values(document, "Pack")["te"] == {"dist": "gamma", "mean": 0.5, "sd": 0.125, "shift": 0.1}
    choose(inspector, "Processing time", "Fixed")
    assert field(inspector, "Processing time").entry.suffix() == "min = 100/h"
    type_into(field(inspector, "Processing time"), "83 per hour")
    assert (field(inspector, "Processing time").text(), values(document, "Pack")["te"]) == (
        "83/h",
        pytest.approx(60 / 83),
    )


def test_measured_times_keep_their_weights_in_step(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, shop(), "Move")
    choose_cells(grid := visible(inspector, Grid)[0], (1, 0))
    paste(grid, "2\t5\n3\t6")
    choose_cells(grid, (0, 0))
    press(inspector, "Remove the selected")
    assert values(document, "Move")["time"] == {"dist": "empirical", "values": [2, 3], "weights": [5, 6]}


def test_a_mix_turns_into_a_sequence_and_an_order_list_makes_the_source_wait(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, two_products(), "Feed")
    press(inspector, "Products")
    choose(inspector, "Brings", "A random mix")
    choose_cells(grid := visible(inspector, Grid)[0], (0, 1))
    paste(grid, "3")
    assert shown_cells(grid) == [["A", "3", "75%"], ["B", "1", "25%"]]
    choose(inspector, "Brings", "A fixed sequence")
    press(inspector, "Add row")
    press(inspector, "Move the row up")
    assert values(document, "Feed")["sequence"] == ["A", "A", "B"]
    choose(inspector, "Given by", "An order list")
    QApplication.clipboard().setText("1 h\tC\t5\t480\n")
    press(inspector, "Paste a whole list")
    assert values(document, "Feed") == {
        "orders": [{"time": 60, "product": "C", "quantity": 5, "due": 480}],
        "when_full": "wait",
    }
    assert not errors(document)


def test_rules_break_each_others_ties(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(), "Store")
    press(inspector, "Queue")
    choose(inspector, "Serve first", "Least set-up")
    choose(inspector, "At a tie", "Earliest due")
    assert values(document, "Store") == {"discipline": ["least_setup", "edd"]}
    choose(inspector, "Serve first", "Last come")
    choose(inspector, "Patience", "Exponential")
    assert values(document, "Store") == {"discipline": "lifo", "patience": exponential(1)}
    assert "At a tie" not in words(inspector)


def test_kinds_of_failure_take_their_sliders_along(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(sliders=[{"set": "Mill.failures.mttr.mean"}]), "Mill")
    choose(inspector, "Failures", "MTBF and MTTR")
    press(inspector, "Add another kind")
    assert "Up 83.3% of the time" in words(inspector)  # Each is down 10 for every 100 up.
    type_into(field(inspector, "name", 1), "tool")
    choose(inspector, "Clock", "Parts made")
    assert "Parts between" in words(inspector) and not errors(document)
    assert [(kind["name"], kind["each"]) for kind in values(document, "Mill")["failures"]] == [
        ("tool", True),
        ("stop1", True),
    ]
    assert get_value(document.diagram, document.diagram.sliders[0]["set"]) == 10
    press(inspector, "Remove this kind")
    assert not document.diagram.sliders


def test_a_calendar_writes_a_table_and_reads_it_back(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, line(time_unit="h"), "Mill")
    vary = next(button for button in visible(inspector, QToolButton) if button.accessibleName().startswith("Vary"))
    vary.menu().actions()[0].trigger()
    dialog = inspector.findChild(CalendarDialog)
    for editor, hour in zip(dialog.findChildren(QTimeEdit), ("22", "06"), strict=True):
        editor.setTime(editor.time().fromString(hour, "HH"))
    sunday = dialog.week.area(6, 8 * 60, 12 * 60)
    QTest.mousePress(dialog.week, LEFT, pos=sunday.topLeft().toPoint())
    QTest.mouseRelease(dialog.week, LEFT, pos=sunday.topRight().toPoint())
    shifts = dialog.shifts()
    dialog.accept()
    nights = [[24 * day + hour, count] for day in range(5) for hour, count in ((22, 2), (30, 0))]
    assert values(document, "Mill")["k"] == {"steps": [[0, 0], *nights, [152, 1], [156, 0]], "repeat": 168}
    assert visible(inspector, Week)[0].accessibleName() == "44 working hours a week"
    press(inspector, "Edit the shifts")
    assert set(inspector.findChildren(CalendarDialog)[-1].shifts()) == set(shifts)


def test_a_wire_offers_only_what_applies_to_it(qtbot):
    document, inspector, _ = opened(qtbot, Inspector, shop())
    ends = [(wire.source, wire.target) for wire in document.sheet.wires]
    document.select(Selection(wires=frozenset([ends.index(("Queue", "Lathe"))])))
    assert names(inspector) == ["Quantity", "Open when"]
    tick(inspector, "Shaft")
    type_into(field(inspector, "Open when"), "Rak < 2")
    assert 'Did you mean "Rack"' in words(inspector, "error")
    assert document.sheet.wires[3].values == {"products": ["Shaft"], "when": "Rak < 2"}
    document.select(Selection(wires=frozenset([ends.index(("Crew", "Lathe"))])))
    assert names(inspector) == ["How many", "Priority"]
    tick(inspector, "Loading")
    assert document.sheet.wires[-1].values == {"for": ["repair"]}


def test_automatic_settings_and_the_time_unit(qtbot, answers):
    document, inspector, _ = opened(qtbot, Inspector, line())
    choose(inspector, "Engine", "Auto")
    press(inspector, "As many as")
    press(inspector, "Until the last part")
    assert document.diagram.run == {"engine": "auto", "replications": "auto", "until": "empty"}
    answers.extend(["Cancel", "Convert", "Keep the numbers"])
    for unit, expected in (("Hours", ("min", 1)), ("Seconds", ("s", 60)), ("Days", ("day", 60))):
        choose(inspector, "Time unit", unit)
        assert (document.diagram.time_unit, values(document, "Mill")["te"]) == expected


def test_a_problem_says_the_fields_name(qtbot):
    _, inspector, _ = opened(qtbot, Inspector, two_products(), "Mill")
    choose(inspector, "Processing time", "From the routes")
    qtbot.waitUntil(lambda: words(inspector, "error").startswith("Processing time: A can get here"))


def test_an_assumption_is_listed_until_it_is_removed(qtbot):
    assumptions = [{"text": "<b>Takt</b> was left out."}, {"text": "The times are in seconds."}]
    document, inspector, _ = opened(qtbot, Inspector, line(assumptions=assumptions))
    assert "<b>Takt</b> was left out." in words(inspector)
    press(inspector, "Remove this assumption")
    assert document.diagram.assumptions == (assumptions[1],) and "Takt" not in words(inspector)


def spots(raw, keys=()):
    for key in raw if isinstance(raw, dict) else range(len(raw)) if isinstance(raw, list) else ():
        yield (*keys, key)
        yield from spots(raw[key], (*keys, key))


def test_no_wrong_value_in_a_shop_breaks_a_form_and_undo_restores_it(qtbot):
    start, rng = shop(), random.Random(3)
    document, inspector, _ = opened(qtbot, Inspector, start)
    for block, keys in rng.sample([(b, keys) for b in start.sheet.blocks for keys in spots(b.values)], 15):
        spoilt = replace(block, values=changed_at(block.values, keys, lambda _: rng.choice(WRONG_VALUES)))
        document.edit("Spoil", start.with_block((block.name,), spoilt), Selection(frozenset([block.name])))
        for grid in visible(inspector, Grid):
            shown_cells(grid)
        for choice in rng.sample(choices := visible(inspector, Choice), min(1, len(choices))):
            choice.activated.emit(rng.randrange(choice.count()))
        dumps(document.diagram)
    document.undo_stack.setIndex(0)
    assert document.diagram is start and start == shop()
