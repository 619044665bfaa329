"""Redrawn processing times, seen through the flow of a station that always has work."""

import numpy as np
import pytest

from solver.run.driver import solve
from tests.building import block, diagram, exponential, figures, netlist


def saturated(te, k=4, **settings):
    blocks = [block("Feed", "source", rate="unlimited"), block("M", "transistor", k=k, te=te), block("Out", "ground")]
    return netlist(diagram(blocks), "ode", **settings)


@pytest.mark.parametrize(
    ("te", "cv"),
    [
        ({"dist": "exponential", "mean": 2}, 1),
        ({"dist": "erlang", "mean": 2, "phases": 4}, 0.5),
        ({"dist": "chi_square", "mean": 2}, 1),
        ({"dist": "gamma", "mean": 2, "station_cv": 0.25}, 0.75),
        ({"dist": "lognormal", "mean": 2, "cv": 0.8}, 0.8),
        ({"dist": "weibull", "mean": 2, "cv": 0.6}, 0.6),
        ({"dist": "uniform", "low": 0, "high": 4}, 3**-0.5),
        ({"dist": "triangular", "low": 0, "mode": 0, "high": 6}, 2**-0.5),
        ({"dist": "empirical", "values": [0, 2, 4]}, (2 / 3) ** 0.5),
        ({"dist": "normal", "mean": 2, "sd": 0.4}, 0.2),
        ({"dist": "pert", "low": 1, "mode": 1.5, "high": 5}, (3 / 7) ** 0.5 / 2),
        ({"dist": "empirical", "values": [1, 5], "weights": [3, 1]}, 3**0.5 / 2),
        ({"dist": "exponential", "mean": 1.5, "shift": 0.5}, 0.75),
    ],
)
def test_the_capacity_has_the_mean_and_the_pooled_cv(te, cv):
    result = solve(saturated(te, 9, until=3000, redraw=0.5), samples=3000)
    flows = result.trace.curve("M", "throughput")
    assert result.blocks["M"]["throughput"] == pytest.approx(4.5, rel=4 * cv / 3 / 6000**0.5)
    assert flows.std() / flows.mean() == pytest.approx(cv / 3, rel=0.1)


def test_a_time_holds_for_one_mean_time_and_scenarios_share_their_draws():
    slow, fast = (
        solve(saturated({"dist": "gamma", "mean": mean, "cv": 1}, until=5 * mean), samples=20).trace.curve(
            "M", "throughput"
        )
        for mean in (2, 1)
    )
    assert len(set(slow[:20])) == 5 and np.ptp(slow[:20].reshape(5, 4), axis=1).max() == 0
    assert fast == pytest.approx(2 * slow)


def test_busy_obeys_the_utilisation_law():
    mill = block("M", "transistor", k=10, te=exponential(1))
    line = diagram([block("Feed", "source", rate=8), block("WIP", "capacitor"), mill, block("Out", "ground")])
    got = figures(line, "ode", until=2000, warmup=100)["M"]
    assert got["busy"] == pytest.approx(got["throughput"] / 10, rel=1e-3)
    assert (got["busy"] + got["starved"], got["blocked"]) == pytest.approx((1, 0))


def test_a_station_that_is_always_fed_is_never_starved():
    assert solve(saturated(exponential(1), until=500, warmup=50)).blocks["M"]["busy"] == pytest.approx(1)
    blocks = [block("Feed", "source", rate="unlimited"), block("M", "transistor", k=4, te=exponential(1))]
    got = figures(
        diagram([*blocks, block("Stock", "buffer", capacity=9), block("D", "demand", rate=2)]), "ode", until=2000
    )
    assert [got["M"][key] for key in ("busy", "blocked", "starved")] == pytest.approx([0.5, 0.5, 0], rel=0.01, abs=1e-9)


def test_without_noise_the_mean_is_used():
    result = solve(saturated({"dist": "exponential", "mean": 2}, noise=False))
    assert result.blocks["M"]["throughput"] == pytest.approx(2) and "mean" in result.notes[0].text


def test_a_cv_out_of_reach_is_noted():
    result = solve(saturated({"dist": "empirical", "values": [1, 1, 1, 1, 96]}, k=1))
    assert any("cv of 1.9. It has 0.5" in note.text for note in result.notes)
