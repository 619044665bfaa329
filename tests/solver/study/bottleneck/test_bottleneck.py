"""The definition is the test: the machine whose extra speed raises throughput most."""

import random

import pytest

from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.run.driver import solve
from solver.study.answer import answer
from solver.study.bottleneck import gains as trials
from solver.study.bottleneck.improvements import Change, improved
from solver.study.bottleneck.verdict import stores_by_wip
from solver.study.bottleneck.what_if import what_if
from tests.building import block, case, chain, diagram, exponential, netlist, wire
from tests.solver.study.lines import queue, serial, two_machine_throughput, unreliable

SIMULATORS = ["ode", "flow", "devs"]


def named(drawing, engine, **settings):
    return answer(netlist(drawing, engine, **({"until": 2000} | settings)), workers=1).bottleneck


def machine(name, te, **values):
    return block(name, "transistor", te=te, **values)


@pytest.mark.parametrize("engine", SIMULATORS)
@pytest.mark.parametrize("capacity", ["unlimited", 3])
class TestSerialLines:
    def test_the_slowest_machine(self, engine, capacity):
        assert named(serial([1, 1.2, 1.21, 0.5], capacity), engine) == "M3"

    @pytest.mark.parametrize("rate", [0.5, 0.999, 1])
    def test_a_line_that_keeps_up_has_none(self, engine, capacity, rate):
        assert named(serial([0.9, 1, 0.8], capacity, rate), engine, until=60) is None

    def test_a_line_fed_a_little_too_much(self, engine, capacity):
        assert named(serial([0.9, 1, 0.8], capacity, 1.02), engine) == "M2"

    def test_of_two_equals_the_first_is_named_with_the_other(self, engine, capacity):
        result = answer(netlist(serial([0.5, 1, 1, 0.5], capacity), engine, until=2000))
        assert result.bottleneck == "M2"
        assert "M3 is no faster" in result.evidence

    def test_failures_and_shifts_count(self, engine, capacity):
        assert named(serial([1, unreliable(0.9, 5, 5), 1], capacity), engine) == "M2"
        shift = {"te": 0.8, "control": {"steps": [[0, 1], [2, 0]], "repeat": 4}}
        assert named(serial([1, 1, shift], capacity), engine) == "M3"


@pytest.mark.parametrize("engine", SIMULATORS)
class TestOtherShapes:
    def test_most_wip_is_at_assembly_but_packaging_limits(self, engine):
        result = answer(netlist(case("booster-cable"), engine, until=28800))
        assert result.bottleneck == "Package"
        assert stores_by_wip(result)[0][0] == "CableWait"

    def test_a_slow_demand(self, engine):
        blocks = [block("Feed", "source", rate="unlimited"), machine("M", 1), block("Stock", "buffer", capacity=5)]
        result = answer(netlist(diagram([*blocks, block("Sales", "demand", rate=0.7)]), engine, until=200))
        assert result.bottleneck is None
        assert "demand at Sales" in result.evidence
        assert named(diagram([*blocks, block("Sales", "demand", rate=1.3)]), engine) == "M"

    def test_of_two_full_branches_the_larger(self, engine):
        blocks = [block("Feed", "source", rate=10), block("A", "buffer"), block("B", "buffer"), block("Out", "ground")]
        wires = [*chain("Feed", "A", "Small", "Out"), *chain("Feed", "B", "Large", "Out")]
        assert named(diagram([*blocks, machine("Small", 1), machine("Large", 0.25)], wires), engine) == "Large"

    def test_rework_overloads_a_machine_that_would_keep_up(self, engine):
        blocks = [block("Feed", "source", rate=1), block("A", "buffer"), block("B", "buffer"), block("Out", "ground")]
        wires = [*chain("Feed", "A", "Make", "B", "Test", "Out"), wire("Test", "A", share=0.3)]
        assert named(diagram([*blocks, machine("Make", 0.8), machine("Test", 0.5)], wires), engine) == "Make"
        assert named(diagram([*blocks, machine("Make", 0.6), machine("Test", 0.5)], wires), engine) is None

    @pytest.mark.parametrize("capacity", ["unlimited", 4])
    def test_a_full_machine_that_feeds_an_assembly_short_of_its_other_part(self, engine, capacity):
        blocks = [
            block("Stock", "source", rate="unlimited"),
            block("Bought", "source", rate=0.5),
            block("Out", "ground"),
        ]
        blocks += [block(name, "buffer", capacity=capacity) for name in "AB"] + [machine("Make", 1), machine("Join", 1)]
        drawing = diagram(blocks, [*chain("Stock", "Make", "A", "Join", "Out"), *chain("Bought", "B", "Join")])
        assert named(drawing, engine) is None
        assert named(set_value(drawing, "Make.te", 3), engine) == "Make"

    def test_a_rush_counts_only_while_its_queue_lasts(self, engine):
        rush = serial([1], rate={"steps": [[0, 0.5], [100, 2], [200, 0.2]]})
        assert named(rush, engine, until=200) == "M1"
        assert named(rush, engine, until=1000) is None


@pytest.mark.parametrize("engine", ["ode", "devs"])
def test_cards_can_choke_a_line_whose_machines_could_keep_up(engine):
    blocks = [block("Feed", "source", rate=0.7), block("A", "buffer"), block("B", "buffer"), block("Out", "ground")]
    blocks += [machine("M1", 0.6), machine("M2", 1.2), block("Cards", "cards", count=1)]
    drawing = diagram(blocks, [*chain("Feed", "A", "M1", "B", "M2", "Out"), *chain("M2", "Cards", "M1")])
    assert answer(netlist(drawing, engine, until=2000)).verdicts[0].limit == "cards"
    assert named(set_value(drawing, "Cards.count", 5), engine) is None


@pytest.mark.parametrize(("engine", "settings"), [("devs", {"until": 20000}), ("markov", {"steady": True})])
def test_a_queue_is_the_limit_only_if_it_turns_enough_away(engine, settings):
    assert named(queue(0.95), engine, **settings) is None
    assert named(queue(0.5, capacity=10), engine, **settings) is None
    assert named(queue(0.9, capacity=2), engine, **settings) == "Server"
    assert named(queue(2, capacity=10), engine, **settings) == "Server"


def test_a_server_is_the_limit_if_its_queue_puts_customers_off():
    assert named(set_value(queue(), "Feed.rate", "0.8 / (Queue + 1)"), "markov", steady=True) == "Server"
    assert named(set_value(queue(), "Feed.rate", "if(Queue < 20, 0.5, 0)"), "markov", steady=True) is None


def test_luck_in_a_short_run_does_not_change_the_verdict():
    assert {named(queue(0.95), "devs", until=50, seed=seed) for seed in range(10)} == {None}
    assert {named(queue(1.05), "devs", until=50, seed=seed) for seed in range(10)} == {"Server"}


@pytest.mark.parametrize("seed", range(12))
def test_on_random_blocking_lines_it_is_what_trying_every_machine_finds(seed):
    draw = random.Random(seed)
    drawing = serial([exponential(draw.uniform(0.7, 1.3)) for _ in range(6)], 0)
    for number in range(1, 6):
        drawing = set_value(drawing, f"B{number}.capacity", draw.choice([0, 0, 1, 2]))
    gains = {
        name: solve(netlist(improved(drawing, (name,), Change.SPEED), "markov", steady=True)).system["throughput"]
        for name in (f"M{number}" for number in range(1, 7))
    }
    assert named(drawing, "markov", steady=True) == max(gains, key=gains.get)


def test_a_long_line_costs_only_a_few_more_runs(monkeypatch):
    tried, relieved = [], trials.relieved
    monkeypatch.setattr(trials, "relieved", lambda *arguments: tried.append(1) or relieved(*arguments))
    times = [exponential(3 if number == 150 else 1) for number in range(1, 401)]
    assert named(serial(times, 2), "devs", until=3000, warmup=1500) == "M150"
    assert len(tried) <= 4


def test_a_trial_that_fails_leaves_the_run_its_answer(monkeypatch):
    def refuse(*arguments):
        raise InputError("too large")

    monkeypatch.setattr(trials, "run_trial", refuse)
    assert named(serial([exponential(1), exponential(1.2)], 1), "markov", steady=True) == "M2"


def test_no_machine_is_named_for_a_deadlock():
    result = answer(netlist(case("deadlock"), "devs", until=10000))
    assert result.bottleneck is None
    assert "deadlock" in result.evidence


def test_what_if_ranks_the_gains_that_the_closed_form_gives():
    drawing = serial([exponential(1), exponential(1.25)], 2).with_run(engine="markov", steady=True)
    options = what_if(drawing).options
    gains = {(option.station, option.change): option.gain.mean for option in options}
    base = two_machine_throughput(1, 0.8, 2)
    assert gains["M1", Change.SPEED] == pytest.approx(two_machine_throughput(1.1, 0.8, 2) - base)
    assert gains["M2", Change.SPEED] == pytest.approx(two_machine_throughput(1, 0.88, 2) - base)
    assert (options[0].station, options[0].change, options[0].gain.half_width) == ("M2", Change.MACHINE, 0)


def test_what_if_shares_random_numbers_so_a_small_gain_is_sharp():
    found = what_if(serial([exponential(1), exponential(1.25)], 2).with_run(engine="devs", until=2000, replications=10))
    gain = next(each.gain for each in found.options if (each.station, each.change) == ("M1", Change.SPEED))
    exact = two_machine_throughput(1.1, 0.8, 2) - two_machine_throughput(1, 0.8, 2)
    assert abs(gain.mean - exact) < 2 * gain.half_width < found.base.system_half_width["throughput"]


@pytest.mark.parametrize(
    "te",
    [
        2,
        "1 + 1",
        {"dist": "uniform", "low": 1, "high": 3},
        {"dist": "triangular", "low": 1, "mode": "1 + 0.5", "high": 3},
        {"dist": "erlang", "mean": 2, "phases": 3},
        {"dist": "chi_square", "mean": 4},
        {"dist": "empirical", "values": [1, 2, 6]},
    ],
)
def test_more_speed_shortens_any_time_and_keeps_its_shape(te):
    drawing = serial([{"te": te, "transfer": 0.5, "k": "1 + 1"}])
    before, after = (netlist(each).stations[0] for each in (drawing, improved(drawing, ("M1",), Change.SPEED)))
    assert (after.cycle * 1.1, after.te.cv) == pytest.approx((before.cycle, before.te.cv))
    assert netlist(improved(drawing, ("M1",), Change.MACHINE)).stations[0].k == 3


def test_parts_on_their_way_count_among_the_most_wip():
    """By Little's law, one part a minute for ten minutes is ten on the way."""
    blocks = [block("Feed", "source", rate=1), block("Cooling", "delay", time=10), block("Queue", "buffer")]
    result = solve(netlist(diagram([*blocks, machine("M", 0.5), block("Out", "ground")]), "devs", until=100, warmup=20))
    assert stores_by_wip(result)[0] == ("Cooling", pytest.approx(10))
