"""Level networks drawn by hand."""

import math

import pytest
from pytest import approx

from solver.engine.interface import Refusal
from tests.building import block, chain, diagram
from tests.solver.markov.queues import machine, poisson, steady, transient


def network(levels, rates, blocks=(), wires=()):
    drawn = [block(name, "level", initial=initial) for name, initial in levels.items()]
    drawn += [block(ends, "rate", rate=rate) for ends, rate in rates.items()]
    return diagram([*drawn, *blocks], [*(w for ends in rates for w in chain(ends[0], ends, ends[1])), *wires])


def test_two_levels_of_any_total():
    drawing = network({"U": 30, "D": 10}, {"UD": 0.5, "DU": 2})
    blocks = transient(drawing, 1).blocks
    area = 32 - 2 * (1 - math.exp(-2.5)) / 2.5
    assert (blocks["U"]["level"], blocks["U"]["mean_level"]) == approx((32 - 2 * math.exp(-2.5), area), rel=1e-12)
    assert blocks["UD"]["total"] == approx(0.5 * area)
    assert steady(drawing).blocks["U"]["level"] == approx(32)


def test_a_rate_of_time():
    assert transient(network({"A": 1, "B": 0}, {"AB": "2*t"}), 1.5).blocks["A"]["level"] == approx(math.exp(-2.25))


def test_a_rate_of_a_level_gives_the_logistic_curve():
    drawing = network({"S": 99, "I": 1}, {"SI": "I/100", "IS": 0.25})
    assert transient(drawing, 6).blocks["I"]["level"] == approx(75 / (1 + 74 * math.exp(-0.75 * 6)), rel=1e-8)
    assert steady(drawing).blocks["I"]["level"] == approx(75, rel=1e-8)


def test_absorbing_levels_share_what_there_is():
    result = steady(network({"A": 4, "B": 0, "C": 1, "D": 0}, {"AB": 1, "AC": 3, "AD": 7, "DA": 2}))
    assert [result.blocks[name]["level"] for name in "ABCD"] == approx([0, 1, 4, 0])
    assert result.notes[0].text.startswith("B, C") and "deadlock" in result.notes[0].text


def test_a_line_runs_beside_a_network_but_cannot_read_it():
    def both(rate):
        line = [poisson("Feed", rate), machine("M", 1), block("Out", "ground")]
        return network({"A": 1, "B": 0}, {"AB": 1}, line, chain("Feed", "M", "Out"))

    blocks = transient(both(1), 2, samples=5).blocks
    assert (blocks["A"]["level"], blocks["M"]["busy"]) == approx((math.exp(-2), 0.5 - (1 - math.exp(-4)) / 8))
    with pytest.raises(Refusal, match=r"Feed: it reads A.*ode"):
        transient(both("A"), 2)
