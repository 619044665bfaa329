"""Values changed during a run."""

import math

import pytest

from solver.diagram.targets import set_value
from solver.ode.engine import OdeEngine
from solver.ode.integrators.radau import radau_step
from solver.ode.loop import run_to
from solver.ode.statistics import read_meters
from solver.run.driver import Run
from tests.building import block, case, diagram, netlist

FULL = diagram(
    [
        block("Feed", "source", rate=12),
        block("S", "capacitor", capacity=30, initial=30),
        block("M", "transistor", k=10, te=1),
        block("Out", "ground"),
    ]
)


def changed(drawing, at, until, *changes):
    run = Run(netlist(drawing, "ode", until=until))
    run.advance(at)
    for target, value in changes:
        drawing = set_value(drawing, target, value)
    run.change(netlist(drawing, "ode", until=until), "")
    run.advance(until)
    return run.result().blocks


def test_a_store_made_smaller_than_its_level_takes_nothing_in_until_it_has_room():
    smaller = ("S.capacity", "15"), ("S.initial", "0")
    assert changed(FULL, 1, 2, *smaller)["S"]["level"] == pytest.approx(20)
    later = changed(FULL, 1, 4, *smaller)
    assert (later["S"]["level"], later["S"]["p_full"], later["Feed"]["lost"]) == pytest.approx((15, 1, 2 + 18 + 3))


@pytest.mark.parametrize("k", [4, 11])
def test_machines_come_and_go_and_no_part_is_lost(k):
    got = changed(FULL, 1, 2, ("M.k", str(k)))
    assert (got["Out"]["total"], got["S"]["level"], got["M"]["busy"]) == pytest.approx((10 + k, 30, 1))


def test_a_new_rate_holds_from_that_instant():
    got = changed(case("one-station"), 1, 2, ("demand", "0"))
    assert got["WIP1"]["level"] == pytest.approx(8 * (1 - 1 / math.e) / math.e)


@pytest.mark.parametrize("cards", [1, 8])
def test_cards_are_added_at_once_and_withdrawn_as_they_come_back(cards):
    got = changed(case("conwip"), 50, 150, ("Cards.count", str(cards)))
    assert got["Supply"]["total"] - got["Out"]["total"] == pytest.approx(cards)


def test_arrivals_that_stop_waiting_are_counted_as_lost():
    waiting = set_value(FULL, "Feed.when_full", "wait")
    assert changed(waiting, 1, 3, ("Feed.when_full", "lose"))["Feed"]["lost"] == pytest.approx(6)
    assert changed(FULL, 1, 3, ("Feed.when_full", "wait"))["Feed"] == pytest.approx(
        {"total": 30, "throughput": 10, "lost": 2, "backlog": 4, "wait_mean": 4 / 30}
    )


def test_no_diagram_or_time_compiles_the_kernels_again():
    OdeEngine.precompile()
    changed(FULL, 1, 2, ("Feed.rate", "8 + sin(t)"))
    assert [len(kernel.signatures) for kernel in (run_to, radau_step, read_meters)] == [1, 1, 1]
