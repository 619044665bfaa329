"""The whole window, worked as a person would."""

import threading
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QAction, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QToolButton

from gui.application import Windows
from gui.common.style import choose_theme
from gui.common.theme import DARK, themes
from gui.files.recovery import RecoveryFile, Work, abandoned
from gui.forms.fields import Field
from gui.running.controller import State
from gui.shell.panel_tabs import PANELS, STUDIES
from solver.diagram.files.examples import examples
from solver.diagram.files.line_file import save
from solver.diagram.model import Wire
from solver.diagram.targets import set_value
from tests.gui.canvas.driving import LEFT, PLAIN, click, drag_wire, drop, press, type_in
from tests.gui.lines import one_station, queue

CTRL = Qt.KeyboardModifier.ControlModifier


def finish(qtbot, window):
    qtbot.waitUntil(lambda: window.runs.state is State.IDLE and window.playback.result is not None, timeout=120_000)


def tabs_shown(window):
    tabs = window.workspace.tabs
    return [tabs.tabText(place) for place in range(tabs.count()) if tabs.isTabVisible(place)]


def fill_in(qtbot, field, text):
    qtbot.mouseClick(field, LEFT)
    press(Qt.Key.Key_A, CTRL)
    type_in(f"{text}\n")


def test_three_stations_are_drawn_run_saved_and_opened_again(qtbot, window, tmp_path, monkeypatch):
    qtbot.mouseClick(window.start_page.buttons[0], LEFT)
    editor, document = window.workspace.editor, window.document
    kinds = ["source", *["capacitor", "transistor"] * 3, "ground"]
    for place, kind in enumerate(kinds):
        drop(editor, kind, (140 * place - 500, 0))
    names = [block.name for block in document.sheet.blocks]
    for source, target in pairwise(names):
        drag_wire(editor, source, target)
    values = {names[0]: {"Rate": 8}} | {name: {"Machines": 10, "Processing time": "60 s"} for name in names[2::2]}
    for name, fields in values.items():
        click(editor, name)
        qtbot.wait(1)
        for label, text in fields.items():
            shown = [field for field in window.workspace.inspector.findChildren(Field) if field.isVisible()]
            fill_in(qtbot, next(field for field in shown if field.entry.label == label), text)
    fill_in(qtbot, window.run_settings.until, 12)
    qtbot.keyClick(window.run_settings.speed, Qt.Key.Key_End)
    qtbot.mouseClick(
        next(b for b in window.findChildren(QToolButton) if b.defaultAction() is window.commands.run), LEFT
    )
    finish(qtbot, window)

    # Below saturation, the stations are a cascade of first-order lags: the WIP is 8 times an Erlang distribution.
    plots = window.workspace.tabs.panel("Scope").plots
    for group, plotted in (("level", names[1:7:2]), ("throughput", names[2:7:2])):
        curves = {curve.label: curve for curve in plots[group].curves}
        t = curves[plotted[0]].x
        assert (t[0], t[-1]) == (0, 12)
        for name, tail in zip(plotted, (1, 1 + t, 1 + t + t**2 / 2), strict=True):
            assert curves[name].y == pytest.approx(8 * (1 - tail * np.exp(-t)), abs=1e-5)

    path, drawn = tmp_path / "three.line", document.diagram
    for asking in ("getSaveFileName", "getOpenFileName"):
        monkeypatch.setattr(QFileDialog, asking, lambda *_: (str(path), ""))
    assert window.isWindowModified()
    press(Qt.Key.Key_S, CTRL)
    assert not window.isWindowModified() and window.windowTitle().startswith("three.line")
    press(Qt.Key.Key_N, CTRL)
    assert not document.sheet.blocks and window.playback.trace is None
    press(Qt.Key.Key_O, CTRL)
    assert document.diagram == drawn


def test_a_card_on_the_start_page_opens_its_example(qtbot, window):
    gallery = window.start_page.gallery.groups["Where is the bottleneck?"]
    qtbot.waitUntil(lambda: gallery.picture(gallery.examples[1]) is not None)
    qtbot.mouseClick(gallery.viewport(), LEFT, pos=gallery.visualItemRect(gallery.item(1)).center())
    assert window.in_workspace and window.document.diagram.title == gallery.examples[1].diagram.title
    assert window.session.path is None and not window.isWindowModified()


def test_a_cards_corner_lists_its_variants(qtbot, window):
    cards = window.start_page.gallery.groups["Where is the bottleneck?"]
    qtbot.mouseClick(cards.viewport(), LEFT, pos=cards.visualItemRect(cards.item(0)).topRight() + QPoint(-40, 20))
    menu = cards.findChild(QMenu)
    assert not window.in_workspace and len(menu.actions()) == 9
    menu.actions()[1].trigger()
    menu.close()
    assert window.document.diagram.title == "Three stations, a bottleneck"


def test_the_examples_menu_has_a_sentence_on_each(window):
    entries = {action.statusTip() for menu in window.findChildren(QMenu) for action in menu.actions()}
    assert {example.summary for example in examples()} <= entries


def test_a_narrow_window_keeps_the_runs_controls(qtbot, window):
    bar = window.run_settings.parent()
    window.resize(bar.sizeHint().width() - 120, 700)
    qtbot.waitUntil(lambda: not bar.spare[0].isVisible() and window.run_settings.isVisible())
    window.resize(2000, 700)
    qtbot.waitUntil(lambda: all(place.isVisible() for place in bar.spare))


def test_no_two_actions_share_a_shortcut(window):
    keys = Counter(key.toString() for action in window.findChildren(QAction) for key in action.shortcuts())
    assert keys and [key for key, count in keys.items() if count > 1] == []


def test_each_engine_brings_its_own_tabs_and_one_study_shows_at_a_time(window):
    window.session.adopt(queue("markov"), "Queue")
    assert tabs_shown(window)[5:] == ["Equations", "Level network", "Distribution"]
    window.show_panel("Sweep")
    window.show_panel("Compare engines")
    window.document.edit("Engine", window.document.diagram.with_run(engine="devs"))
    assert tabs_shown(window)[5:] == ["Couplings", "Gantt", "Event log", "Compare engines"]


def test_every_panel_opens_and_the_window_still_fits_a_small_screen(qtbot, window):
    window.session.adopt(queue("markov"), "Queue")
    for kind in (*PANELS, *STUDIES):
        assert window.workspace.show_panel(kind.title).parentWidget().isVisible()
        qtbot.wait(1)
    assert window.width() == 1366 and window.minimumSizeHint().height() < 700


def test_results_have_intervals_and_say_when_they_are_out_of_date(qtbot, window):
    window.session.adopt(queue("devs", until=2000, replications=5), "Queue")
    panel = window.workspace.show_panel("Results")
    window.runs.solve()
    finish(qtbot, window)
    row = dict(zip(*panel.tables.views["Stores"].texts(), strict=True))
    mean, half_width = map(float, row["Mean level"].split(" ± "))
    assert abs(mean - 2) < 2 * half_width < 1 and not panel.stale.isVisible()
    window.document.edit("Longer", window.document.diagram.with_run(until=3000))
    assert panel.stale.isVisible()


def test_run_with_errors_leads_to_the_block_and_a_stray_wire_can_be_removed(qtbot, window):
    line = set_value(one_station(), "Mill.te", -1)
    window.session.adopt(
        line.with_sheet((), replace(line.sheet, wires=(*line.sheet.wires, Wire("Mill", "Gone")))), "Bad"
    )
    press(Qt.Key.Key_F5)
    assert window.workspace.tabs.current_title == "Problems" and window.workspace.banner.isVisible()
    panel = window.workspace.tabs.panel("Problems")

    def click_on(place):
        row = [row[1] for row in panel.table.texts()[1:]].index(place)
        qtbot.mouseClick(panel.table.viewport(), LEFT, pos=QPoint(10, panel.table.rowViewportPosition(row) + 5))

    click_on("Mill")
    assert window.document.selection.blocks == {"Mill"} and not panel.remove_button.isVisible()
    click_on("Mill → Gone")
    qtbot.mouseClick(panel.remove_button, LEFT)
    assert window.document.sheet.wires == line.sheet.wires


def test_a_refusal_runs_on_an_engine_that_can(qtbot, window):
    window.session.adopt(queue("devs", steady=True), "Queue")
    press(Qt.Key.Key_F5)
    qtbot.waitUntil(window.workspace.banner.isVisible, timeout=120_000)
    qtbot.mouseClick(window.workspace.banner.buttons["Run with markov"], LEFT)
    finish(qtbot, window)
    assert window.playback.result.blocks["Queue"]["mean_level"] == pytest.approx(2)
    assert window.workspace.tabs.current_title == "Results"


def test_f1_opens_the_selected_blocks_help(window):
    window.session.adopt(one_station(), "One")
    window.document.reveal(("Mill",))
    press(Qt.Key.Key_F1)
    page = window.commands.help_pages.manual.page
    assert page.cursorForPosition(QPoint(40, 12)).block().text() == "Transistor: machine"


def test_f6_takes_the_keyboard_round_the_panes(window):
    window.session.adopt(one_station(), "One")
    space, visited = window.workspace, []
    panes = (space.tabs, space.inspector, space.sliders, space.palette_list, space.editor)
    for _ in panes:
        press(Qt.Key.Key_F6)
        focus = QApplication.focusWidget()
        visited += [pane for pane in panes if pane is focus or pane.isAncestorOf(focus)]
    assert visited == list(panes)


def test_a_dropped_file_opens(qtbot, window, tmp_path):
    save(one_station(), path := tmp_path / "dropped.line")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    entering = QDragEnterEvent(QPoint(), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
    QApplication.sendEvent(window, entering)
    assert entering.isAccepted()
    QApplication.sendEvent(window, QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    qtbot.waitUntil(lambda: window.session.path == path)


def test_closing_asks_first_and_then_ends_the_run(qtbot, window, answers):
    window.session.adopt(queue("devs", until=1e9), "Queue", unsaved=True)
    window.runs.solve()
    qtbot.waitUntil(lambda: window.playback.trace is not None, timeout=120_000)
    answers += ["Cancel", "Don't save"]
    assert not window.close() and window.runs.state is State.RUNNING
    assert window.close() and not list(abandoned())
    qtbot.waitUntil(lambda: not any(thread.name == "wipscope task" for thread in threading.enumerate()))


def test_recovered_work_comes_back_and_the_layout_is_remembered(qtbot, answers):
    for name in ("first", "second"):
        copy = RecoveryFile()
        copy.write(Work(replace(one_station(), title=name), name))
        copy.release()
    windows = Windows()
    first = windows.new()
    answers += ["Restore", "Restore"]
    windows.offer_recovery()
    assert {window.document.diagram.title for window in windows.open} == {"first", "second"}
    assert first.isWindowModified()
    first.workspace.palette_list.parentWidget().setSizes([0, 700, 300])
    answers += ["Don't save", "Don't save"]
    windows.close_all()
    assert not windows.open and not list(abandoned())
    later = windows.new()
    later.session.new()
    assert later.workspace.palette_list.parentWidget().sizes()[0] == 0
    windows.close_all()
    qtbot.wait(1)


def test_a_chosen_theme_reaches_the_plots(qtbot, window):
    window.session.adopt(one_station(), "One")
    window.runs.solve()
    finish(qtbot, window)
    choose_theme("dark")
    plot = window.workspace.tabs.panel("Scope").plots["level"]
    assert themes.current is DARK and plot.grab().toImage().pixelColor(1, 1).name() == DARK.paper


def test_a_problem_with_a_step_leads_to_that_step(qtbot, window):
    route = [{"at": "Mill"}, {"at": "Nowhere"}]
    window.session.adopt(replace(one_station(), products=({"name": "Pin"}, {"name": "Gear", "route": route})), "Bad")
    press(Qt.Key.Key_F5)
    assert ["Error", "Gear, step 2"] in [row[:2] for row in window.workspace.tabs.panel("Problems").table.texts()]
    qtbot.mouseClick(window.workspace.banner.buttons["Show the step"], LEFT)
    assert window.workspace.tabs.current_title == "Products" and window.document.product == 1


def test_the_end_of_a_run_can_be_typed_or_picked(qtbot, window):
    window.session.adopt(one_station(), "One")
    fill_in(qtbot, window.run_settings.until, "empty")
    assert window.document.diagram.run["until"] == "empty"
    menu, ends = window.run_settings.ends.menu(), []
    menu.aboutToShow.emit()
    for action in (menu.actions()[1], menu.actions()[-1]):
        action.trigger()
        ends.append(window.document.diagram.run["until"])
    assert ends == [480, "empty"]
