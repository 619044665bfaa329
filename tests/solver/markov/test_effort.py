"""What the engine calls exact and quick, and how it deals with fits and with large blocks that are little used."""

import pytest
from pytest import approx

from solver.engine.interface import Refusal
from solver.markov.engine import MarkovEngine
from tests.building import block, diagram, netlist
from tests.solver.markov.queues import machine, poisson, queue, series, steady, transient

OUT = block("Out", "ground")


def open_line(times, **buffer):
    blocks = [poisson("Feed", 1)]
    for number, te in enumerate(times):
        blocks += [block(f"B{number}", "buffer", **buffer), block(f"M{number}", "transistor", te=te)]
    return diagram([*blocks, OUT], version=2)


@pytest.mark.parametrize(
    ("line", "settings", "verdict"),
    [
        (queue(), {"until": 1e9}, True),
        (queue(), {"steady": True}, True),
        (queue(te={"dist": "gamma", "mean": 0.1, "cv": 0.5}), {"until": 100}, True),
        (queue(24), {"until": 10}, True),
        (queue(24), {"until": 1e5}, False),
        (queue(24), {"steady": True}, False),
        (queue(te=0.1), {"until": 10}, False),
        (series(6, 13), {"until": 10}, False),
    ],
)
def test_exact_and_quick(line, settings, verdict):
    assert MarkovEngine.is_exact_and_quick(netlist(line, "markov", **settings)) is verdict


@pytest.mark.parametrize(
    ("te", "mean", "variance"),
    [
        ({"dist": "normal", "mean": 0.5, "sd": 0.1}, 0.5, 0.01),
        ({"dist": "pert", "low": 0.1, "mode": 0.4, "high": 1.3}, 0.5, 0.4 * 0.8 / 7),
        ({"dist": "empirical", "values": [0.1, 4.1], "weights": [9, 1]}, 0.5, 1.44),
        ({"dist": "exponential", "mean": 0.3, "shift": 0.2}, 0.5, 0.09),
    ],
)
def test_a_fit_keeps_the_two_moments_that_pollaczek_and_khinchine_need(te, mean, variance):
    result = steady(open_line([te]))
    assert result.blocks["B0"]["mean_level"] == approx((variance + mean**2) / (2 * (1 - mean)), rel=1e-4)
    assert "phase-type fit" in result.notes[0].text


def test_a_poor_fit_of_a_large_chain_is_refused():
    with pytest.raises(Refusal, match=r"only a poor fit.*devs"):
        steady(open_line([{"dist": "uniform", "low": 0.6, "high": 1}] * 3))


@pytest.mark.parametrize("size", [999, 1001])
def test_many_machines_or_places_cost_nothing_if_few_are_used(size):
    servers = queue(k=size, te={"dist": "erlang", "mean": 0.1, "phases": 3})
    assert transient(servers, 10).blocks["Queue"]["level"] == approx(0.8)
    light = open_line([{"dist": "exponential", "mean": 0.2}] * 3, capacity=size)
    assert steady(light).system["wip"] == approx(0.75)


def test_a_full_buffer_does_not_run_dry():
    filling = transient(diagram([poisson("Feed", 5), block("Rack", "buffer", capacity=2)]), 10)
    assert "Rack: it fills up" in filling.notes[-1].text
    draining = transient(diagram([block("Rack", "buffer", initial=2), machine("M", 5), OUT]), 10)
    assert "runs dry" in draining.notes[-1].text


def test_the_wait_outside_the_line_is_metered():
    line = diagram([poisson("Feed", 1, when_full="wait"), machine("M", 2), OUT])
    assert steady(line).blocks["Feed"]["wait_mean"] == approx(0.5)
