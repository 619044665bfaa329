"""Work that takes long: the time that is left, and a cluster to run it on."""

import socket
import time

from gui.common.cluster import cluster
from gui.common.tasks import Task
from gui.common.widgets import TaskStrip
from gui.shell.cluster_dialog import ClusterDialog
from solver.study.workers import cluster as dask_pool
from tests.gui.inspector.driving import type_into
from tests.gui.lines import queue
from tests.solver.study.workers.test_cluster import Dask


def test_a_run_of_96_seconds_says_how_long_is_left_but_not_while_paused(qtbot, window):
    window.session.adopt(queue("ode"), "Queue")
    window.runs.set_speed("⅛×")
    window.runs.run_or_pause()
    status = window.statusBar().run_status
    qtbot.waitUntil(lambda: status.text().endswith(" left"), timeout=120_000)
    assert status.text().startswith("Running: ") and ", about " in status.text()
    window.runs.run_or_pause()
    assert status.text().startswith("Paused") and "left" not in status.text()


def test_a_long_study_says_how_long_is_left(qtbot):
    def ten_minutes(progress):
        start = time.monotonic()
        while True:
            progress.report((time.monotonic() - start) / 600, "Trying")
            time.sleep(0.02)

    qtbot.addWidget(strip := TaskStrip(task := Task()))
    task.start(ten_minutes)
    try:
        qtbot.waitUntil(lambda: "left" in strip.label.text(), timeout=20_000)
    finally:
        said = strip.label.text()
        task.cancel()
    assert said.startswith("Trying, about ") and said.endswith(" min left")


def ask_for(qtbot, window, address):
    window.commands.cluster.trigger()
    dialog = next(each for each in window.findChildren(ClusterDialog) if each.isVisible())
    dialog.there.click()
    type_into(dialog.address, address, enter=False)
    with qtbot.waitSignal(dialog.task.busy_changed, check_params_cb=lambda busy: not busy, timeout=60_000):
        dialog.accept()
    return dialog


def test_a_cluster_that_does_not_answer_is_not_taken(qtbot, window, monkeypatch):
    monkeypatch.setattr(dask_pool, "_CONNECT_SECONDS", 0.2)
    window.session.adopt(queue("devs"), "Queue")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        dialog = ask_for(qtbot, window, f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert dialog.isVisible() and dialog.state.text().startswith("No Dask scheduler answers")
    assert cluster.workers is None


def test_a_study_on_a_cluster_gives_the_same_digits_and_says_when_the_cluster_fails(qtbot, window, tmp_path):
    def replicate():
        panel.run_button.click()
        qtbot.waitUntil(lambda: not panel.task.busy, timeout=120_000)
        return panel.table.texts()

    window.session.adopt(queue("devs"), "Queue")
    panel = window.workspace.show_panel("Replications")
    here, dask = replicate(), Dask(tmp_path)
    try:
        dask.worker()
        ask_for(qtbot, window, dask.address)
        assert window.statusBar().cluster.text().endswith(dask.address)
        assert replicate() == here and len(here) > 3
        dask.worker(code=None)
        assert replicate() == [[]] and "Studies > Where studies run" in panel.verdict.text()
    finally:
        dask.end()
