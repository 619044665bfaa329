"""The application as a process: what keeps it alive, and how it ends."""

import gc
import subprocess
import sys
import threading
from pathlib import Path

from gui.common.guards import GarbageCollector

FAULTY = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox, QWidget
from gui.application import Windows, launch
from gui.common.preferences import home
from gui.running.warm_up import WarmUp

class Faulty(QWidget):
    def showEvent(self, event):
        [][0]

def go_wrong(windows):
    window = windows.open[0]
    window.document.edit("Longer", window.document.diagram.with_run(until=77))
    for _ in range(3):
        QTimer.singleShot(0, lambda: Faulty(window).show())
    wait_for_report(windows, window)

def wait_for_report(windows, window):
    step = look if window.findChildren(QMessageBox) else wait_for_report
    QTimer.singleShot(50, lambda: step(windows, window))

def look(windows, window):
    boxes = [box for box in window.findChildren(QMessageBox) if "IndexError" in box.text()]
    print(len(boxes), window.isVisible(), ["77" in copy.read_text() for copy in home().glob("recovery/*.json")])
    boxes[0].close()
    window.document.undo_stack.undo()
    windows.close_all()

Windows.offer_recovery, WarmUp.start = go_wrong, lambda self: None
sys.exit(launch("one-station"))
"""


def test_a_fault_in_an_event_handler_is_shown_once_and_keeps_the_window_and_the_work(private_home):
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", FAULTY], cwd=root, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, "1 True [True]\n"), done.stderr
    assert not list(private_home.glob("recovery/*"))


def test_garbage_made_by_a_worker_is_collected_on_the_gui_thread(qtbot):
    collectors = set()

    class Cycle:
        def __init__(self):
            self.itself = self

        def __del__(self):
            collectors.add(threading.current_thread())

    gc.enable()
    collector = GarbageCollector()
    collector.install()
    worker = threading.Thread(target=lambda: any(not Cycle() for _ in range(20_000)))
    worker.start()
    worker.join()
    qtbot.waitUntil(lambda: bool(collectors))
    assert collectors == {threading.main_thread()}
