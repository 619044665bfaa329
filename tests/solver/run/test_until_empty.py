"""A run until the line is empty."""

import math

import pytest

from solver.engine.notes import Kind
from solver.run.driver import Run, solve
from solver.run.engines import with_settings
from solver.study.answer import answer
from solver.study.choice import choose
from solver.study.statistics.precision import replicate_with_bands
from tests.building import block, chain, diagram, exponential, netlist


def ten_jobs(te=2, **mill):
    feed = block("Feed", "source", orders=[{"time": 0, "quantity": 10}])
    line = [feed, block("Queue", "buffer"), block("Mill", "transistor", te=te, **mill), block("Out", "ground")]
    return diagram(line, version=2, run={"until": "empty"})


def test_it_ends_with_the_last_part_and_its_plots_a_little_later():
    choice = choose(netlist(ten_jobs(), "auto"))
    result = answer(choice, samples=50, workers=1)
    assert (result.engine, result.time, result.system["makespan"]) == ("devs", 20, 20)
    assert result.system["throughput"] == pytest.approx(0.5)
    assert 20 <= choice.netlist.settings.until <= 22 and result.trace.times[-1] == 20
    assert not any(note.is_warning for note in result.notes)


def test_a_guess_of_the_end_that_is_far_too_early_changes_nothing():
    compiled = netlist(ten_jobs(exponential(2)), "devs")
    early = solve(with_settings(compiled, until=0.01), samples=20)
    assert early.system == pytest.approx(solve(compiled).system) and len(early.trace.readings) <= 42


def test_each_replication_ends_at_its_own_time():
    """Ten exponential times make an Erlang time, with a deviation of 2 * sqrt(10)."""
    compiled = netlist(ten_jobs(exponential(2)), "devs", replications=200)
    result = answer(compiled, workers=1)
    assert result.time == pytest.approx(result.system["makespan"]) == pytest.approx(20, abs=1.4)
    assert result.system_half_width["makespan"] == pytest.approx(1.97 * 2 * math.sqrt(10 / 200), rel=0.2)
    assert result.blocks["Out"]["total"] == 10
    bands = replicate_with_bands(with_settings(compiled, replications=5), workers=1).bands
    assert bands["Queue", "level"].mean[0] == 9


def test_a_line_that_never_empties_is_stopped_and_says_so():
    blocks = [block("Feed", "source", rate=1, limit=3), block("Queue", "buffer"), block("Mill", "transistor", te=1)]
    circle = diagram(blocks, chain("Feed", "Queue", "Mill", "Queue"), version=2, run={"until": "empty"})
    result = solve(netlist(circle, "devs"))
    assert result.system["wip"] == pytest.approx(3, rel=0.05)
    assert any(note.is_warning and "never empties" in note.text for note in result.notes)


def test_stepping_reaches_the_end():
    run = Run(netlist(ten_jobs(), "devs"), samples=10)
    for _ in range(40):
        run.step()
    assert run.finished and run.time == 20


def test_a_warm_up_that_outlasts_it_is_told():
    result = solve(netlist(ten_jobs(), "devs", warmup=50))
    assert result.blocks["Out"]["total"] == 10 and [note.kind for note in result.notes] == [Kind.WARNING]
