"""Slices, steps, changes in mid-run and the event log."""

from dataclasses import replace

import numpy as np
import pytest

from solver.devs.engine import DevsEngine
from solver.devs.records import LOG_LENGTH
from solver.diagram.targets import set_value
from solver.run.driver import Run, solve
from tests.building import block, case, chain, diagram, exponential, netlist
from tests.solver.devs.random_lines import random_line
from tests.solver.devs.watching import OUT, SUPPLY, example, machine, times_of, watched

FAILURES = {"mtbf": exponential(9), "mttr": exponential(1), "clock": "work"}
NOISY = diagram(
    [
        block("Feed", "source", rate="(2 + sin(t)) / (1 + B / 9)", arrivals="poisson"),
        block("B", "capacitor", capacity=9),
        machine("M", {"dist": "gamma", "mean": 1, "cv": 0.6}, k=3, failures=FAILURES),
        machine("N", exponential(0.3), control={"steps": [[0, 1], [7, 0]], "repeat": 9}),
        OUT,
    ],
    run={"until": 500, "warmup": 33},
)


def changed(drawing, until, *changes):
    """Run with a trace, and make each (time, target, value) change on the way."""
    run = Run(netlist(drawing, "devs", until=until), samples=1)
    for time, target, value in changes:
        run.advance(time)
        drawing = set_value(drawing, target, value)
        run.change(netlist(drawing, "devs", until=until), target)
    run.advance(until)
    return run.result()


@pytest.mark.parametrize("drawing", [NOISY, example("pharmaceutical-factory"), random_line(3)])
def test_a_run_in_a_thousand_slices_equals_a_run_in_one(drawing):
    whole, sliced = solve(netlist(drawing, "devs")), solve(netlist(drawing, "devs"), samples=1000)
    assert len(sliced.trace.readings) > 1000
    assert (sliced.blocks, sliced.system, sliced.notes) == (whole.blocks, whole.system, whole.notes)


def test_neither_the_order_in_the_file_nor_another_line_changes_a_run():
    other = diagram([block("A", "source", rate=5, arrivals="poisson"), block("Away", "ground")]).sheet
    blocks, wires = (*NOISY.sheet.blocks, *other.blocks)[::-1], (*NOISY.sheet.wires, *other.wires)[::-1]
    shuffled = solve(netlist(replace(NOISY, sheet=replace(other, blocks=blocks, wires=wires)), "devs")).blocks
    assert all(shuffled[name] == figures for name, figures in solve(netlist(NOISY, "devs")).blocks.items())


def test_only_a_random_line_differs_between_replications():
    assert DevsEngine.is_random(netlist(NOISY, "devs"))
    assert not DevsEngine.is_random(netlist(case("booster-cable"), "devs"))
    assert solve(netlist(NOISY, "devs"), 0).blocks != solve(netlist(NOISY, "devs"), 1).blocks


def test_a_step_is_one_event_however_the_rate_is_integrated():
    blocks = [block("Feed", "source", rate="2 * t"), machine("M", 0.25), OUT]
    run, times = Run(netlist(diagram(blocks), "devs", until=1.9), samples=10), []
    while not run.finished:
        run.step()
        times.append(run.time)
    assert times == pytest.approx([1, 1.25, 2**0.5, 2**0.5 + 0.25, 3**0.5, 1.9])


def test_a_change_that_changes_nothing_leaves_the_run_as_it_was():
    result = changed(NOISY, 500, *((time, "B.capacity", 9) for time in (0, 40, 123.4)))
    for name, figures in solve(netlist(NOISY, "devs")).blocks.items():
        assert result.blocks[name] == pytest.approx(figures, rel=1e-8)


def test_machines_come_at_once_and_go_when_their_parts_are_done():
    result = changed(diagram([SUPPLY, machine("M", 4), OUT]), 14, (1, "M.k", 3), (6, "M.k", 1))
    assert times_of(result, "M") == [4, 5, 5, 8, 9, 9, 13]
    assert result.blocks["M"]["busy"] == pytest.approx(1)


def test_a_part_in_work_keeps_the_share_that_it_has_left():
    result = changed(diagram([SUPPLY, machine("M", 100, k=2), OUT]), 80, (75, "M.te", 4))
    assert times_of(result, "M") == [76, 76, 80, 80]


def test_a_store_that_shrinks_loses_nothing_and_one_that_grows_fills():
    drawing = diagram([SUPPLY, block("B", "buffer", capacity=5), machine("M", 1), OUT])
    result = changed(drawing, 8, (0.5, "B.capacity", 2), (6.5, "B.capacity", 4))
    assert times_of(result, "Supply")[-6:] == [4, 5, 6, 6.5, 7, 8]
    assert result.blocks["Supply"]["total"] == 8 + 1 + 4


def test_cards_in_use_are_withdrawn_as_they_come_back():
    blocks = [SUPPLY, machine("M", 2, k=9), OUT, block("Cards", "cards", count=3)]
    drawing = diagram(blocks, [*chain("Supply", "M", "Out"), *chain("M", "Cards", "M")])
    result = changed(drawing, 7, (1, "Cards.count", 1), (5, "Cards.count", 2))
    assert times_of(result, "M") == [2, 2, 2, 4, 6, 7]


def test_a_new_rate_and_new_failures_hold_from_that_instant():
    blocks = [block("Feed", "source", rate=0.1), machine("M", 0, failures={"mtbf": "life", "mttr": 0.1}), OUT]
    result = changed(diagram(blocks, parameters={"life": 1e6}), 8, (5, "Feed.rate", 1), (6, "life", 1))
    assert times_of(result, "Feed") == [5.5, 6.5, 7.5]
    assert times_of(result, "M", "mode") == [7, 7.1]


def test_the_log_tells_a_parts_story():
    log = watched(
        [block("Feed", "source", rate=1), block("B", "capacitor"), machine("M", 0.5), OUT], until=1.5
    ).detail.events
    assert [log.row(index) for index in range(len(log))] == [
        (0, "M", "done", 1),
        (1, "Feed", "out", 1),
        (1, "B", "out", 1),
        (1, "B", "level", 1),
        (1.5, "M", "out", 1),
        (1.5, "M", "done", 1),
        (1.5, "Out", "level", 1),
        (1.5, "B", "level", 0),
    ]
    assert log.matching(" b LEV").tolist() == [3, 7]


def test_the_log_keeps_the_latest_events_and_only_for_a_watched_run():
    blocks = [block("Feed", "source", rate=1), OUT]
    log = watched(blocks, until=100_000).detail.events
    assert (len(log), log.dropped, log.row(-1)[0]) == (LOG_LENGTH, 200_000 - LOG_LENGTH, 100_000)
    assert (np.diff(log.entries[:, 0]) >= 0).all()
    assert solve(netlist(diagram(blocks), "devs")).detail is None
