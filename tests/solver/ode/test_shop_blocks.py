"""Patience, delays, staffing, operators and arrivals, against closed forms."""

import math

import pytest
from scipy.stats import gamma

from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.engine.interface import Refusal
from solver.run.driver import Run
from tests.building import block, chain, exponential, netlist, wire
from tests.solver.ode.shops import OUT, by_product, route, run, shop


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-8)


def queue(rate, store=None, feed=None, **machine):
    blocks = [block("Feed", "source", **{"rate": rate} | (feed or {})), block("Q", "buffer", **store or {})]
    return [*blocks, block("M", "transistor", **{"k": 10, "te": 1} | machine), OUT]


LINE = chain("Feed", "Q", "M", "Out")


def test_the_excess_gives_up():
    got = run(shop(queue(12.5, {"patience": exponential(2)})), 5).blocks["Q"]
    waiting = 5 * (1 - math.exp(-(5 - math.log(5)) / 2))
    assert (got["level"], got["gave_up"]) == close((waiting, 2.5 * (5 - math.log(5)) - waiting))


def test_those_who_give_up_follow_their_wire_while_there_is_room():
    blocks = [*queue(12, {"patience": exponential(2)}), block("Later", "buffer", capacity=7)]
    got = run(shop(blocks, [*LINE, wire("Q", "Later", from_port="gave_up")]), 200, 100).blocks
    assert (got["Q"]["level"], got["Q"]["p_gave_up"], got["Later"]["level"]) == close((4, 1 / 6, 7))


@pytest.mark.parametrize("phases", [1, 4])
def test_an_erlang_delay_is_exact(phases):
    dry = block("Dry", "delay", time={"dist": "erlang", "mean": 2, "phases": phases})
    got = run(shop([block("Feed", "source", rate=3), dry, OUT]), 3, noise=True)
    assert got.blocks["Dry"]["level"] == close(3 * gamma(phases, scale=2 / phases).expect(lambda time: min(time, 3)))
    assert got.blocks["Dry"]["total"] == close(9 - got.blocks["Dry"]["level"]) and not got.notes


def test_a_fixed_delay_is_a_long_chain_and_says_so():
    line = shop([block("Feed", "source", rate=3), block("Dry", "delay", time=10), OUT])
    assert run(line, 6).blocks["Out"]["total"] < 1e-4
    got = run(line, 30)
    assert (got.blocks["Dry"]["level"], got.blocks["Out"]["total"]) == close((30, 60)) and "100" in got.notes[0].text


def test_a_conveyor_has_a_greatest_rate_and_fills_when_blocked():
    belt = [block("Feed", "source", rate="unlimited"), block("Belt", "conveyor", time=2, capacity=6)]
    assert run(shop([*belt, OUT]), 60, 30).blocks["Out"]["throughput"] == close(3)
    got = run(shop([*belt, block("M", "transistor", te=1), OUT]), 60, 30).blocks
    assert (got["Belt"]["level"], got["Out"]["throughput"]) == close((6, 1))


def test_a_conveyor_takes_one_part_of_an_order_at_once():
    feed = block("Feed", "source", orders=[{"time": 0}, {"time": 3, "quantity": 3}])
    got = run(shop([feed, block("Belt", "conveyor", time=10, capacity=5), OUT]), 40).blocks
    assert (got["Out"]["total"], got["Feed"]["lost"]) == close((2, 2))


def test_a_delay_between_steps():
    blocks = [*queue(2, te=1), block("Cart", "delay", time=exponential(0.25))]
    got = run(shop(blocks, [wire("Q", "M")], [route("A", "M", ("M", 2), "M", "Out", between="Cart")]), 200, 100)
    assert (got.blocks["Cart"]["level"], got.products["A"]["wip"]) == close((1, 9))


def test_machines_that_go_home_finish_their_work():
    staffed = shop(queue(0, {"initial": 100}, k={"steps": [[0, 2], [1, 8], [3, 2]]}))
    got = run(staffed, 6).blocks["M"]
    total = 2 + 16 + 6 + 2 * (3 - math.log(4))  # Eight parts in work decay to two.
    assert [got[key] for key in ("total", "busy", "off")] == close([total, total / 48, 1 - total / 48])


def test_operators_limit_the_work_that_needs_them():
    blocks = [*queue(20, te=1, load=0.3, unload=0.2), block("Crew", "operators", count=2)]
    got = run(shop(blocks, [*LINE, wire("Crew", "M", **{"for": ["load", "unload"]})]), 200, 100).blocks
    assert [got["M"][key] for key in ("throughput", "busy", "unstaffed")] == close([4, 0.6, 0.4])
    assert (got["Crew"]["mean_busy"], got["Crew"]["busy"]) == close((2, 1))


def test_a_part_that_lacks_an_operator_waits_in_its_store():
    blocks = [*queue(3, {"initial": 2}), block("Crew", "operators", count=2)]
    got = run(shop(blocks, [*LINE, wire("Crew", "M")]), 20)
    assert (got.blocks["Q"]["level"], got.blocks["Q"]["mean_level"], got.system["wip"]) == close((20, 10, 12))


@pytest.mark.parametrize(("priority", "flows"), [({}, (1, 1.5)), ({"priority": 1}, (2, 1))])
def test_stations_share_operators_by_their_size_or_by_priority(priority, flows):
    blocks = [block(name, "source", rate="unlimited") for name in "ab"] + [block("Crew", "operators", count=4), OUT]
    blocks += [block("A", "transistor", k=2, te=1), block("B", "transistor", k=3, te=2, control=2)]
    wires = [
        *chain("a", "A", "Out"),
        *chain("b", "B", "Out"),
        wire("Crew", "A", **priority),
        wire("Crew", "B", quantity=2),
    ]
    got = run(shop(blocks, wires), 10).blocks
    assert (got["A"]["throughput"], got["B"]["throughput"]) == close(flows)


def test_operators_in_shifts_leave_a_blocked_machine():
    blocks = [
        block("Feed", "source", rate="unlimited"),
        block("A", "transistor", te=1),
        block("Q", "buffer", capacity=2),
    ]
    blocks += [
        block("B", "transistor", te=3),
        OUT,
        block("Crew", "operators", count={"steps": [[0, 1], [8, 0]], "repeat": 16}),
    ]
    got = run(
        shop(blocks, [*chain("Feed", "A", "Q", "B", "Out"), wire("Crew", "A"), wire("Crew", "B")]), 320, 160
    ).blocks
    assert (got["Out"]["throughput"], got["Crew"]["mean_busy"], got["Crew"]["busy"]) == close((1 / 8, 0.5, 1))


def test_operators_limit_a_delay():
    blocks = [*queue(5)[:2], block("M", "delay", time=exponential(2)), OUT, block("Crew", "operators", count=3)]
    got = run(shop(blocks, [*LINE, wire("Crew", "M")]), 200, 100).blocks
    assert (got["M"]["level"], got["M"]["throughput"], got["Crew"]["mean_busy"]) == close((3, 1.5, 3))


def test_machines_that_fail_singly_work_at_their_mean_availability():
    failures = {"mtbf": exponential(8), "mttr": exponential(2), "each": True}
    got = run(shop(queue(4, failures=failures)), 200, 100).blocks["M"]
    assert [got[key] for key in ("busy", "down", "starved")] == close([0.4, 0.2, 0.4])
    assert run(shop(queue(40, failures=failures)), 200, 100).blocks["M"]["throughput"] == close(8)


def test_a_limit_counts_lost_groups_too():
    got = run(shop(queue(1, {"capacity": 4}, {"group": 3, "limit": 5}, control=0)), 9).blocks["Feed"]
    assert (got["total"], got["lost"]) == close((14, 1))


def test_orders_come_at_their_times():
    orders = [{"time": 1, "product": "A", "quantity": 3}, {"time": 2, "product": "B", "quantity": 4}]
    blocks = [block("Feed", "source", orders=orders), *queue(0, te=by_product(A=1, B=2))[1:]]
    got = run(shop(blocks, None, "AB"), 4).products
    assert (got["A"]["total"], got["B"]["total"]) == close((3 * (1 - math.exp(-3)), 4 * (1 - math.exp(-1))))


def changed(drawing, *changes):
    started = Run(netlist(drawing, "ode", until=200, noise=False))
    started.advance(100)
    for target, value in changes:
        drawing = set_value(drawing, target, value)
    started.change(netlist(drawing, "ode", until=200, noise=False), "")
    started.advance(200)
    return started.result()


def test_a_live_change_keeps_what_was_counted():
    drawing = shop(queue(4, feed={"mix": {"A": 1, "B": 1}}, **{"yield": 0.5}), None, "AB")
    got = changed(drawing, ("M.yield", "0.75"), ("M.k", "2"))
    assert (got.blocks["M"]["scrapped"], got.blocks["Out"]["total"]) == close((198 + 50, 198 + 150))
    assert (got.products["A"]["total"], got.blocks["Q"]["level"]) == close((174, 202))
    dry = shop(
        [block("Feed", "source", rate=3), block("Dry", "delay", time={"dist": "gamma", "mean": 1, "cv": 1}), OUT]
    )
    assert changed(dry, ("Dry.time.mean", "2")).blocks["Dry"]["level"] == close(6)
    with pytest.raises(InputError, match="new run"):
        changed(dry, ("Dry.time.cv", "0.5"))


def test_what_it_cannot_do_is_refused_with_its_block():
    blocks = [*queue(1, failures={"mtbf": 5, "mttr": 1}), block("Crew", "operators", count=1)]
    with pytest.raises(Refusal, match=r"M.*repairers"):
        run(shop(blocks, [*LINE, wire("Crew", "M", **{"for": ["repair"]})]), 9)
