"""The long run, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from solver.engine.interface import Refusal
from solver.engine.progress import Progress
from solver.markov.steady.bicgstab import iterate
from solver.markov.steady.gth import Band
from tests.building import block, chain, diagram, exponential, wire
from tests.solver.markov.queues import failures, machine, poisson, queue, series, steady

OUT = block("Out", "ground")


def test_a_finite_queue_is_geometric():
    weights = (2 / 3) ** np.arange(11)
    blocks = steady(queue(capacity=10)).blocks
    assert blocks["Queue"]["p"] == approx(weights / weights.sum(), rel=1e-12)
    assert blocks["Queue"]["full_now"] == blocks["Queue"]["p_full"] == approx(weights[-1] / weights.sum())
    assert blocks["Feed"]["lost"] == approx(100 * 8 * weights[-1] / weights.sum())


def test_many_servers_follow_erlang_c():
    load, k = 90, 100
    terms = [load**n / math.factorial(n) for n in range(k + 1)]
    delay = terms[k] / (1 - load / k) / (sum(terms[:k]) + terms[k] / (1 - load / k))
    blocks = steady(queue(load, 1, k=k)).blocks
    assert blocks["Queue"]["waiting_time"] == approx(delay / (k - load), rel=1e-6)
    assert blocks["Server"]["busy"] == approx(0.9)


@pytest.mark.parametrize("load", [0.1, 0.9, 0.9995])
def test_truncation_grows_until_the_true_tail_is_small(load):
    result = steady(queue(load, 1))
    assert result.blocks["Queue"]["level"] == approx(load / (1 - load), rel=1e-7)
    assert load ** result.system["truncation"] < 1e-9
    assert f"Queue at {result.system['truncation']:,}" in result.notes[0].text


@pytest.mark.parametrize(
    ("te", "square", "fitted"),
    [
        ({"dist": "erlang", "mean": 1, "phases": 3}, 1 / 3, False),
        ({"dist": "gamma", "mean": 1, "cv": 0.5}, 1 / 4, False),
        ({"dist": "lognormal", "mean": 1, "cv": 0.65}, 0.65**2, True),
        ({"dist": "weibull", "mean": 1, "cv": 2}, 4, True),
        ({"dist": "uniform", "low": 0, "high": 2}, 1 / 3, True),
        (1, 1 / 50, True),
    ],
)
def test_service_times_follow_pollaczek_and_khinchine(te, square, fitted):
    result = steady(queue(0.6, te=te))
    assert result.blocks["Queue"]["mean_waiting"] == approx(0.36 * (1 + square) / 0.8, rel=1e-6)
    assert any(note.text.startswith("Server") and "phase-type" in note.text for note in result.notes) == fitted


def test_erlang_arrivals_follow_the_root_of_their_transform():
    feed = block("Feed", "source", interarrival={"dist": "erlang", "mean": 1, "phases": 2})
    root = 0.5
    for _ in range(200):
        root = (2 / (2 + 1.5 * (1 - root))) ** 2
    blocks = steady(diagram([feed, block("Queue", "capacitor"), machine("M", 1.5), OUT])).blocks
    assert blocks["Queue"]["level"] == approx(1 / 1.5 / (1 - root), rel=1e-7)


def test_a_loop_of_two_queues_is_a_jackson_network():
    blocks = [poisson("Feed", 1), block("A", "capacitor"), machine("M", 2), block("B", "capacitor"), machine("N", 1.5)]
    result = steady(diagram([*blocks, OUT], [*chain("Feed", "A", "M", "B", "N", "Out"), wire("N", "A", share=0.2)]))
    assert [result.blocks[name]["level"] for name in "AB"] == approx([1.25 / 0.75, 1.25 / 0.25], rel=1e-6)


def test_cards_keep_an_unlimited_buffer_from_overload():
    blocks = [block("Supply", "source", rate="unlimited"), machine("M1", 1), block("B", "buffer"), machine("M2", 1)]
    wires = chain("Supply", "M1", "B", "M2", "Out") + chain("M2", "Cards", "M1")
    result = steady(diagram([*blocks, OUT, block("Cards", "cards", count=300)], wires))
    assert result.system["throughput"] == approx(300 / 301)


@pytest.mark.parametrize(("clock", "rate"), [("time", 0.8), ("work", 0.5)])
def test_failures_on_either_clock(clock, rate):
    supply = block("Feed", "source", rate="unlimited") if clock == "time" else poisson("Feed", rate)
    store = block("B", "buffer", **({"capacity": 0} if clock == "time" else {}))
    figures = steady(diagram([supply, store, machine("M", 1, failures=failures(8, 2, clock)), OUT])).blocks["M"]
    assert (figures["throughput"], figures["down"]) == approx((rate, rate * 2 / 8))


def test_a_timeless_rework_loop_counts_every_pass():
    blocks = [poisson("Feed", 2), block("B", "buffer"), block("Check", "transistor", te=0), OUT]
    result = steady(diagram(blocks, [*chain("Feed", "B", "Check", "Out"), wire("Check", "B", share=0.75)]))
    assert (result.blocks["Check"]["throughput"], result.blocks["Out"]["throughput"]) == approx((8, 2))


@pytest.mark.parametrize(
    ("drawing", "words"),
    [
        (queue(13), "Queue: it is overloaded"),
        (queue(12), "Queue: it is loaded to exactly"),
        (queue(11, failures=failures(9, 1)), "Queue: it is overloaded"),
        (queue(12, te={"dist": "erlang", "mean": 1 / 12, "phases": 4}), "Queue: it is loaded to exactly"),
        (diagram([poisson("Feed", 2, when_full="wait"), machine("M", 1), OUT]), "Feed: its backlog is overloaded"),
        (queue({"steps": [[0, 1], [1, 2]], "repeat": 2}), "Feed: its schedule"),
        (queue("4 + sin(t)"), "Feed: its schedule or formula"),
    ],
)
def test_no_long_run(drawing, words):
    with pytest.raises(Refusal, match=f"{words}.* no long run exists"):
        steady(drawing)


@pytest.mark.parametrize(("first", "second", "named"), [(3, 0.9, "B"), (0.9, 3, "A"), (1.5, 1, "B")])
def test_the_overloaded_one_of_two_queues_is_named(first, second, named):
    blocks = [poisson("Feed", 1), block("A", "buffer"), machine("M", first), block("B", "buffer"), machine("N", second)]
    with pytest.raises(Refusal, match=f"^{named}: .*no long run"):
        steady(diagram([*blocks, OUT]))


def test_queues_that_only_look_overloaded_at_first():
    assert steady(queue("if(Queue < 500, 24, 0)")).blocks["Queue"]["level"] == approx(499)
    assert steady(queue(24, capacity=5000)).blocks["Queue"]["level"] == approx(4999)
    assert steady(queue(8, failures=failures(400, 40))).blocks["Server"]["throughput"] == approx(8)


def test_a_schedule_that_ends_has_the_long_run_of_its_last_value():
    result = steady(queue({"steps": [[0, 20], [5, 6]]}))
    assert result.blocks["Queue"]["level"] == approx(1)
    assert "last value" in result.notes[0].text


def test_a_deadlock_absorbs_the_chain():
    blocks = [poisson("Feed", 6), block("B", "buffer", capacity=3), machine("M1", 5), machine("M2", 5), OUT]
    result = steady(diagram(blocks, chain("Feed", "B", "M1", "Out") + chain("M1", "M2", "B")))
    assert (result.system["p_deadlock"], result.system["throughput"]) == approx((1, 0))
    assert any("deadlock" in note.text and "M1, M2" in note.text for note in result.notes)


def test_closed_classes_are_weighed_by_their_probabilities():
    ways = [{"to": "fast", "after": exponential(1)}, {"to": "slow", "after": exponential(3)}]
    modes = [{"name": "new", "next": ways}, {"name": "fast", "speed": 2}, {"name": "slow", "speed": 1}]
    result = steady(queue(1, 2, capacity=1, modes=modes))
    assert result.blocks["Server"]["busy"] == approx(0.75 / 5 + 0.25 / 3)
    assert "2 closed classes" in result.notes[0].text


def test_a_wide_chain_passes_as_much_at_each_machine():
    blocks = steady(series(5, 10)).blocks
    assert [blocks[f"M{number}"]["throughput"] for number in range(1, 6)] == approx([blocks["Out"]["throughput"]] * 5)
    assert blocks["M1"]["blocked"] == approx(blocks["M5"]["starved"], abs=1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_both_solvers_agree_with_dense_algebra(seed):
    random, size = np.random.default_rng(seed), 150
    rates = np.where(random.random((size, size)) < 0.02, 10 ** random.uniform(-2, 2, (size, size)), 0.0)
    rates[np.arange(size), np.roll(np.arange(size), 1)] = 1.0
    np.fill_diagonal(rates, 0.0)
    balance = np.vstack(((rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(size)))
    expected = np.linalg.solve(balance, np.eye(size)[-1])
    assert Band(sparse.csr_array(rates)).solve(Progress()) == approx(expected, abs=1e-12)
    assert iterate(sparse.csr_array(rates), Progress()) == approx(expected, abs=1e-10)


def test_two_busy_queues_in_a_row_have_a_product_form():
    blocks = [poisson("Feed", 0.9), block("A", "capacitor"), machine("M", 1), block("B", "capacitor"), machine("N", 1)]
    figures = steady(diagram([*blocks, OUT])).blocks
    assert [figures[name]["level"] for name in "AB"] == approx([9, 9], rel=1e-6)


def test_machines_without_number_hold_a_poisson_count():
    result = steady(queue(300, 1, k=100_000))
    assert result.blocks["Queue"]["p"][300] == approx(math.exp(300 * math.log(300) - 300 - math.lgamma(301)))
    assert result.system["states"] < 2000
