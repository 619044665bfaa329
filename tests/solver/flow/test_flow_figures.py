"""Figures that could mislead: each is right, or the run is refused."""

import pytest
from pytest import approx

from solver.diagram.problems import InputError
from solver.engine.progress import Progress
from solver.flow.milp.sizing import least_capacities
from solver.run.driver import Run, solve
from tests.building import block, chain, diagram, exponential, figures, netlist, wire

SUPPLY, OUT = block("Supply", "source", rate="unlimited"), block("Out", "ground")


def test_the_wait_outside_is_the_backlogs_area_over_what_entered_also_across_a_change():
    feed = block("Feed", "source", rate={"steps": [[0, 2], [5, 0]]}, when_full="wait")
    net = netlist(diagram([feed, block("M", "transistor", te=1), OUT]), "flow", until=20)
    running = Run(net)
    running.advance(3)
    running.change(net, "nothing")
    running.advance(20)
    assert [solve(net).blocks["Feed"]["wait_mean"], running.result().blocks["Feed"]["wait_mean"]] == approx([2.5, 2.5])


def test_busy_obeys_the_utilisation_law_with_random_times():
    blocks = [block("Feed", "source", rate=2), block("M", "transistor", te=exponential(1.2), k=3), OUT]
    assert figures(diagram(blocks), "flow", until=100)["M"]["busy"] == approx(0.8)


def with_rejects(failures):
    blocks = [SUPPLY, block("A", "transistor", te=0.5, failures=failures), block("B", "buffer", capacity=0)]
    blocks += [block("C", "transistor", te=1), OUT, block("Bin", "ground", scrap=True)]
    return diagram(blocks, [*chain("Supply", "A", "B", "C", "Out"), wire("C", "Bin", share=0.25)])


def test_scrap_counts_for_nothing_in_the_long_run():
    drawing = with_rejects({"mtbf": exponential(4), "mttr": exponential(1)})
    assert solve(netlist(drawing, "flow", steady=True)).system["throughput"] == approx(0.8 * 0.75)


def test_scrap_counts_for_nothing_in_sizing():
    net = netlist(with_rejects({"mtbf": 4, "mttr": 1}), "flow", until=50)
    assert least_capacities(net, ["B"], 0.9 * 0.75, Progress())["B"] == approx(0.5)


@pytest.mark.parametrize(
    "repair",
    [
        {"dist": "normal", "mean": 2, "sd": 0.3},
        {"dist": "pert", "low": 1, "mode": 1.5, "high": 5},
        {"dist": "empirical", "values": [1, 5], "weights": [3, 1]},
        {"dist": "exponential", "mean": 1, "shift": 1},
    ],
)
def test_every_family_of_durations_works_in_modes(repair):
    drawing = diagram([SUPPLY, block("M", "transistor", te=1, failures={"mtbf": 6, "mttr": repair}), OUT])
    assert figures(drawing, "flow", until=1e5)["M"]["down"] == approx(0.25, rel=0.02)


def test_a_run_to_1e15_keeps_its_wip():
    blocks = [block("Feed", "source", rate=2), block("B", "buffer", capacity=5), block("M", "transistor", te=1), OUT]
    found = figures(diagram(blocks), "flow", until=1e15)
    assert (found["B"]["mean_level"], found["Out"]["throughput"], found["Feed"]["lost"]) == approx((5, 1, 1e15))


def test_a_stop_too_short_for_the_clock_is_refused():
    drawing = diagram([SUPPLY, block("M", "transistor", te=1, failures={"mtbf": 1e9, "mttr": 0.0005}), OUT])
    with pytest.raises(InputError, match=r"M.*clock cannot count"):
        figures(drawing, "flow", until=1.7e9)


def test_a_store_that_drains_too_fast_for_the_clock_is_refused():
    late = block("M", "transistor", te=1e-9, control={"steps": [[0, 0], [1.7e9, 1]]})
    with pytest.raises(InputError, match=r"M.*faster than"):
        figures(diagram([block("B", "buffer", initial=10), late, OUT]), "flow", until=1.8e9)
