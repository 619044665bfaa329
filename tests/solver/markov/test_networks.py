"""A chain as a level network, as a diagram, and as equations; and the examples against the paper."""

import math

import pytest
from pytest import approx

from solver.diagram.files.examples import FOLDER
from solver.diagram.files.line_file import dumps, load, loads
from solver.export.models.level_network import network_diagram
from solver.markov.report.equations import forward_equations
from solver.run.driver import solve
from tests.building import netlist
from tests.solver.markov.queues import failures, queue, series, steady, transient


def example(name):
    return load(FOLDER / f"{name}.line")


def test_a_queue_is_the_papers_network():
    network = transient(queue("8/(Queue+1)", capacity=3, k=2), 1).detail.network
    assert [(level.name, level.initial) for level in network.levels] == [("P0", 1), ("P1", 0), ("P2", 0), ("P3", 0)]
    rates = {(rate.source, rate.target): rate.value for rate in network.rates}
    assert rates == approx({(0, 1): 8, (1, 2): 4, (2, 3): 8 / 3, (1, 0): 12, (2, 1): 24, (3, 2): 24})


@pytest.mark.parametrize(
    "drawing",
    [
        series(3, 1),
        queue({"steps": [[0, 4], [1, 20]], "repeat": 1.5}, capacity=4),
        queue("(2 - -t)^2 / (1 + Queue) - (t - 1 < 0.5)", capacity=3, te={"dist": "erlang", "mean": 0.2, "phases": 2}),
        queue(capacity=2, control={"points": [[0, 0], [0.5, 0], [1, 2]]}, failures=failures(1, 1, "work")),
        queue(capacity=2, control="2 * (t > 1)", failures=failures(1, 1, "work")),
        example("level-network"),
    ],
)
def test_the_opened_diagram_gives_the_same_probabilities(drawing):
    result = transient(drawing, 2)
    network = result.detail.network
    opened = solve(netlist(loads(dumps(network_diagram(network, result.netlist))))).blocks
    assert [opened[level.name]["level"] for level in network.levels] == approx(result.detail.levels_at(None), abs=1e-8)


def test_the_equations_of_a_queue():
    lines = forward_equations(netlist(queue("8/(Queue+1)", capacity=10, k=2)))
    assert r"\frac{dP_{10}}{dt} = \lambda_{9} P_{9} - \mu_{10} P_{10}" in lines
    assert r"\lambda_n = \frac{8}{\text{Queue} + 1}" in lines
    assert r"\mu_n = \min(n,\ 2) \cdot 12" in lines


def test_the_equations_of_a_line_and_of_drawn_levels():
    lines = forward_equations(netlist(queue(failures=failures(4, 1, "work"))))
    assert r"\text{Server, from up to down:} \quad 0.25 \cdot \text{busy} / 1" in lines
    lines = forward_equations(netlist(example("level-network")))
    assert r"\frac{d\,\text{Both up}}{dt} = 2 \cdot \text{One down} - 1 \cdot \text{Both up}" in lines


@pytest.mark.parametrize(
    ("name", "block", "key", "value"),
    [
        ("mm1k", "Queue", "p0", 0.33723),
        ("mm1", "Queue", "level", 2),
        ("balking", "Queue", "p0", math.exp(-2 / 3)),
        ("me31", "Queue", "level", 14 / 9),
        ("rush-hour", "Queue", "level", 1),
        ("level-network", "Both up", "level", 1 / (1 + 0.5 + 0.125)),
    ],
)
def test_the_examples_hold_what_they_say(name, block, key, value):
    assert steady(example(name)).blocks[block][key] == approx(value, abs=5e-6)


def test_three_machines_with_no_buffers_make_hunts_22_in_39():
    assert steady(series(3, 0)).system["throughput"] == approx(22 / 39)
