"""How fast the canvas draws: frames with 500 blocks, opening a file of 2,000, job shops, and the Gantt chart.

A frame is the event, the model's answer to it and the painting, in CPU time. The baseline paints the whole
drawing afresh, as a canvas without a kept image would on every frame.
"""

import os
import random
import statistics
import time
from itertools import count
from types import SimpleNamespace

import numpy as np
from PySide6.QtCore import QEvent, QPointF
from PySide6.QtWidgets import QApplication

from gui.canvas.editor import CanvasEditor
from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.style import apply_theme
from gui.common.theme import LIGHT
from gui.gantt.bars import Bars
from gui.gantt.chart import Chart
from solver.devs.report.timeline import Activity, Lane, Timeline
from solver.diagram.drawing.layout import laid_out
from solver.diagram.files.line_file import dumps, loads
from solver.run.driver import solve
from tests.building import block, chain, diagram, netlist, wire
from tests.gui.canvas.driving import place, send

FRAMES = 60


def plant(size):
    """A line of stations in which every tenth sends a share back for rework."""
    blocks, loops = [block("Feed", "source", rate=0.8)], []
    for n in range(size // 2 - 1):
        blocks += [block(f"B{n}", "buffer", capacity=9, initial=4), block(f"M{n}", "transistor", te=1 + n % 7 / 20)]
        loops += [wire(f"M{n}", f"B{n}", share=0.1)] * (n % 10 == 5)
    blocks.append(block("Out", "ground"))
    return diagram(blocks, chain(*(each["name"] for each in blocks)) + loops)


def job_shop(stations, products, steps):
    chance, names = random.Random(1), [f"M{n}" for n in range(stations)]
    plans = [
        {"name": f"P{n}", "route": [{"at": at} for at in (*chance.sample(names, steps), "Out")]}
        for n in range(products)
    ]
    blocks = [block("Feed", "source", rate=0.1, mix={plan["name"]: 1 for plan in plans}), block("Out", "ground")]
    blocks += [each for name in names for each in (block(f"Q{name}", "buffer"), block(name, "transistor", te=1))]
    return diagram(blocks, [wire(f"Q{name}", name) for name in names], products=plans)


def shops():
    for stations, products, steps in ((5, 3, 4), (12, 8, 5), (200, 100, 50)):
        start = time.process_time()
        editor = opened(dumps(job_shop(stations, products, steps)))
        print(f"{products} routes of {steps} steps on {stations} stations open in {time.process_time() - start:.2f} s")
        report("picking out a route", editor, lambda frame, pick=editor.document.pick_product: pick(frame % 3))
        dragging("dragging one block", editor, "M1")


def gantt(lanes=20, each=10_000):
    chance, count = np.random.default_rng(1), lanes * each
    edges = chance.exponential(size=(lanes, each + 1)).cumsum(axis=1)
    timeline = Timeline(
        tuple(Lane("M", n + 1, lanes, False) for n in range(lanes)),
        np.repeat(np.arange(lanes), each),
        edges[:, :-1].ravel(),
        edges[:, 1:].ravel(),
        *(chance.integers(top, size=count) for top in (Activity.IDLE, 3, 1)),
        0,
        edges.max(),
    )
    chart = Chart()
    chart.resize(1366, 400)
    chart.show()
    chart.show_bars(Bars(timeline, netlist(job_shop(5, 3, 4), "devs")), None, None)
    QApplication.processEvents()
    print(f"A Gantt chart of {count:,} bars")
    for shown in (each, 1000, 200, 90):
        chart.show_all()
        chart.zoom(each / shown, about=each / 2)
        report(f"{shown:,} bars in each of {lanes} lanes", SimpleNamespace(view=chart.viewport()), lambda frame: None)


def opened(text):
    editor = CanvasEditor(Document(), Playback())
    editor.resize(1366, 700)
    editor.show()
    editor.document.replace(laid_out(loads(text)))
    QApplication.processEvents()
    editor.scene.check()
    editor.view.repaint()
    return editor


def report(label, editor, step):
    times = []
    for frame in range(FRAMES):
        start = time.process_time()
        step(frame)
        editor.view.repaint()
        times.append(1000 * (time.process_time() - start))
    print(
        f"  {label:<34}{statistics.median(times):6.1f} ms, worst in twenty {statistics.quantiles(times, n=20)[-1]:6.1f}"
    )


def dragging(label, editor, name):
    start = editor.view.camera.to_view(place(editor, name))
    send(editor, QEvent.Type.MouseButtonPress, start)
    report(label, editor, lambda frame: send(editor, QEvent.Type.MouseMove, start + QPointF(5, 3) * (frame + 2)))
    send(editor, QEvent.Type.MouseButtonRelease, start)


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    apply_theme(LIGHT)
    editor = opened(dumps(plant(500)))
    view, playback = editor.view, editor.scene.playback
    trace = solve(netlist(editor.document.diagram, "devs", until=100), samples=FRAMES).trace
    ticks = count()

    def running(frame):
        playback.move_cursor(trace.times[next(ticks) % len(trace.times)])

    for zoom in (view.camera.zoom, 0.45, 1.0):
        view.zoom_by(zoom / view.camera.zoom, view.camera.to_view(place(editor, "M125")))
        view.look(view.camera.holding(place(editor, "M125"), QPointF(600, 300)))
        print(f"500 blocks at zoom {zoom:.2f}, {len(editor.scene.drawing.figures_in(view.area))} on show")
        playback.show(None)
        report("baseline: all afresh, as in a pan", editor, lambda frame: view.look(view.camera.panned(QPointF(1, 0))))
        editor.commands.select()
        dragging("dragging one block", editor, "M125")
        editor.commands.select_all()
        dragging("dragging all", editor, "M125")
        editor.commands.select()
        playback.show(trace)
        report("running", editor, running)
    unplaced = plant(2000)
    for label, text in (("with places", dumps(laid_out(unplaced))), ("to be laid out", dumps(unplaced))):
        start = time.process_time()
        opened(text)
        print(f"Reading, checking and showing 2,000 blocks {label}: {time.process_time() - start:.2f} s")
    shops()
    gantt()
    application.quit()


if __name__ == "__main__":
    main()
