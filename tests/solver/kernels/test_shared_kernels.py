import math

import numba
import numpy as np
import pytest
from scipy import stats

from palette.values.densities import frozen
from palette.values.distributions import read_duration, scaled
from palette.values.signals import Scope, read_signal
from solver.diagram.problems import InputError
from solver.kernels.event_list import earliest, new_event_list, schedule
from solver.kernels.jumps import next_jump
from solver.kernels.random import draw, new_streams
from solver.kernels.signals import signal
from solver.kernels.tape import Tape
from solver.netlist.primitives import Primitive

OWNER = Primitive("Feed", ("Feed",), "Feed")
SCOPE = Scope(level={"Queue": 0}.get)


@numba.njit
def draws(tape, at, streams, count):
    return np.array([draw(tape, at, streams, 0) for _ in range(count)])


@numba.njit
def value_and_jump(tape, at, t, levels):
    return signal(tape, at, t, levels), next_jump(tape, at, t, 100.0, levels)


def sample(duration, count=20_000):
    tape = Tape()
    at = tape.duration(duration)
    return draws(tape.array(), at, new_streams(1, 0, [(OWNER, "times")]), count)


def pieces(raw, until, level=3.0):
    tape = Tape()
    at = tape.signal(read_signal(raw, SCOPE), OWNER)
    array, t, found = tape.array(), 0.0, []
    while t < until:
        value, jump = value_and_jump(array, at, t, np.array([level]))
        found.append((t, value))
        t = jump
    return found, tape.findings(array, t)


@pytest.mark.parametrize(
    ("raw", "expected"),
    [
        ({"dist": "exponential", "mean": 2}, stats.expon(scale=2)),
        ({"dist": "erlang", "mean": 2, "phases": 4}, stats.gamma(4, scale=0.5)),
        ({"dist": "gamma", "mean": 2, "cv": 2}, stats.gamma(0.25, scale=8)),
        ({"dist": "chi_square", "mean": 5}, stats.chi2(5)),
        ({"dist": "lognormal", "mean": math.exp(0.5), "cv": math.sqrt(math.e - 1)}, stats.lognorm(1)),
        ({"dist": "weibull", "mean": math.sqrt(math.pi) / 2, "cv": math.sqrt(4 / math.pi - 1)}, stats.weibull_min(2)),
        ({"dist": "uniform", "low": 1, "high": 3}, stats.uniform(1, 2)),
        ({"dist": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
        ({"dist": "normal", "mean": 1, "sd": 2}, stats.truncnorm(-0.5, math.inf, 1, 2)),
        ({"dist": "pert", "low": 1, "mode": 2, "high": 5}, stats.beta(2, 4, 1, 4)),
        ({"dist": "gamma", "mean": 2, "sd": 4}, stats.gamma(0.25, scale=8)),
        ({"dist": "exponential", "mean": 2, "shift": 3}, stats.expon(3, 2)),
        ({"dist": "pert", "low": 1, "mode": 1, "high": 5, "shift": 1}, stats.beta(1, 5, 2, 4)),
    ],
)
def test_draws_follow_their_distribution(raw, expected):
    duration = read_duration(raw, Scope())
    assert (duration.mean, duration.cv) == pytest.approx((expected.mean(), expected.std() / expected.mean()))
    assert stats.kstest(sample(duration), expected.cdf).pvalue > 0.001
    assert frozen(duration).cdf([1, 2.5, 4]) == pytest.approx(expected.cdf([1, 2.5, 4]))
    assert sample(scaled(duration, 3), 50) == pytest.approx(3 * sample(duration, 50))


def test_measured_values_follow_their_weights():
    duration = read_duration({"dist": "empirical", "values": [1, 9, 4, 7], "weights": [5, 0, 3, 2]}, Scope())
    values, counts = np.unique(sample(duration), return_counts=True)
    assert (values.tolist(), duration.mean) == ([1, 4, 7], pytest.approx(3.1))
    assert stats.chisquare(counts, [10_000, 6_000, 4_000]).pvalue > 0.001


def test_measured_values_are_equally_likely():
    values, counts = np.unique(
        sample(read_duration({"dist": "empirical", "values": [1, 2, 7]}, Scope())), return_counts=True
    )
    assert list(values) == [1, 2, 7]
    assert stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize(
    ("raw", "expected"),
    [
        ({"steps": [[0, 4], [5, 12]], "repeat": 10}, [(0, 4), (5, 12), (10, 4), (15, 12)]),
        ({"steps": [[8, 1], [17, 0]], "repeat": 24}, [(0, 0), (8, 1), (17, 0)]),
        ({"points": [[0, 0], [4, 8]]}, [(0, 0), (4, 8)]),
        ("if(t < 5, 4, 12 / (Queue + 1))", [(0, 4), (5, 3)]),
        ("if(7 <= t < 7.001, 1000, 0)", [(0, 0), (7, 1000), (7.001, 0)]),
        ("mod(t, 8) < 2", [(0, 1), (2, 0), (8, 1), (10, 0), (16, 1), (18, 0)]),
        ("cos(t / 4) > 0", [(0, 1), (2 * math.pi, 0), (6 * math.pi, 1)]),
        ("8 + sin(t)", [(0, 8)]),
    ],
)
def test_every_jump_is_found(raw, expected):
    assert np.array(pieces(raw, 20)[0]) == pytest.approx(np.array(expected), rel=1e-14)


def test_a_formula_without_a_value_names_its_block():
    with pytest.raises(InputError, match=r"Feed.*no finite value"):
        pieces("8 / Queue", 1, level=0.0)


def test_a_negative_rate_counts_as_zero_with_a_note():
    found, notes = pieces("1 - Queue", 1)
    assert (found, list(map(str, notes))) == ([(0, 0)], ["Feed: where its formula is negative, it counts as 0."])


def test_the_agenda_agrees_with_a_plain_search():
    @numba.njit
    def reschedule(event_list, item, time):
        schedule(event_list, item, time)
        return earliest(event_list)

    random = np.random.default_rng(1)
    event_list, times = new_event_list(11), np.full(11, np.inf)
    for item, time in zip(random.integers(11, size=500), random.integers(8, size=500), strict=True):
        times[item] = time
        assert reschedule(event_list, item, float(time)) == (times.min(), times.argmin())
