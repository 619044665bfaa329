"""How quickly the window starts, redraws after a slider, draws a frame of ten curves, and stops.

Set QT_QPA_PLATFORM=offscreen where there is no screen.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from gui.application import Windows, prepare
from gui.running.controller import State
from gui.scope.channels import Channel
from gui.shell.window import MainWindow
from solver.diagram.targets import get_value, set_value
from solver.run.driver import SAMPLES, solve

ROOT = Path(__file__).parents[2]
BARE = """
from PySide6.QtWidgets import QApplication, QMainWindow
application = QApplication([])
window = QMainWindow()
window.show()
application.processEvents()
print(flush=True)
"""
OURS = """
import sys
from gui.application import Windows, launch
from gui.shell.panel_tabs import PanelTabs

def drawn(tabs, build_scope=PanelTabs.build_scope):
    print(flush=True)
    build_scope(tabs)

def complete(windows):
    windows.open[0].repaint()
    print(flush=True)
    windows.close_all()

PanelTabs.build_scope, Windows.offer_recovery = drawn, complete  # The last two steps of a launch.
launch(sys.argv[1] if sys.argv[1:] else None)
"""


def launch_seconds(script: str, *arguments: str) -> list[float]:
    """Return the time at which the script printed each line."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", script, *arguments], stdout=subprocess.PIPE, cwd=ROOT) as process:
        return [time.perf_counter() - start for _ in process.stdout]


def wait(condition: Callable[[], object]) -> None:
    pulse = QTimer(interval=5)
    pulse.start()
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def paint() -> None:
    """A plot needs two turns of the event loop: one to gather what changed, and one to draw it."""
    for _ in range(2):
        QApplication.processEvents()


def solved(window: MainWindow, example: str) -> None:
    window.session.read(Path(example))
    window.runs.solve()
    wait(lambda: window.runs.state is State.IDLE)


def milliseconds(times: list[float]) -> str:
    return f"{1000 * statistics.median(times):6.1f} ms (worst {1000 * max(times):.0f})"


def redraw(window: MainWindow, example: str) -> None:
    """Time from the change of a slider's value until the whole new curve has been painted."""
    solved(window, example)
    document, playback = window.document, window.playback
    target = document.diagram.sliders[0]["set"]
    value, whole, bare = get_value(document.diagram, target), [], []
    for step in range(1, 16):
        before, start = playback.trace, time.perf_counter()
        document.edit("Slide", set_value(document.diagram, target, value + (step % 2) * (value // 10 or value / 20)))
        playback.run_requested.emit()
        wait(lambda before=before: playback.trace is not before and playback.result)
        paint()
        whole.append(time.perf_counter() - start)
        start = time.perf_counter()
        solve(document.compilation.netlist, samples=SAMPLES)
        bare.append(time.perf_counter() - start)
    print(f"Slider to curve, {example:15}{milliseconds(whole)}; the engine alone {milliseconds(bare)}")


def frames(window: MainWindow) -> None:
    solved(window, "three-stations-cv25")
    scope, trace = window.workspace.tabs.panel("Scope"), window.playback.trace
    for name in trace.netlist.order:
        for key in ("level", "waiting", "throughput"):
            if len(scope.choice.channels(trace)) < 10:
                scope.choice.turn(Channel(name, key), True, trace)
    times = []
    for count in range(len(trace.readings) - 40, len(trace.readings)):
        start = time.perf_counter()
        window.playback.show(replace(trace, readings=trace.readings[:count]), running=True)
        window.workspace.editor.view.update()
        paint()
        times.append(time.perf_counter() - start)
    curves = sum(len(plot.curves) for plot in scope.plots.values())
    print(f"A frame of the canvas and {curves} noisy curves{milliseconds(times)}")


def stopping(window: MainWindow, example: str, engine: str) -> None:
    """Time from Stop until the worker has handed over the figures so far."""
    window.session.read(Path(example))
    window.document.edit("Endless", window.document.diagram.with_run(engine=engine, until=1e10, steady=False))
    times = []
    for _ in range(3):
        window.runs.solve()
        wait(lambda: window.playback.trace or window.runs.state is State.IDLE)
        start = time.perf_counter()
        window.runs.stop()
        wait(lambda: window.playback.result)
        times.append(time.perf_counter() - start)
    print(f"Stop, {engine:6}{milliseconds(times)}")


def main() -> None:
    for label, command in (("a bare Qt window", (BARE,)), ("the start page", (OURS,)), ("an example", (OURS, "mm1"))):
        stages = zip(*(launch_seconds(*command) for _ in range(3)), strict=True)
        drawn, *with_scope = (f"{statistics.median(times):.2f} s" for times in stages)
        print(f"Launch to {label:17}{'; with the scope loaded '.join([drawn, *with_scope])}")
    prepare(QApplication([]))
    windows = Windows()
    window = windows.new()
    window.showNormal()
    window.resize(1366, 740)
    for example in ("three-stations", "mm1", "booster-cable"):
        redraw(window, example)
    frames(window)
    for example, engine in (
        ("three-stations-cv25", "ode"),
        ("rush-hour", "markov"),
        ("quality", "flow"),
        ("mm1", "devs"),
    ):
        stopping(window, example, engine)
    window.runs.clear()
    window.session.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["WIPSCOPE_HOME"] = home
        main()
