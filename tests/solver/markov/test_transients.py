"""Runs over time, against the forward equations integrated by scipy, and against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import poisson as poisson_law

from solver.diagram.problems import InputError
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.progress import Cancelled, Progress
from solver.markov.states import budget
from solver.run.driver import Run, solve
from tests.building import block, chain, diagram, netlist
from tests.solver.markov.queues import birth_and_death, failures, machine, poisson, queue, series, steady, transient

OUT = block("Out", "ground")


def twelve(n, t):
    return 12


@pytest.mark.parametrize(
    ("rate", "births", "times"),
    [
        (8, lambda n, t: 8, [3]),
        (30, lambda n, t: 30, [8]),
        ("8/(Queue+1)", lambda n, t: 8 / (n + 1), [2]),
        ({"steps": [[0, 4], [1, 20]], "repeat": 1.5}, lambda n, t: 20 if t % 1.5 >= 1 else 4, [1, 1.5, 2.5, 3, 3.2]),
        ({"points": [[0, 0], [2, 20]]}, lambda n, t: min(20, 10 * t), [2, 7]),
        ("(10 + 9*sin(3*t)) / (1 + Queue/20)", lambda n, t: (10 + 9 * np.sin(3 * t)) / (1 + n / 20), [6]),
        ("if(2 < t < 2.001, 3000, 1)", lambda n, t: 3000 if 2 <= t < 2.001 else 1, [2, 2.001, 2.2]),
    ],
)
def test_a_queue_follows_its_forward_equations(rate, births, times):
    p, area = birth_and_death(births, twelve, 320, times)
    blocks, levels = transient(queue(rate), times[-1]).blocks, np.arange(321)
    found = blocks["Queue"]["p"][:321]
    assert found == approx(p[: len(found)], abs=2e-9)
    assert blocks["Queue"]["level"] == approx(p @ levels, rel=1e-8)
    assert blocks["Queue"]["mean_level"] == approx(area @ levels / times[-1], rel=1e-8)
    assert blocks["Out"]["total"] == approx(12 * area[1:].sum(), rel=1e-8)
    assert blocks["Feed"]["total"] == approx(blocks["Out"]["total"] + blocks["Queue"]["level"], rel=1e-8)


def test_a_shift_counts_as_off_and_stops_a_work_clock():
    server = machine("M", 2, control={"steps": [[0, 0], [3, 1]]}, failures=failures(1, 1e12, "work"))
    figures = transient(diagram([block("Feed", "source", rate="unlimited"), server, OUT]), 5).blocks["M"]
    worked = 1 - math.exp(-2)
    assert [figures[key] for key in ("off", "busy", "down", "total")] == approx(
        [0.6, worked / 5, (2 - worked) / 5, 2 * worked]
    )


def test_a_gliding_rate_is_metered_though_the_state_never_changes():
    result = transient(diagram([poisson("Feed", "1 + sin(40*t)"), OUT]), 5)
    assert result.blocks["Out"]["total"] == approx(5 + (1 - math.cos(200)) / 40, rel=1e-8)


def test_a_formula_can_read_a_ground():
    result = transient(diagram([poisson("Feed", "if(Out < 3, 1, 0)"), OUT]), 2)
    assert result.blocks["Out"]["total"] == approx(poisson_law.sf([0, 1, 2], 2).sum())


@pytest.mark.parametrize("rate", [8, 20, "10 + 9*sin(t)"])
def test_sampling_changes_nothing(rate):
    plain, sampled = (transient(queue(rate), 12, samples, warmup=1.7) for samples in (0, 377))
    for name, figures in plain.blocks.items():
        for key, value in figures.items():
            assert sampled.blocks[name][key] == approx(value, rel=1e-11, abs=1e-13)
    assert sampled.system == approx(plain.system)
    middle = sampled.trace.readings[200]
    assert middle.stores[1, m.LEVEL] == approx(transient(queue(rate), middle.time).blocks["Queue"]["level"], rel=1e-8)


@pytest.mark.parametrize(("line", "time"), [(queue(capacity=10), 10.63), (queue("8/(Queue+1)"), 2.43)])
def test_the_papers_test_gives_the_times_of_the_validation_page(line, time):
    p0 = transient(line, 20, samples=2000).trace.curve("Queue", "p0")
    last_failure = np.flatnonzero(np.abs(1 - p0[1:] / p0[:-1]) > 1e-8)[-1]
    assert 0.01 * (last_failure + 1) == approx(time, abs=0.011)


@pytest.mark.parametrize("unit", [1e-4, 1, 3600])
def test_the_steady_state_comes_at_one_time_in_any_unit(unit):
    """With room for one, P0 = 0.6 + 0.4 exp(-20 t)."""
    time = brentq(lambda t: 8 * math.exp(-20 * t) * t - 1e-3 * (0.6 + 0.4 * math.exp(-20 * t)), 0.1, 2)
    line = queue(8 / unit, 12 / unit, capacity=1)
    assert transient(line, 20 * unit).system["settled_at"] == approx(time * unit, rel=5e-3)
    for early in (1e-6, 0.3):
        assert "settled_at" not in transient(line, early * unit).system


def test_a_line_settles_later_and_an_overloaded_queue_never():
    assert transient(series(3, 0), 100).system["settled_at"] > 5
    assert "settled_at" not in transient(queue(24), 60).system


def test_a_very_long_run_ends_in_the_steady_state():
    figures = transient(queue(), 1e9, samples=50).blocks
    assert (figures["Queue"]["level"], figures["Queue"]["mean_level"]) == approx((2, 2), rel=1e-7)
    assert figures["Out"]["total"] == approx(8e9)


def test_short_times_late_in_a_run_are_right_or_refused():
    late = transient(queue({"steps": [[0, 0], [1.7e9, 1000]]}, 2000), 1.7e9 + 1, warmup=1.7e9)
    assert late.system["wip"] == approx(transient(queue(1000, 2000), 1).system["wip"], rel=1e-7)
    assert transient(queue(), 1e15).system["wip"] == approx(2)
    with pytest.raises(Refusal, match="clock is too coarse"):
        transient(queue({"steps": [[0, 0], [1e15, 1e9]]}, 2e9), 1e15 + 1)
    with pytest.raises(Refusal, match="lost in rounding"):
        transient(queue(), 1e15, warmup=1e15 - 1)


def test_a_stiff_chain():
    result = transient(queue(1e6, 2e6, capacity=3, failures=failures(1000, 500)), 400)
    down = (1 - math.exp(-0.003 * 400)) / 3
    assert result.blocks["Queue"]["level"] == approx(3 * down + (1 - down) * 11 / 15, rel=1e-7)


def test_a_change_goes_on_from_the_present_distribution():
    run = Run(netlist(queue(capacity=10), "markov", until=3))
    run.advance(2)
    run.change(netlist(queue(5, 3, capacity=4, k=2), "markov", until=3), "")
    run.advance(3)
    start, before = birth_and_death(lambda n, t: 8, twelve, 10, [2])
    p, after = birth_and_death(lambda n, t: 5 * (n < 4), lambda n, t: 3 * np.minimum(n, 2), 10, [1], start)
    blocks = run.result().blocks
    assert blocks["Queue"]["p"] == approx(p, abs=1e-9)
    assert blocks["Queue"]["mean_level"] == approx((before + after) @ np.arange(11) / 3)
    assert blocks["Feed"]["total"] == approx(blocks["Out"]["total"] + blocks["Queue"]["level"])


def test_changes_of_cards_machines_and_phases_lose_nothing_and_reach_the_new_long_run():
    def line(cards, k, phases):
        te = {"dist": "erlang", "mean": 1, "phases": phases}
        blocks = [block("Feed", "source", rate="unlimited"), machine("A", 3), block("B", "buffer", capacity=2)]
        blocks += [machine("C", 1, k=k, te=te), machine("D", 0.5), OUT, block("Cards", "cards", count=cards)]
        wires = (
            chain(
                "Feed",
                "A",
                "B",
                "C",
                "Out",
            )
            + chain("B", "D", "Out")
            + chain("B", "Cards", "A")
        )
        return diagram(blocks, wires)

    run = Run(netlist(line(3, 3, 2), "markov", until=200))
    for time, values in ((5, (1, 1, 3)), (5.5, (2, 2, 1))):
        run.advance(time)
        wip = run.engine.read().movers[:, m.TOTAL] @ [0, -1, -1, 1]
        run.change(netlist(line(*values), "markov", until=200), "")
        assert run.engine.read().movers[:, m.TOTAL] @ [0, -1, -1, 1] >= wip - 1e-12
    run.advance(200)
    for name in ("B", "Cards"):
        expected = steady(line(2, 2, 1)).blocks[name]["p"]
        assert run.result().blocks[name]["p"][: len(expected)] == approx(expected, abs=1e-7)


def test_a_long_distribution_is_grouped_until_the_end():
    result = transient(queue(1, 1, initial=20_000), 1, samples=2)
    assert result.trace.readings[1].extras["Queue", "p_per_32"].sum() == approx(1)
    assert np.argmax(result.blocks["Queue"]["p"]) == 20_000


def test_a_chain_that_must_be_past_the_limit_is_refused_unbuilt():
    progress = Progress(lambda *_: pytest.fail("the search began"))
    with pytest.raises(Refusal, match=r"B1: .*more than 2,\d+,\d+ states \(perhaps \de\d+\).*devs"):
        solve(netlist(series(10, 10), "markov"), progress=progress)


def test_the_search_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(budget, "MAX_STATES", 20_000)
    with pytest.raises(Refusal, match="more than 20,000 states"):
        steady(series(5, 10))


def test_stop_works_while_the_chain_is_built():
    progress = Progress(lambda _, text: len(text) > len("Building the chain: 999 states") and progress.cancel())
    with pytest.raises(Cancelled):
        solve(netlist(series(6, 13), "markov"), progress=progress)


@pytest.mark.parametrize("split", [False, True])
def test_a_loop_that_takes_no_time_names_its_blocks(split):
    blocks = [block("A", "buffer", initial=1), block("B", "buffer"), *(block(n, "transistor", te=0) for n in "MN")]
    wires = chain("A", "M", "B", "N", "A") + (chain("N", "B") if split else [])
    with pytest.raises(InputError, match=r"M, N.*no time"):
        transient(diagram(blocks, wires), 1)


def test_a_formula_without_a_value_names_its_block():
    with pytest.raises(InputError, match="Feed: its formula has no finite value"):
        transient(queue("8/Queue"), 1)
