"""Waiting-time distributions, against Erlang's formulas and against a tagged part integrated by scipy."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.stats import gamma
from scipy.stats import poisson as poisson_law

from solver.engine import meters as m
from solver.engine.notes import Kind
from solver.markov.engine import MarkovEngine
from solver.run.driver import Run
from tests.building import block, diagram, exponential, netlist
from tests.solver.markov.queues import machine, poisson, steady, transient

OUT = block("Out", "ground")


def centre(rate, agents, target, server=None, source=None, **queue):
    blocks = [poisson("Feed", rate, **source or {}), block("Queue", "buffer", target=target, **queue)]
    return diagram([*blocks, machine("Agents", 1, k=agents, **server or {}), OUT], version=2)


@pytest.mark.parametrize(("load", "agents"), [(0.8, 1), (30, 34), (480, 500)])
def test_erlang_c(load, agents):
    blocked = poisson_law.pmf(agents, load) / poisson_law.cdf(agents, load)
    waits, spare = blocked / (1 - load / agents * (1 - blocked)), agents - load
    figures = steady(centre(load, agents, 0.1)).blocks["Queue"]
    assert figures["p_wait"] == approx(waits, rel=1e-7)
    assert figures["wait_mean"] == approx(waits / spare, rel=1e-6)
    assert figures["service_level"] == approx(1 - waits * math.exp(-0.1 * spare), rel=1e-7)
    for percent in (50, 90, 99):
        assert figures[f"wait_p{percent}"] == approx(max(0, math.log(waits / (1 - percent / 100)) / spare), rel=1e-6)


@pytest.mark.parametrize(("load", "agents"), [(3, 2), (310, 300)])
def test_erlang_a(load, agents):
    """By Baccelli and Hebuterne, the offered wait has the density load p(k - 1) exp(load H(x) - k x)."""
    patience, target = 2.0, 0.1

    def integral(weight, end=30):
        def density(x):
            return weight(x) * load * math.exp(load * patience * -math.expm1(-x / patience) - agents * x)

        return quad(density, 0, end, points=[end / 30], epsabs=0, epsrel=1e-11)[0]

    at_once = poisson_law.cdf(agents - 1, load) / poisson_law.pmf(agents - 1, load)
    total = at_once + integral(lambda x: 1)
    figures = steady(centre(load, agents, target, patience=exponential(patience))).blocks["Queue"]
    assert figures["p_wait"] == approx(1 - at_once / total, rel=1e-7)
    assert figures["p_gave_up"] == approx(integral(lambda x: -math.expm1(-x / patience)) / total, rel=1e-7)
    served = at_once + integral(lambda x: math.exp(-x / patience), target)
    assert figures["service_level"] == approx(served / total, rel=1e-7)
    wait = figures["wait_p90"]
    assert math.exp(-wait / patience) * (total - at_once - integral(lambda x: 1, wait)) / total == approx(0.1, rel=1e-6)


def test_the_second_of_a_pair_waits_for_the_first():
    """A pair that finds n parts waits for n and for n + 1 services."""
    result = steady(centre(0.3, 1, 1.5, source={"group": 2}))
    waiting, idle = np.array(result.blocks["Queue"]["p"]), result.blocks["Agents"]["starved"]
    found = np.concatenate(([idle, waiting[0] - idle], waiting[1:]))
    within = np.append(1.0, gamma.cdf(1.5, np.arange(1, len(found) + 1)))
    assert result.blocks["Queue"]["service_level"] == approx(found @ (within[:-1] + within[1:]) / 2, rel=1e-7)


def test_erlang_service_follows_pollaczek_and_khinchine():
    """The wait is phase-type: each part ahead brings a time that begins in either phase."""
    figures = steady(centre(0.6, 1, 2, {"te": {"dist": "erlang", "mean": 1, "phases": 2}})).blocks["Queue"]
    start = 0.6 * np.array([0.5, 0.5])
    generator = np.array([[-2.0, 2.0], [0.0, -2.0]]) + np.outer([0, 2], start)
    assert figures["service_level"] == approx(1 - (start @ expm(2 * generator)).sum(), rel=1e-7)


@pytest.mark.parametrize("rate", [2, "2 + 0*sin(t)"])
def test_the_parts_that_stop_waiting_in_a_window(rate):
    """With room for one to wait, it comes while one part is there, and waits for one service."""
    generator = np.array([[-2.0, 2.0, 0.0], [1.0, -3.0, 2.0], [0.0, 1.0, -1.0]])

    def p(time):
        return expm(generator * time)[0]

    def served_within(limit):
        def at_age(age):
            return math.exp(-age) * quad(lambda came: 2 * p(came)[1], max(0, 1 - age), 3 - age)[0]

        return quad(at_age, 0, limit, points=[min(limit, 1)])[0]

    at_once = quad(lambda time: 2 * p(time)[0], 1, 3)[0]
    total = at_once + served_within(3)
    figures = transient(centre(rate, 1, 0.7, capacity=1), 3, warmup=1).blocks["Queue"]
    assert figures["p_wait"] == approx(1 - at_once / total, rel=1e-6)
    assert figures["service_level"] == approx((at_once + served_within(0.7)) / total, rel=1e-6)


def test_those_who_come_before_the_doors_open_are_served_then():
    """With agents enough from t = 2, the waits until then are uniform."""
    figures = transient(centre(1.5, {"steps": [[0, 0], [2, 40]]}, 0.5), 3).blocks["Queue"]
    assert figures["p_wait"] == approx(2 / 3, rel=1e-7)
    assert figures["service_level"] == approx(0.5, rel=1e-7)
    assert figures["wait_mean"] == approx(2 / 3, rel=1e-7)
    assert figures["wait_p90"] == approx(1.7, abs=0.05)


def test_the_parts_that_wait_at_the_start_count():
    figures = transient(centre(0, 1, 1, initial=3), 200).blocks["Queue"]
    assert figures["service_level"] == approx((1 + gamma.cdf(1, 1) + gamma.cdf(1, 2)) / 3)


def test_a_target_that_cannot_be_worked_out_has_a_note_and_is_not_for_auto():
    line = centre(0.5, 1, 1, discipline="lifo")
    result = steady(line)
    assert "service_level" not in result.blocks["Queue"]
    assert result.blocks["Queue"]["p_wait"] == approx(0.5)
    assert [note.kind for note in result.notes if "service level" in note.text] == [Kind.INCOMPLETE]
    assert not MarkovEngine.is_exact_and_quick(netlist(line, "markov", steady=True))
    assert MarkovEngine.is_exact_and_quick(netlist(centre(0.5, 1, 1), "markov", steady=True))


@pytest.mark.parametrize("agents", [3, {"steps": [[0, 2], [2, 5], [4, 1]]}])
def test_the_meters_give_each_period_the_service_level_of_a_run_over_it(agents):
    line = centre({"steps": [[0, 20], [3, 1]]}, agents, 0.8, initial=4)
    run, before = Run(netlist(line, "markov", until=6)), 0.0
    for end in (2, 4, 6):
        run.advance(end)
        now = run.engine.read().stores[run.engine.netlist.store_index["Queue"], [m.IN_TARGET, m.WAITS]]
        served, stopped = now - before
        assert served / stopped == approx(
            transient(line, end, warmup=end - 2).blocks["Queue"]["service_level"], abs=1e-5
        )
        before = now
