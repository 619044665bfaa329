"""Automatic replications, and what is gathered over them."""

import math

import numpy as np
import pytest

from solver.engine.histogram import Histogram
from solver.engine.notes import Kind
from solver.engine.progress import Progress
from solver.run.driver import solve
from solver.study.statistics.percentiles import Pooled
from solver.study.statistics.replications import replicate
from solver.study.workers.opening import open_pool
from tests.benchmarks import trust
from tests.building import netlist
from tests.solver.study.lines import queue, serial, unreliable

WAIT = ("blocks", "Queue")


def replicated(drawing, workers=1, first=None, budget=2e7, **settings):
    with open_pool(workers) as pool:
        compiled = netlist(drawing, "devs", **{"replications": "auto"} | settings)
        return replicate(compiled, pool, Progress(), first=first and solve(compiled), budget=budget)


def test_they_stop_at_two_per_cent_with_the_same_digits_however_they_are_run():
    ways = [{}, {"workers": 3}, {"first": True}]
    one, *others = (replicated(queue(0.5), until=3000, warmup=50, **way) for way in ways)
    assert all(other.as_json() == one.as_json() for other in others)
    assert 0.015 < one.system_half_width["wip"] / one.system["wip"] <= 0.02
    assert one.system["wip"] == pytest.approx(1, abs=2 * one.system_half_width["wip"])
    assert one.notes[-1].text.startswith(f"{one.replications} replications were enough")
    fixed = replicated(queue(0.5), until=3000, warmup=50, replications=one.replications)
    assert fixed.system == one.system


def test_a_spent_budget_is_told_with_the_precision_reached():
    result = replicated(queue(0.9), until=1000, budget=2e5)
    assert 2e5 <= result.operations < 2.2e5
    reached = result.system_half_width["wip"] / result.system["wip"]
    assert result.notes[-1].kind is Kind.INCOMPLETE and f"known to {reached:.1%}, not 2%" in result.notes[-1].text
    assert replicated(queue(0.9), until=1000, budget=1).one_run


def test_runs_that_all_miss_a_rare_failure_do_not_pass_for_precise():
    result = replicated(serial([unreliable(mtbf=1000, mttr=100)]), until=100)
    assert result.replications >= 300 and result.system["throughput"] < 0.99


def test_one_run_is_enough_where_nothing_is_random():
    result = replicated(serial([1], rate=0.5))
    assert (result.replications, result.one_run, result.notes) == (1, False, ())


def test_a_time_that_some_runs_lack_is_the_mean_of_the_others_and_says_so():
    result = replicated(serial([1], rate=0.2, arrivals="poisson"), until=5, replications=60)
    assert result.system["time_in_system_mean"] >= 1
    assert any("no part left the line" in note.text for note in result.notes)


def histogram(times):
    bins, places = np.unique(np.floor(np.log(times) * 200).astype(np.int64), return_inverse=True)
    return Histogram(bins, np.bincount(places).astype(float), np.bincount(places, times))


def test_a_pooled_percentile_is_unbiased_and_its_interval_holds_it_as_often_as_it_says():
    """Each run has one normal term in common, so that its times hang together. All together are lognormal."""
    draw, truth, held, values = np.random.default_rng(1), math.exp(1.28155), 0, []
    for _ in range(150):
        pooled = Pooled()
        for _ in range(24):
            pooled.add({WAIT: histogram(np.exp(0.6 * draw.normal() + 0.8 * draw.normal(size=40)))})
        value, width = next(row[2:] for row in pooled.percentiles() if row[1] == "wait_p90")
        held += abs(value - truth) <= width
        values.append(value)
    assert 0.9 * 150 <= held < 150
    assert np.mean(values) == pytest.approx(truth, rel=0.04)  # The mean of each run's own percentile is 8% lower.


@pytest.mark.parametrize("seed", [1000, 1001, 1007, 1008, 1011, 1019])
def test_a_random_line_with_the_defaults_does_not_mislead(seed):
    assert trust.judge(seed, operations=4e5).verdict != "misleading"
