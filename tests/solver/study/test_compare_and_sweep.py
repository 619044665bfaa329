import json

import numpy as np
import pytest
from scipy import stats

from solver.diagram.files.examples import FOLDER
from solver.diagram.files.line_file import load
from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.run.driver import solve
from solver.study.answer import answer
from solver.study.compare import compare
from solver.study.fluid_or_parts import grid
from solver.study.sweep import evenly, sweep
from solver.study.workers.outcome import THROUGHPUT, WIP
from tests.building import case, exponential, netlist
from tests.solver.study.lines import queue, serial, two_machine_throughput


def difference(comparison, engine, figure):
    return next(each for each in comparison.differences if (each.engine, each.figure) == (engine, figure))


def test_the_t_tests_are_scipys_paired_and_one_sample():
    drawing, settings = queue(capacity=5), {"until": 400, "replications": 12}
    comparison = compare(netlist(drawing, **settings))
    wips = {
        engine: [solve(netlist(drawing, engine, **settings), number).system["wip"] for number in range(count)]
        for engine, count in (("devs", 12), ("ode", 12), ("markov", 1))
    }
    assert difference(comparison, "ode", WIP).p == pytest.approx(stats.ttest_rel(wips["ode"], wips["devs"]).pvalue)
    assert difference(comparison, "markov", WIP).p == pytest.approx(
        stats.ttest_1samp(wips["devs"], *wips["markov"]).pvalue
    )
    assert difference(comparison, "flow", WIP).significant  # A fluid queue under capacity is empty.
    assert comparison.results["devs"].as_json() == answer(netlist(drawing, "devs", **settings)).as_json()


def test_one_random_run_is_not_tested_and_two_exact_ones_need_no_test():
    assert difference(compare(netlist(queue(), until=50)), "markov", WIP).significant is None
    exact = compare(netlist(serial([1, 2], 3), until=1000, warmup=100), engines=("ode", "flow"))
    assert difference(exact, "flow", THROUGHPUT).significant is False
    assert difference(exact, "flow", WIP).significant


def test_an_engine_that_cannot_says_why():
    found = json.loads(json.dumps(compare(netlist(case("two-levels"), until=5)).as_json(), allow_nan=False))
    assert list(found) == ["ode", "markov", "flow", "devs"]
    assert "markov" in found["devs"]["refused"]
    assert not any(row["significant"] for row in found["ode"]["differences"])


def test_with_steady_an_engine_with_no_long_run_simulates_and_says_so():
    results = compare(netlist(queue(0.5), steady=True, until=100)).results
    assert results["markov"].system["wip"] == pytest.approx(1)
    assert "no exact long run" in results["devs"].notes[-1].text
    assert "Queue" in compare(netlist(queue(2), steady=True, until=20)).refused["markov"]


def test_the_first_row_of_figure_14_has_the_papers_sign_and_size():
    row = next(grid(14))
    assert all(each.significant for each in row.wips)
    assert [each.percent for each in row.wips] == pytest.approx([-4.2, -4.3, -5.0], abs=2.5)


def test_a_sweep_of_two_values_follows_the_closed_form():
    drawing = serial([exponential(1), exponential(1)], 0).with_run(engine="markov", steady=True)
    found = sweep(drawing, {"M2.te.mean": [0.5, 2], "B1.capacity": [0, 1, 4]})
    expected = [[two_machine_throughput(1, rate, capacity) for capacity in (0, 1, 4)] for rate in (2, 0.5)]
    assert found.grid(THROUGHPUT)[0] == pytest.approx(np.array(expected))
    assert [point["bottleneck"] for point in found.as_json()] == ["M1"] * 3 + ["M2"] * 3
    assert found.as_json()[1]["set"] == {"M2.te.mean": 0.5, "B1.capacity": 1}


def test_each_point_is_the_run_that_it_stands_for_on_the_same_random_numbers():
    drawing = serial([exponential(1), exponential(1)], 0).with_run(engine="devs", until=300, replications=3)
    found = sweep(drawing, {"B1.capacity": range(12)}, workers=2)
    assert (np.diff(found.grid(THROUGHPUT)[0]) >= 0).all()  # Independent runs this short would go up and down.
    assert found.points[5].result.as_json() == answer(netlist(set_value(drawing, "B1.capacity", 5))).as_json()


def test_a_point_with_no_answer_does_not_lose_the_others():
    found = sweep(queue().with_run(engine="markov", steady=True), {"Feed.rate": [0.5, 1.5]})
    assert found.grid(WIP)[0] == pytest.approx([1, np.nan], nan_ok=True)
    assert "Queue" in found.as_json()[1]["refused"]


@pytest.mark.parametrize(
    ("vary", "complaint"),
    [({"Server.k": [1, 1.5]}, "Server.k = 1.5"), ({"Sever.k": [1]}, "Server.k"), ({"Server.k": []}, "points")],
)
def test_bad_values_are_refused_before_anything_runs(vary, complaint):
    with pytest.raises(InputError, match=complaint):
        sweep(queue(), vary)


def test_whole_targets_get_whole_values():
    assert evenly(queue(), "Server.k", 1, 3, 9) == [1, 2, 3]
    assert evenly(queue(), "Feed.rate", 0.1, 0.3, 3) == [0.1, 0.2, 0.3]


def test_figure_3_runs_from_one_machines_limit_to_the_others():
    drawing = load(FOLDER / "sweep-upstream-speed.line").with_run(steady=True)
    slow, fast = sweep(drawing, {"mu_up": [0.2, 3]}).grid(THROUGHPUT)[0]
    bad = 0.01 / 0.2  # Time in the bad mode for each unit in the good one.
    assert slow == pytest.approx(0.2 * (1 + bad) / ((1 + bad) * (1 + 0.005 / 0.15) + 0.01 / 0.15), rel=1e-3)
    assert fast == pytest.approx(0.15 / (0.15 + 0.015), rel=0.01)
