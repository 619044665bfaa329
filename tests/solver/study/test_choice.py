"""The automatic engine, alone and in studies."""

import pytest

from solver.diagram.problems import InputError
from solver.engine.notes import Kind
from solver.study.answer import answer
from solver.study.choice import choose
from solver.study.compare import compare
from solver.study.optimize.goals import LeastCapacity
from solver.study.optimize.sizing import optimize
from solver.study.statistics.precision import replicate_with_bands
from solver.study.sweep import sweep
from tests.building import block, chain, diagram, exponential, netlist, wire
from tests.solver.study.lines import queue, serial, two_machine_throughput

MILL = {"dist": "uniform", "low": 0.5, "high": 1.5}


def chosen(drawing, **settings):
    return choose(netlist(drawing, "auto", **settings)).netlist.settings.engine


def test_a_markovian_queue_is_solved_exactly_and_the_note_says_why():
    result = answer(netlist(queue(), "auto", until=5000, warmup=2000, replications="auto"), workers=1)
    assert (result.engine, result.replications, result.check) == ("markov", 1, None)
    assert result.system["wip"] == pytest.approx(4, rel=1e-6)
    assert "markov engine was chosen: it solves this diagram exactly" in result.notes[-1].text


def test_a_fitted_time_is_simulated():
    assert chosen(serial([MILL], rate=0.5, arrivals="poisson")) == "devs"


def test_with_nothing_random_fluid_is_taken_only_if_it_passes_the_check():
    assert chosen(serial([{"te": 1, "k": 10}], rate=8)) == "ode"
    blocks = [block("Feed", "source", rate=1), block("Queue", "buffer"), block("Pack", "transistor", te=1)]
    wires = [wire("Feed", "Queue"), wire("Queue", "Pack", quantity=10), wire("Pack", "Out")]
    assert chosen(diagram([*blocks, block("Out", "ground")], wires)) == "devs"  # Fluid never waits for a tenth part.


def test_fluid_is_taken_for_very_many_parts_only_if_it_passes_the_check():
    crowd = serial([{"te": {"dist": "uniform", "low": 0.9, "high": 1.1}, "k": 200}], rate=100, arrivals="poisson")
    assert chosen(crowd, until=1e6) == "ode"
    assert chosen(serial([MILL], rate=0.9, arrivals="poisson"), until=1e8) == "devs"


def test_what_whole_parts_cannot_do_goes_to_an_engine_that_can():
    blocks = [block("Feed", "source", rate=1, arrivals="poisson"), block("Tank", "buffer")]
    wires = [wire("Feed", "Tank"), wire("Tank", "Fill", quantity=0.25), wire("Fill", "Out")]
    line = diagram([*blocks, block("Fill", "transistor", te=0.1), block("Out", "ground")], wires)
    result = answer(netlist(line, "auto"), workers=1)
    assert result.engine == "ode" and result.check.agrees is None
    assert chosen(serial([MILL], rate=0.5, arrivals="poisson"), steady=True) == "markov"


def test_what_no_engine_can_do_is_refused_with_its_block():
    flicker = {"te": 1, "control": {"steps": [[0, 1], [5e-10, 0]], "repeat": 1e-9}}
    with pytest.raises(InputError, match=r"M1: .*limit is half a day"):
        answer(netlist(serial([flicker], rate=0.1), "auto", until=1e4), workers=1)


def test_a_sweep_keeps_to_one_engine_that_suits_every_point():
    line = queue(0.5, capacity=5).with_run(engine="auto", replications="auto", until=2000, warmup=100)
    exact = sweep(line, {"Feed.rate": [0.3, 0.5]}, workers=1)
    assert [point.result.engine for point in exact.points] == ["markov", "markov"]
    mixed = sweep(line, {"Server.te": [exponential(1), MILL]}, workers=1)
    assert [point.result.engine for point in mixed.points] == ["devs", "devs"]
    for point in mixed.points:
        assert point.result.system_half_width["wip"] <= 0.02 * point.result.system["wip"]
    assert mixed.points[0].result.system["wip"] == pytest.approx(exact.points[1].result.system["wip"], rel=0.04)


def test_a_sweep_on_fluid_is_checked():
    points = sweep(queue().with_run(engine="flow", until=2000), {"Feed.rate": [0.5, 0.8]}, workers=1).points
    assert [point.result.notes[0].kind for point in points] == [Kind.DISAGREEMENT] * 2


def test_sizing_on_auto_counts_whole_parts_and_no_scrap():
    line = serial([exponential(1), exponential(1)], capacity=1)
    goal = LeastCapacity(two_machine_throughput(1, 1, 6) - 1e-4)
    found = optimize(netlist(line, "auto", steady=True, replications="auto"), ["B1"], goal, workers=1)
    assert (found.netlist.settings.engine, found.capacities) == ("markov", {"B1": 6})

    blocks = [block("Feed", "source", rate="unlimited"), block("M1", "transistor", te=exponential(1))]
    blocks += [block("B1", "buffer", capacity=1), block("M2", "transistor", te=exponential(1)), block("Out", "ground")]
    wires = [*chain("Feed", "M1", "B1", "M2", "Out"), wire("M2", "Rejects", share=0.5)]
    line = diagram([*blocks, block("Rejects", "ground", scrap=True)], wires, version=2)
    found = optimize(netlist(line, "auto", steady=True), ["B1"], LeastCapacity(goal.throughput / 2), workers=1)
    assert found.capacities == {"B1": 6}


def test_a_comparison_and_the_bands_take_automatic_replications():
    compiled = netlist(queue(0.4, capacity=4), "auto", replications="auto", until=3000, warmup=50)
    found = compare(compiled, engines=("devs", "markov"), workers=1)
    assert found.results["devs"].replications >= 10
    assert all(difference.significant is not None for difference in found.differences)
    assert replicate_with_bands(compiled, workers=1).result.engine == "markov"


def test_a_comparison_lists_figures_by_product():
    blocks = [block("Feed", "source", rate=1, mix={"Gear": 3, "Mill": 1}), block("Queue", "buffer")]
    blocks += [block("Mill", "transistor", te=0.5), block("Out", "ground")]
    line = diagram(blocks, version=2, products=[{"name": "Gear"}, {"name": "Mill"}])
    found = compare(netlist(line, until=4000, replications=5), engines=("devs", "ode"), workers=1).as_json()
    rows = {(row["product"], row["key"]): row for row in found["ode"]["differences"] if row["product"]}
    assert found["ode"]["products"]["Gear"]["throughput"] == pytest.approx(0.75, rel=1e-3)
    assert abs(rows["Mill", "throughput"]["difference"]) < 0.02 and rows["Mill", "throughput"]["block"] is None
    assert 0 < found["devs"]["products_half_width"]["Gear"]["throughput"] < 0.02
