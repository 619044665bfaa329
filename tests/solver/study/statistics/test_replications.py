import numpy as np
import pytest
from scipy import stats

from solver.run.driver import solve
from solver.study.answer import answer
from solver.study.statistics.intervals import NamedTally, estimate, p_value
from solver.study.statistics.means import Band
from solver.study.statistics.precision import replicate_with_bands, suggest_warmup
from solver.study.workers.outcome import WIP
from solver.study.workers.pool import Pool
from tests.building import case, netlist
from tests.solver.study.lines import queue


def test_intervals_and_tests_are_scipys():
    values = np.random.default_rng(1).normal(0.4, 1, 12)
    test, ours = stats.ttest_1samp(values, 0), estimate(values)
    assert (ours.mean - ours.half_width, ours.mean + ours.half_width) == pytest.approx(test.confidence_interval())
    assert p_value(ours) == pytest.approx(test.pvalue)


def test_a_figure_that_some_runs_lack_is_the_mean_of_the_others():
    tally = NamedTally()
    for figures in ({"a": 1}, {"a": 2, "b": 10}, {"b": 14, "a": 6, "c": 5}):
        tally.add(figures)
    found = tally.estimates()
    assert {name: (each.mean, each.runs) for name, each in found.items()} == {"a": (3, 3), "b": (12, 2), "c": (5, 1)}
    assert found["b"].half_width == pytest.approx(2 * stats.t.ppf(0.975, 1))
    assert found["c"].half_width is None


def test_the_answer_is_the_mean_of_the_single_runs():
    study = netlist(queue(), "devs", until=300, replications=8)
    levels = [solve(study, number).blocks["Queue"]["mean_level"] for number in range(8)]
    result = answer(study, samples=20)
    assert result.replications == 8
    assert result.blocks["Queue"]["mean_level"] == pytest.approx(np.mean(levels))
    assert result.half_width["Queue"]["mean_level"] == pytest.approx(stats.sem(levels) * stats.t.ppf(0.975, 7))
    assert result.trace.curve("Queue", "level")[-1] == solve(study).blocks["Queue"]["level"]


def test_every_digit_is_the_same_whatever_runs_it():
    study = netlist(case("tandem"), "devs", until=100, replications=40)
    alone = answer(study, workers=1).as_json()
    assert answer(study, workers=3).as_json() == alone
    assert answer(study, workers=2, first=solve(study, samples=50)).as_json() == alone
    pool = Pool(2)
    pool.use_processes()
    try:
        assert answer(study, workers=pool).as_json() == alone
    finally:
        pool.close()


def test_what_is_not_random_runs_once_and_has_no_spread():
    result = answer(netlist(queue(capacity=3), "markov", until=5, replications=1_000_000))
    assert result.replications == 1_000_000
    assert result.blocks == solve(result.netlist).blocks
    assert result.half_width["Queue"]["mean_level"] == 0
    assert result.half_width["Queue"]["p"] == [0] * 4


def test_the_band_holds_the_exact_transient_nearly_everywhere():
    band = replicate_with_bands(netlist(queue(capacity=5), "devs", until=200, replications=40)).bands["Queue", "level"]
    exact = solve(netlist(queue(capacity=5), "markov", until=200), samples=250).trace.curve("Queue", "level")
    assert 0.85 < np.mean(np.abs(band.mean - exact) <= band.half_width) < 1


def test_a_run_to_a_precision_stops_at_the_first_replication_that_has_it():
    study = netlist(queue(0.5), "devs", until=1000)
    found = replicate_with_bands(study, precision=0.08, workers=2)
    count = found.result.replications
    wips = [solve(study, number).system["wip"] for number in range(count)]
    shares = [stats.sem(wips[:n]) * stats.t.ppf(0.975, n - 1) / np.mean(wips[:n]) for n in range(10, count + 1)]
    assert found.reached
    assert shares[-1] <= 0.08 < min(shares[:-1])


def test_a_precision_out_of_reach_is_said_to_be():
    found = replicate_with_bands(netlist(queue(), "devs", until=20), precision=1e-6, most=11)
    assert (found.reached, found.result.replications) == (False, 11)
    assert "did not reach" in found.result.notes[-1].text


def test_mser_cuts_a_ramp_off_and_no_more():
    times = np.linspace(0, 100, 501)
    noise = np.random.default_rng(3).normal(0, 0.1, 501)
    assert suggest_warmup(Band(times, np.minimum(times, 20) + noise, None)) == pytest.approx(20, abs=2)
    assert suggest_warmup(Band(times, times + noise, None)) is None


def test_the_warmup_of_a_filling_station_is_a_few_of_its_time_constants():
    found = replicate_with_bands(netlist(case("three-stations"), "ode", until=100))
    assert 5 <= found.warmup <= 12
    assert found.bands[WIP].mean[-1] == pytest.approx(30)
