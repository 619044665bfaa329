import pytest
from PySide6.QtWidgets import QApplication

from gui.common.document import Document, Selection
from gui.common.playback import Playback
from gui.common.widgets import Label
from gui.panels.equations import Equation, EquationsPanel
from solver.diagram.targets import set_value
from solver.run.driver import solve
from tests.building import block, case, diagram, netlist


@pytest.fixture
def opened(qtbot):
    def open_panel(drawing):
        document, playback = Document(drawing), Playback()
        panel = EquationsPanel(document, playback)
        qtbot.addWidget(panel)
        panel.show()
        qtbot.waitUntil(lambda: not panel.task.busy, timeout=60_000)
        return document, playback, panel

    return open_panel


def shown(panel):
    page = panel.sheet.widget()
    lines = [equation.accessibleName() for equation in page.findChildren(Equation)]
    return "\n".join(lines + [label.text() for label in page.findChildren(Label)])


def test_it_follows_edits_and_runs(opened, qtbot):
    document, playback, panel = opened(case("one-station"))
    assert "never saturates" in shown(panel) and panel.table.texts()[1][:2] == ["M1", "80.0%"]
    playback.show(None, solve(netlist(document.diagram, "ode", until=100, warmup=50), samples=10))
    assert panel.table.texts()[1][3] == "80.0%" and float(panel.table.texts()[1][4]) == 1
    document.edit("Feed", set_value(document.diagram, "demand", "12.5"))
    qtbot.waitUntil(lambda: "1.60944" in shown(panel), timeout=60_000)
    assert panel.table.texts()[1][1:3] == ["125.0%", "grows"]
    panel.copy_button.click()
    assert QApplication.clipboard().text().endswith("\\end{document}\n")


@pytest.mark.parametrize(("engine", "words"), [("markov", "dP_0"), ("flow", "critical times"), ("devs", "whole parts")])
def test_it_says_what_applies_to_each_engine(opened, engine, words):
    assert words in shown(opened(case("mm1k").with_run(engine=engine))[2])


def test_it_says_what_to_do_with_nothing_to_show(opened):
    assert "Wire a source" in shown(opened(None)[2])
    assert "errors" in shown(opened(set_value(case("one-station"), "M1.te", "-1"))[2])


def test_a_large_diagram_shows_the_selected_blocks(opened, qtbot):
    machines = [block(f"M{number}", "transistor", te=1) for number in range(300)]
    document, _, panel = opened(diagram([block("Feed", "source", rate=1), *machines, block("Out", "ground")]))
    assert "M299" not in shown(panel) and "select blocks" in panel.remark.text()
    document.select(Selection(frozenset({"M299"})))
    qtbot.waitUntil(lambda: r"i_{\text{M299}} =" in shown(panel), timeout=60_000)
