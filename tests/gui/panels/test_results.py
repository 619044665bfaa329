"""The Results tab's parts, against queues whose answers are known."""

import math

import numpy as np
import pytest

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.theme import LIGHT
from gui.panels.results.panel import ResultsPanel
from gui.scope.panel import ScopePanel
from solver.engine.histogram import Histogram
from solver.export.histograms import even_bins
from solver.export.time_shares import machine_bars, part_bars
from solver.netlist.compiler import compile_diagram
from solver.run.driver import solve
from tests.building import block, chain, diagram, exponential, wire
from tests.gui.lines import queue


def shown(qtbot, kind, drawing):
    document, playback = Document(drawing), Playback()
    qtbot.addWidget(panel := kind(document, playback))
    panel.resize(900, 700)
    panel.show()
    result = solve(compile_diagram(drawing), samples=100)
    playback.show(result.trace, result, result.detail)
    return panel, document


def two_orders():
    """Two gears and then two shafts, of 2 min each, with a set-up of 4 between. They leave at 3, 5, 11 and 13."""
    orders = [{"time": 0, "product": "Gear", "quantity": 2}, {"time": 1, "product": "Shaft", "quantity": 2}]
    blocks = [
        block("Orders", "source", orders=orders),
        block("Queue", "buffer", target=3),
        block("Lathe", "transistor", te=2, setup=4),
        block("Move", "delay", time=1),
        block("Out", "ground"),
        block("Crew", "operators", count=1),
    ]
    wires = [*chain("Orders", "Queue", "Lathe", "Move", "Out"), wire("Crew", "Lathe", to_port="gate")]
    products = [{"name": "Gear", "due": 11}, {"name": "Shaft", "due": 11}]
    return diagram(blocks, wires, products=products, run={"engine": "devs", "until": "empty"})


def test_the_bars_of_a_queue_are_its_load():
    result = solve(compile_diagram(queue("markov", steady=True)))
    (server,) = machine_bars(result)
    assert {label: share for label, _, share in server.segments} == pytest.approx({"Busy": 2 / 3, "Starved": 1 / 3})
    whole = {label: share for label, _, share in part_bars(result)[0].segments}
    assert whole == pytest.approx({"Waiting": 2 / 3, "On a machine": 1 / 3})


def test_even_bins_keep_the_shape_of_an_exponential_time():
    times = -np.log1p(-np.linspace(0, 1, 100_000, endpoint=False))
    width, shares = even_bins(Histogram(np.arange(len(times)), np.ones(len(times)), times))
    assert width == 0.2 and 0.99 <= shares.sum() <= 1
    assert shares == pytest.approx([math.exp(-0.2 * n) * -math.expm1(-0.2) for n in range(len(shares))], abs=1e-4)


def test_a_plain_line_shows_nothing_of_shops(qtbot):
    panel, _ = shown(qtbot, ResultsPanel, queue("markov"))
    assert list(panel.tables.views)[:4] == ["Stores", "Waits", "Machines", "In and out"]
    assert not {"Set-up", "Unstaffed", "Scrapped"} & set(panel.tables.views["Machines"].texts()[0])
    assert not panel.pictures.waits.isVisible()


def test_a_slow_rate_is_given_by_the_hour(qtbot):
    blocks = [
        block("Feed", "source", rate=83 / 3600, arrivals="poisson"),
        block("Queue", "capacitor"),
        block("Server", "transistor", te=exponential(20)),
        block("Out", "ground"),
    ]
    drawing = diagram(blocks, time_unit="s", run={"engine": "markov", "until": 20_000, "warmup": 10_000})
    assert shown(qtbot, ResultsPanel, drawing)[0].headline.tiles[0].figure == "83 parts/h"
    plot = shown(qtbot, ScopePanel, drawing)[0].plots["throughput"]
    assert plot.y_label == "Throughput (parts/h)" and plot.curves[0].y[-1] == pytest.approx(83)


def test_a_shop_has_its_own_headline_tables_and_marks(qtbot):
    panel, document = shown(qtbot, ResultsPanel, two_orders())
    headline = {tile.heading: tile.figure for tile in panel.headline.tiles}
    assert (headline["Makespan"], headline["On time"], headline["Queue: within target"]) == ("13 min", "75.0%", "75.0%")
    assert {"Products", "Operators", "Delays and conveyors"} <= panel.tables.views.keys()
    assert (panel.pictures.waits.plot.marks, panel.pictures.stays.plot.marks) == (((3, "Target 3"),), ((11, "Due 11"),))
    panel.tables.views["Products"].row_clicked.emit(1)
    assert document.product == 1


def test_the_scope_draws_products_in_their_colours_to_the_end_of_the_last(qtbot):
    plots = shown(qtbot, ScopePanel, two_orders())[0].plots
    gear, shaft = plots["product wip"].curves
    assert (gear.colour, shaft.colour) == (LIGHT.product(0), LIGHT.product(1))
    assert [gear.at(time) for time in (2, 4, 6)] == [2, 1, 0] and shaft.at(12) == 1
    assert plots["operators"].curves[0].at(6) == 1 and plots["operators"].until == 13
    assert {curve.label: curve.at(2.5) for curve in plots["level"].curves} == {"Queue": 2, "Move": 1}
