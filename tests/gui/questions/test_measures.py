"""Measures, built by picking."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialogButtonBox

from gui.common.document import Document
from gui.common.playback import Playback
from gui.questions.measures import MeasureDialog
from gui.questions.term_list import terms
from solver.diagram.edits.naming import rename_block
from solver.netlist.measures import read_measure
from solver.study.workers.outcome import MEASURE
from tests.gui.looms import cost, looms, number
from tests.gui.running.test_auto import solved
from tests.gui.shell.test_window import finish
from tests.shops import shop


def pick(dialog, words):
    dialog.search.setText(words)
    tree = dialog.terms
    group = next(group for group in map(tree.topLevelItem, range(tree.topLevelItemCount())) if not group.isHidden())
    item = next(item for item in map(group.child, range(group.childCount())) if not item.isHidden())
    QTest.mouseClick(tree.viewport(), Qt.MouseButton.LeftButton, pos=tree.visualItemRect(item).center())


def ok(dialog):
    return dialog.buttons.button(QDialogButtonBox.StandardButton.Ok)


@pytest.fixture
def editing(qtbot):
    def open_dialog(drawing, name):
        document = Document(drawing)
        qtbot.addWidget(holder := QDialogButtonBox())
        dialog = MeasureDialog(holder, document, Playback(), name)
        dialog.open()
        return document, dialog, holder

    return open_dialog


def test_a_cost_is_built_by_picking_and_joins_the_headline(qtbot, window):
    results = solved(qtbot, window, rename_block(looms(measures={}), ("Looms",), "Big looms"))
    window.commands.measures.aboutToShow.emit()
    window.commands.measures.actions()[-1].trigger()
    dialog = window.findChild(MeasureDialog)
    assert dialog.name.text() == "Cost" and not ok(dialog).isEnabled()
    QTest.keyClicks(dialog.formula, "60*")
    pick(dialog, "looms machines")
    QTest.keyClicks(dialog.formula, "*")
    pick(dialog, "looms busy")
    pick(dialog, "looms down")
    QTest.keyClicks(dialog.formula, " + 15*")
    assert not ok(dialog).isEnabled() and dialog.remark.property("tone") == "faint"
    pick(dialog, "parameters fitters")
    assert dialog.formula.text() == "60*[Big looms].k*[Big looms].down + 15*fitters"
    assert number(dialog.remark.text().split()[-1].rstrip(".")) == pytest.approx(cost(1), rel=0.02)
    ok(dialog).click()
    finish(qtbot, window)
    first = results.headline.tiles[0]
    assert (first.heading, number(first.figure)) == ("Cost", pytest.approx(cost(1), rel=0.02))
    window.commands.undo.trigger()
    assert not window.document.diagram.measures


def test_every_term_that_is_offered_can_be_read_and_has_a_name_of_its_own():
    drawing = shop()
    listed = terms(drawing, None, None)
    assert len({(term.group, term.words) for term in listed}) == len(listed) > 100
    assert all(len(read_measure(drawing, f"2*{term.spelling}").meanings) == 1 for term in listed)


@pytest.mark.parametrize(
    "name, formula, said",
    [
        ("Cost", "Looms.dwn", "Looms.down"),
        ("Cost", "Daily + 1", "circle"),
        ("Daily", "1", "Another measure"),
        ("fitters", "1", "parameter"),
        (" ", "1", "A name is needed"),
    ],
)
def test_what_is_wrong_is_said_as_it_is_typed(editing, name, formula, said):
    _, dialog, _holder = editing(looms(measures={"Cost": "15*fitters", "Daily": "24*Cost"}), "Cost")
    dialog.name.setText(name)
    dialog.formula.setText(formula)
    assert said in dialog.remark.text() and not ok(dialog).isEnabled()


def test_a_measure_in_use_is_not_deleted_and_its_users_follow_a_rename(editing):
    studies = {
        "optimize": {"objective": "Cost"},
        "sweep": {"first": [MEASURE, "Cost"]},
        "sizing": {"buffers": ["Cost"]},
    }
    document, dialog, _holder = editing(
        looms(measures={"Cost": "15*fitters", "Daily": "24*Cost"}, studies=studies), "Cost"
    )
    assert not dialog.formula.hasSelectedText()
    dialog.delete_button.click()
    assert dialog.remark.text().startswith("Daily uses this measure")
    dialog.name.setText("Wage bill")
    ok(dialog).click()
    assert document.diagram.measures == {"Wage bill": "15*fitters", "Daily": "24*[Wage bill]"}
    followed = {"optimize": {"objective": "[Wage bill]"}, "sweep": {"first": [MEASURE, "Wage bill"]}}
    assert document.diagram.studies == studies | followed
