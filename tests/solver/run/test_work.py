"""The estimate of a run's work, and the refusal of one that would take days."""

import pytest

from solver.engine.interface import Refusal
from solver.engine.progress import TimeLeft
from solver.run import pace, work
from solver.run.driver import Run, solve
from tests.building import block, chain, diagram, exponential, netlist, wire
from tests.solver.study.lines import queue, serial, unreliable

FLICKER = {"steps": [[0, 1], [5e-10, 0]], "repeat": 1e-9}


def refused(drawing, engine, **settings):
    with pytest.raises(Refusal) as caught:
        Run(netlist(drawing, engine, **settings))
    return caught.value.problems[0]


def test_a_huge_rate_is_refused_for_whole_parts_and_named():
    flood = diagram([block("Feed", "source", rate=1e12), block("Out", "ground")])
    problem = refused(flood, "devs", until=1000)
    assert problem.block == ("Feed",) and "1e15 parts" in problem.message
    assert solve(netlist(flood, "flow", until=1000)).blocks["Out"]["total"] == pytest.approx(1e15)


def test_a_tiny_time_is_named_where_the_supply_is_unlimited():
    assert refused(serial([1e-12]), "devs", until=1000).block in (("M1",), ("Feed",))


@pytest.mark.parametrize("engine", ["devs", "ode", "flow"])
def test_a_huge_length_names_the_setting(engine):
    assert refused(serial([unreliable(clock="time")]), engine, until=1e13).key == "run.until"


@pytest.mark.parametrize("engine", ["ode", "flow", "markov"])
def test_a_huge_length_is_no_work_where_nothing_keeps_changing(engine):
    assert work.obstacle(netlist(queue(), engine, until=1e12, noise=False)) is None


@pytest.mark.parametrize("engine", ["devs", "ode", "flow", "markov"])
def test_a_table_that_repeats_too_often_is_named(engine):
    line = serial([{"te": exponential(1), "control": FLICKER}], rate=0.1, arrivals="poisson")
    assert refused(line, engine, until=1000).block == ("M1",)


def test_too_many_replications_name_their_setting():
    assert refused(queue(), "devs", until=1e7, replications=1e6).key == "run.replications"


def test_a_fast_machine_that_is_held_back_is_no_work():
    blocked = serial([1e-12, 1], capacity=3)
    carded = diagram(
        [
            *(block("Feed", "source", rate="unlimited"), block("Gate", "transistor", te=1e-12), block("Q", "buffer")),
            *(block("Mill", "transistor", te=1), block("Out", "ground"), block("Cards", "cards", count=4)),
        ],
        [*chain("Feed", "Gate", "Q", "Mill", "Out"), wire("Cards", "Gate"), wire("Mill", "Cards")],
    )
    for line in (blocked, carded):
        assert work.operations(netlist(line, "devs", until=1000)) < 30_000


@pytest.mark.parametrize(
    "line",
    [queue(), queue(1.5, capacity=4), serial([1, 2, 0.5], capacity=2), serial([unreliable(), 0.5], rate=0.5)],
)
def test_the_estimate_is_near_the_count(line):
    compiled = netlist(line, "devs", until=50_000)
    assert work.operations(compiled) == pytest.approx(solve(compiled).operations, rel=0.25)


def test_a_run_that_turns_out_too_slow_is_stopped(monkeypatch):
    """A rate that reads a level cannot be known beforehand."""
    monkeypatch.setattr(pace, "_WATCH_SECONDS", 0.1)
    blocks = [block("Feed", "source", rate="1e12 * (Stock < 5)"), block("Out", "ground")]
    side = [block("Trickle", "source", rate=0), block("Stock", "buffer")]
    run = Run(netlist(diagram([*blocks, *side], [wire("Feed", "Out"), wire("Trickle", "Stock")]), "devs", until=1e6))
    with pytest.raises(Refusal, match=r"Feed.*limit is half a day"):
        run.advance(run.end)


def test_the_time_left_is_told_only_past_a_minute():
    def told(seconds_in_all):
        now = [0.0]
        left = TimeLeft(lambda: now[0])
        left.text(0.1)
        now[0] = 0.2 * seconds_in_all
        return left.text(0.3)

    assert told(50) == ""
    assert told(600) == "about 7 min left"
