from functools import cache
from itertools import product

import pytest

from solver.diagram.problems import InputError
from solver.diagram.targets import get_value, set_value
from solver.run.driver import solve
from solver.study.optimize.goals import BestSplit, LeastCapacity, MostProfit
from solver.study.optimize.sizing import optimize, with_capacities
from solver.study.optimize.trials import Trials
from tests.building import case, exponential, netlist
from tests.solver.study.lines import queue, serial, two_machine_throughput, unreliable

BUFFERS = ["B1", "B2", "B3"]
FOUR = serial([exponential(mean) for mean in (0.8, 1, 1.1, 0.6)], 1)


def fill_and_drain(goal, **options):
    """Over two cycles the throughput is (10 + Z) / 15, up to a capacity Z of 5."""
    return optimize(netlist(case("fill-and-drain"), "flow", until=30), ["B1"], goal, **options)


@pytest.mark.parametrize(
    ("method", "throughput", "capacity"),
    [("search", 0.5, 0), ("search", 0.9, 3.5), ("search", 1, 5), ("milp", 0.9, 3.5)],
)
def test_the_least_capacity(method, throughput, capacity):
    assert fill_and_drain(LeastCapacity(throughput), method=method).capacities["B1"] == pytest.approx(
        capacity, abs=1e-5
    )


@pytest.mark.parametrize("method", ["search", "milp"])
def test_a_target_out_of_reach_is_refused_with_the_best_rate(method):
    with pytest.raises(InputError, match=r"throughput of 1\.1 .* best rate possible is 1\."):
        fill_and_drain(LeastCapacity(1.1), method=method)


@pytest.mark.parametrize(("holding", "capacity"), [(0, 5), (1, 5), (100, 0)])
def test_the_most_profit_at_a_corner_on_a_plateau_and_at_the_edge(holding, capacity):
    assert fill_and_drain(MostProfit(50, holding)).capacities["B1"] == pytest.approx(capacity, abs=1e-3)


def test_a_far_peak_is_found_past_a_near_one():
    """Short stops make a first peak at a small buffer, and the night's stop a higher one at a large buffer."""
    pauses = [[time, speed] for start in range(0, 100, 2) for time, speed in ((start, 1), (start + 1, 0))]
    first = {"te": 1 / 2.4, "control": {"steps": pauses, "repeat": 200}}
    drawing = serial([first, 1], 1)

    def profit(capacity):
        blocks = solve(netlist(set_value(drawing, "B1.capacity", capacity), "flow", until=400)).blocks
        return 70 * blocks["Out"]["throughput"] - blocks["B1"]["mean_level"]

    found = optimize(netlist(drawing, "flow", until=400), ["B1"], MostProfit(70, 1))
    assert profit(1) > profit(7) < profit(21)
    assert found.profit >= max(map(profit, range(30))) - 1e-3


def test_the_papers_two_designs_in_the_exact_long_run():
    line = netlist(case("quality-sizing"), "flow", steady=True)
    assert optimize(line, ["B1"], LeastCapacity(0.5)).capacities["B1"] == pytest.approx(7.515326, rel=1e-5)
    best = optimize(line, ["B1"], MostProfit(50, 0.3), curve=True)
    assert (best.capacities["B1"], best.profit) == pytest.approx((14.55004, 24.73122), rel=1e-4)
    cheap, *_, dear = (trial for _, trial in best.by_holding_cost())
    assert cheap.throughput > dear.throughput and cheap.cycle_time > dear.cycle_time


def test_the_program_and_the_search_agree_on_one_sample_path():
    line = netlist(case("quality-sizing"), "flow", until=1500)
    searched, programmed = (optimize(line, ["B1"], LeastCapacity(0.48), method=each) for each in ("search", "milp"))
    assert programmed.capacities == pytest.approx(searched.capacities, rel=1e-5)


def test_whole_numbers_on_a_chain_follow_the_closed_form():
    line = netlist(serial([exponential(1), exponential(1)], 0), "markov", steady=True)
    least = next(size for size in range(99) if two_machine_throughput(1, 1, size) >= 0.93)
    assert optimize(line, ["B1"], LeastCapacity(0.93)).capacities == {"B1": least}
    with pytest.raises(InputError, match=r"best rate possible is 0\.8\b"):
        optimize(netlist(queue(0.8, 3), "markov", steady=True), ["Queue"], LeastCapacity(0.9))


@cache
def every_allocation():
    """The throughput and the stock of the four-machine line, for all capacities up to 9 in total."""
    found = {}
    for sizes in product(range(7), range(8), range(4)):
        if sum(sizes) <= 9:
            drawing = with_capacities(FOUR, dict(zip(BUFFERS, sizes, strict=True)))
            blocks = solve(netlist(drawing, "markov", steady=True)).blocks
            found[sizes] = blocks["Out"]["throughput"], sum(blocks[name]["mean_level"] for name in BUFFERS)
    return found


def allocated(goal):
    return tuple(optimize(netlist(FOUR, "markov", steady=True), BUFFERS, goal).capacities.values())


@pytest.mark.parametrize("total", [0, 1, 5, 8])
def test_the_best_split_is_the_best_of_all(total):
    table = every_allocation()
    assert allocated(BestSplit(total)) == max((sizes for sizes in table if sum(sizes) == total), key=table.get)


@pytest.mark.parametrize("throughput", [0.6, 0.7, 0.75])
def test_the_least_total_is_the_least_of_all(throughput):
    table, found = every_allocation(), allocated(LeastCapacity(throughput))
    assert table[found][0] >= throughput
    assert sum(found) == min(sum(sizes) for sizes in table if table[sizes][0] >= throughput)


def test_the_most_profit_is_the_most_of_all():
    table = every_allocation()
    found = optimize(netlist(FOUR, "markov", steady=True), BUFFERS, MostProfit(20, 1))
    assert found.profit >= max(20 * throughput - stock for throughput, stock in table.values())


def test_a_fluid_split_beats_a_grid_and_the_least_total_for_its_throughput_is_that_total():
    drawing = serial([unreliable(mttr=20), unreliable(), unreliable(0.8, mttr=3)], 10).with_run(
        engine="flow", until=20000
    )
    best = optimize(netlist(drawing), ["B1", "B2"], BestSplit(40))
    splits = (with_capacities(drawing, {"B1": size, "B2": 40 - size}) for size in range(41))
    assert best.best.total == pytest.approx(40)
    assert best.best.throughput >= max(solve(netlist(each)).system["throughput"] for each in splits) - 1e-6
    assert optimize(netlist(drawing), ["B1", "B2"], LeastCapacity(best.best.throughput)).best.total == pytest.approx(
        40, rel=2e-3
    )


def test_five_buffers_come_within_a_hundredth_of_the_linear_programs_optimum():
    line = netlist(serial([unreliable(mttr=mttr) for mttr in (10, 5, 15, 8, 12, 6)], 10), "flow", until=3000)
    names, goal = [f"B{number}" for number in range(1, 6)], LeastCapacity(0.75)
    searched, programmed = (optimize(line, names, goal, method=each).best for each in ("search", "milp"))
    assert searched.throughput >= 0.75 - 1e-9
    assert searched.total == pytest.approx(programmed.total, rel=0.01)


def test_starting_on_a_shorter_run_loses_next_to_nothing(monkeypatch):
    line = netlist(serial([unreliable(1, 10, mttr) for mttr in (1, 0.5, 2, 0.8, 1.2, 0.6)], 1), "flow", until=4000)
    monkeypatch.setattr("solver.study.optimize.trials._ENOUGH_FAILURES", 100)
    names = [f"B{number}" for number in range(1, 6)]
    quick = optimize(line, names, LeastCapacity(0.72), workers=1)
    monkeypatch.setattr(Trials, "shortened", lambda self: None)
    slow = optimize(line, names, LeastCapacity(0.72), workers=1)
    assert quick.trials < slow.trials
    assert quick.best.total == pytest.approx(slow.best.total, rel=0.005)


def test_a_buffer_that_does_nothing_gets_nothing():
    drawing = serial([{"te": 0.5, "failures": {"mtbf": 10, "mttr": 5}}, 1, 0.5], 4).with_run(engine="flow", until=30)
    for goal, size in ((LeastCapacity(0.9), 3.5), (MostProfit(50, 1), 5)):
        assert optimize(netlist(drawing), ["B1", "B2"], goal).capacities == pytest.approx(
            {"B1": size, "B2": 0}, abs=0.02
        )


def test_the_answer_is_confirmed_on_other_random_numbers():
    line = netlist(serial([exponential(1), exponential(1)], 0), "devs", until=3000, replications=2)
    found = optimize(line, ["B1"], LeastCapacity(0.86), workers=2)
    mean, width, count = found.confirmed["throughput"]
    assert mean == pytest.approx(sum(solve(found.netlist, n).system["throughput"] for n in range(2, 2 + count)) / count)
    assert abs(mean - two_machine_throughput(1, 1, found.capacities["B1"])) < 2 * width
    assert found.as_json() == optimize(line, ["B1"], LeastCapacity(0.86), workers=1).as_json()


def test_a_store_is_never_made_smaller_than_its_initial_level():
    drawing = set_value(case("fill-and-drain"), "B1.initial", 2)
    assert optimize(netlist(drawing, "flow", until=30), ["B1"], LeastCapacity(0.1)).capacities == {"B1": 2}


def test_applying_an_answer_rounds_it_up():
    assert get_value(with_capacities(FOUR, {"B1": 7.515326}), "B1.capacity") == 7.5154
    assert get_value(with_capacities(FOUR, {"B1": 3.49999999}), "B1.capacity") == 3.5


@pytest.mark.parametrize(
    ("buffers", "goal", "method", "complaint"),
    [
        (["M1"], BestSplit(3), "search", "not a buffer"),
        ([], BestSplit(3), "search", "at least one"),
        (BUFFERS, BestSplit(3.5), "search", "whole total"),
        (BUFFERS, BestSplit(3), "milp", "use search"),
        (["B1"], LeastCapacity(0.5), "milp", "flow engine"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(buffers, goal, method, complaint):
    with pytest.raises(InputError, match=complaint):
        optimize(netlist(FOUR, "devs"), buffers, goal, method=method)
