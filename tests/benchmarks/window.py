"""How quickly the window starts, redraws after a slider, draws a frame of ten curves, and stops.

Set QT_QPA_PLATFORM=offscreen where there is no screen.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from gui.application import Windows, prepare
from gui.common.tasks import wait_for_tasks
from gui.running.controller import State
from gui.scope.channels import Channel
from gui.shell.window import MainWindow
from solver.diagram.drawing.layout import laid_out
from solver.diagram.files.opening import open_diagram
from solver.diagram.model import Diagram
from solver.diagram.targets import get_value, set_value
from solver.run.driver import SAMPLES, solve
from tests.benchmarks.canvas import plant

ROOT = Path(__file__).parents[2]
BARE = """
import time
from PySide6.QtWidgets import QApplication, QMainWindow
application = QApplication([])
window = QMainWindow()
window.show()
application.processEvents()
print(time.process_time(), flush=True)
"""
OURS = """
import sys, time
from gui.application import Windows, launch
from gui.shell.panel_tabs import PanelTabs

def drawn(tabs, build_scope=PanelTabs.build_scope):
    print(time.process_time(), flush=True)
    build_scope(tabs)

def complete(windows):
    windows.open[0].repaint()
    print(time.process_time(), flush=True)
    windows.close_all()

PanelTabs.build_scope, Windows.offer_recovery = drawn, complete  # The last two steps of a launch.
launch(sys.argv[1] if sys.argv[1:] else None)
"""


Times = tuple[float, float]
"""Seconds on the clock and of the processor. On a busy machine only the second means much."""


@contextmanager
def timed(times: list[Times]) -> Iterator[None]:
    clock, processor = time.perf_counter(), time.process_time()
    yield
    times.append((time.perf_counter() - clock, time.process_time() - processor))


def medians(times: Iterable[Times]) -> str:
    clock, processor = (1000 * statistics.median(column) for column in zip(*times, strict=True))
    return f"{clock:5.0f} ms ({processor:.0f} of processor)"


def launch(script: str, *arguments: str) -> list[Times]:
    """Return the times at which the script printed each line."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", script, *arguments], stdout=subprocess.PIPE, cwd=ROOT) as process:
        return [(time.perf_counter() - start, float(line)) for line in process.stdout]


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


def redraw(window: MainWindow, example: str) -> None:
    """Time from the change of a slider's value until the whole new curve has been painted."""
    solved(window, example)
    document, playback = window.document, window.playback
    target = document.diagram.sliders[0]["set"]
    value, whole, bare = get_value(document.diagram, target), [], []
    for step in range(1, 16):
        before = playback.trace
        with timed(whole):
            document.edit("Slide", set_value(document.diagram, target, value + step % 2 * (value // 10 or value / 20)))
            playback.run_requested.emit()
            wait(lambda before=before: playback.trace is not before and playback.result)
            paint()
    window.runs.stop()
    for _ in range(5):
        with timed(bare):
            solve(document.compilation.netlist, samples=SAMPLES)
    print(f"Slider to curve, {example:15}{medians(whole)}; a run with no window {medians(bare)}")


def frames(window: MainWindow, drawing: Diagram) -> None:
    window.document.replace(laid_out(drawing))
    window.runs.solve()
    wait(lambda: window.runs.state is State.IDLE)
    scope, trace = window.workspace.tabs.panel("Scope"), window.playback.trace
    for name in trace.netlist.order:
        for key in ("level", "waiting", "throughput"):
            if len(scope.choice.channels(trace)) < 10:
                scope.choice.turn(Channel(name, key), True, trace)
    times = []
    for count in range(len(trace.readings) - 40, len(trace.readings)):
        with timed(times):
            window.playback.show(replace(trace, readings=trace.readings[:count]))
            paint()
    curves = sum(len(plot.curves) for plot in scope.plots.values())
    print(f"A frame of {len(drawing.sheet.blocks)} blocks and {curves} curves {medians(times)}")


def stopping(window: MainWindow, endless: Diagram) -> None:
    """Time from Stop until the worker has handed over the figures so far."""
    window.document.replace(laid_out(endless))
    engine, times = window.document.engine, []
    for _ in range(3):
        window.runs.solve()
        wait(lambda: window.playback.trace or window.runs.state is not State.RUNNING)
        assert window.runs.state is State.RUNNING, f"the {engine} run ended by itself"
        with timed(times):
            window.runs.stop()
            assert wait_for_tasks(10)
            paint()
    print(f"Stop, {engine:6}{medians(times)}")


def main() -> None:
    for label, command in (("a bare Qt window", (BARE,)), ("the start page", (OURS,)), ("an example", (OURS, "mm1"))):
        stages = zip(*(launch(*command) for _ in range(3)), strict=True)
        print(f"Launch to {label:17}{'; with the scope loaded '.join(map(medians, stages))}")
    prepare(QApplication([]))
    windows = Windows()
    window = windows.new()
    window.showNormal()
    window.resize(1366, 740)
    for example in ("three-stations", "mm1", "booster-cable"):
        redraw(window, example)
    frames(window, open_diagram("three-stations-cv25"))
    frames(window, plant(500).with_run(engine="devs"))
    noisy, tidal = open_diagram("three-stations-cv25"), set_value(open_diagram("mm1k"), "Feed.rate", "8 + 4*sin(t)")
    for engine, diagram in {"ode": noisy, "markov": tidal, "flow": open_diagram("quality"), "devs": noisy}.items():
        stopping(window, diagram.with_run(engine=engine, until=1e9))
    window.runs.clear()
    window.session.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["WIPSCOPE_HOME"] = home
        main()
