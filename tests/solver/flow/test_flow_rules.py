"""Tiny lines whose answers were worked out by hand."""

import math

import pytest
from pytest import approx

from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.notes import Kind
from solver.run.driver import Run, solve
from tests.building import block, case, chain, diagram, exponential, figures, netlist, wire

SUPPLY, OUT = block("Supply", "source", rate="unlimited"), block("Out", "ground")


def machine(name, rate, **values):
    return block(name, "transistor", te=1 / rate, **values)


def buffer(name, capacity=None, **values):
    return block(name, "buffer", **values, **({} if capacity is None else {"capacity": capacity}))


def feed(rate, name="Feed", **values):
    return block(name, "source", rate=rate, **values)


def run(blocks, wires=None, until=10):
    return figures(diagram(blocks, wires), "flow", until=until)


def rates(found, *names):
    return [found[name]["throughput"] for name in names]


def notes(blocks, wires=None):
    return " ".join(note.text for note in solve(netlist(diagram(blocks, wires), "flow", until=10)).notes)


def test_a_full_branch_holds_back_the_rest_of_a_split():
    blocks = [SUPPLY, machine("M", 10), buffer("B", 2), machine("Slow", 1), buffer("Rest"), OUT]
    wires = [*chain("Supply", "M", "Rest"), wire("M", "B", share=0.3), *chain("B", "Slow", "Out")]
    found = run(blocks, wires)  # B gains 2 a minute, and is full at 1.
    assert found["Rest"]["level"] == approx(0.7 * (10 + 9 / 0.3))
    assert found["M"]["blocked"] == approx(0.9 * 2 / 3)


def test_a_full_store_shares_its_room_by_capacity_and_passes_on_what_is_not_wanted():
    blocks = [feed(6, "A"), feed(2, "B"), feed(0.5), machine("C", 20), buffer("Z", 0), machine("M", 4.5), OUT]
    wires = [wire("A", "Z"), wire("B", "Z"), *chain("Feed", "C", "Z", "M", "Out")]
    found = run(blocks, wires)
    assert rates(found, "A", "B", "C") == approx([3, 1, 0.5])
    assert (found["A"]["lost"], found["C"]["starved"]) == approx((30, 0.975))


@pytest.mark.parametrize("after", [3, 3.000001, 100])
def test_parallel_machines_between_two_zero_buffers_share_by_capacity(after):
    blocks = [feed(3), buffer("In", 0), machine("A", 4), machine("B", 2), buffer("Z", 0), machine("M", after), OUT]
    found = run(blocks, [*chain("Feed", "In", "A", "Z", "M", "Out"), *chain("In", "B", "Z")])
    assert rates(found, "A", "B") == approx([2, 1], rel=1e-12)


def test_assembly_goes_at_the_pace_of_its_scarcest_input():
    blocks = [feed(8, "Legs"), feed(5, "Tops"), buffer("L"), buffer("T"), machine("Join", 4), OUT]
    found = run(blocks, [wire("Legs", "L"), wire("L", "Join", quantity=4), *chain("Tops", "T", "Join", "Out")])
    assert (found["Out"]["total"], found["T"]["level"], found["Join"]["starved"]) == approx((20, 30, 0.5))


@pytest.mark.parametrize("capacity", [None, 0, 3])
@pytest.mark.parametrize("back", [0.2, 0.99])
def test_rework_through_empty_stores(capacity, back):
    blocks = [feed(1), buffer("B", capacity), machine("M", 200), machine("Fix", 150), OUT]
    found = run(blocks, [*chain("Feed", "B", "M", "Out"), wire("M", "Fix", share=back), wire("Fix", "B")])
    assert rates(found, "M", "Out") == approx([1 / (1 - back), 1], rel=1e-12)
    assert found["M"]["blocked"] == found["Fix"]["blocked"] == 0


def test_rework_into_a_full_store_does_not_choke_the_line_and_the_feeds_share_what_is_left():
    blocks = [feed(30, "A"), feed(10, "C"), buffer("B", 2, initial=2), machine("M", 5), machine("Fix", 1), OUT]
    wires = [wire("A", "B"), *chain("C", "B", "M", "Out"), wire("M", "Fix", share=0.2), wire("Fix", "B")]
    assert rates(run(blocks, wires), "M", "Fix", "A", "C") == approx([5, 1, 3, 1], rel=1e-12)


def test_a_split_that_its_assembly_cannot_match_comes_to_a_stop():
    blocks = [SUPPLY, machine("Cut", 10), buffer("A", 4), buffer("B", 4), machine("Join", 10), OUT]
    wires = [*chain("Supply", "Cut", "A", "Join", "Out"), wire("Cut", "B", share=0.6), wire("B", "Join")]
    assert run(blocks, wires)["Out"]["total"] == approx(8)  # B gains 2 a minute while 4 are made.


def test_a_rigid_chain_is_blocked_before_its_slowest_machine_and_starved_after():
    found = run([SUPPLY, *(machine(f"M{i}", rate) for i, rate in enumerate([4, 2, 1, 2, 4])), OUT])
    assert [found[f"M{i}"]["blocked"] for i in range(5)] == approx([0.75, 0.5, 0, 0, 0])
    assert [found[f"M{i}"]["starved"] for i in range(5)] == approx([0, 0, 0, 0.5, 0.75])


@pytest.mark.parametrize(("first", "last", "cause"), [(10, 1, "blocked"), (2, 10, "starved")])
def test_branches_that_meet_again_know_which_end_holds_them(first, last, cause):
    blocks = [
        SUPPLY,
        machine("Cut", first),
        machine("A", 4),
        machine("B", 4),
        machine("Join", 4),
        machine("Pack", last),
    ]
    found = run([*blocks, OUT], [*chain("Supply", "Cut", "A", "Join", "Pack", "Out"), *chain("Cut", "B", "Join")])
    assert [found[name][cause] for name in ("A", "B", "Join")] == approx([0.75] * 3)


def test_cards_limit_what_is_stored_and_with_none_nothing_moves():
    result = solve(netlist(case("conwip"), "flow", until=10))
    assert (result.blocks["B1"]["level"], result.blocks["Out"]["throughput"]) == approx((4, 10 / 3))
    assert "cards limit only" in result.notes[0].text
    assert (result.notes[0].kind, result.notes[0].blocks) == (Kind.APPROXIMATION, (("Cards",),))
    assert figures(set_value(case("conwip"), "Cards.count", "0"), "flow", until=10)["Out"]["total"] == 0


@pytest.mark.parametrize(("pallets", "rate"), [(0, 0), (1, 2)])
def test_a_closed_loop_runs_only_if_something_is_in_it(pallets, rate):
    blocks = [buffer("A", initial=pallets), machine("M", 3), buffer("B"), machine("N", 2)]
    assert run(blocks, chain("A", "M", "B", "N", "A"))["N"]["throughput"] == approx(rate)


def test_a_capacitor_keeps_room_for_its_machines_and_says_so():
    blocks = [feed(9), block("WIP", "capacitor", capacity=5), block("M", "transistor", k=3, te=1), OUT]
    assert run(blocks)["WIP"]["level"] == 2
    assert "WIP: no fluid stays on a machine" in notes(blocks)


def test_unlimited_ends_and_machines_that_take_no_time_move_material_at_once():
    instant = block("Move", "transistor", te=0, control={"steps": [[0, 0], [4, 1]]})
    sales = block("Sales", "demand", rate="unlimited")
    found = run([SUPPLY, buffer("A", 5), instant, buffer("B", 7), machine("M", 1), buffer("C", initial=2), sales])
    assert [found[name]["total"] for name in ("Supply", "Move", "Sales")] == approx([18, 13, 8])
    assert [found[name]["mean_level"] for name in "ABC"] == approx([5, 4.2, 0])
    assert (found["Move"]["off"], found["Move"]["blocked"]) == approx((0.4, 0.6))


def test_a_loop_that_takes_no_time_names_its_blocks():
    blocks = [buffer("A", initial=1), block("X", "transistor", te=0), buffer("B"), block("Y", "transistor", te=0)]
    with pytest.raises(InputError, match=r"X, Y.*no time"):
        run(blocks, chain("A", "X", "B", "Y", "A"))


def test_a_waiting_source_and_a_backlog_catch_up():
    source = feed({"steps": [[0, 3], [2, 0]]}, when_full="wait")
    blocks = [source, machine("M", 1), buffer("B"), block("Sales", "demand", rate=2, when_empty="backlog")]
    expected = {"total": 4, "throughput": 1, "lost": 0, "backlog": 2, "wait_mean": 2.5}
    assert run(blocks, until=4)["Feed"] == approx(expected)
    expected = {"total": 6, "throughput": 0.6, "lost": 0, "backlog": 14, "wait_mean": 58 / 6}
    assert run(blocks)["Sales"] == approx(expected)


@pytest.mark.parametrize(("clock", "down"), [("time", 3), ("work", 1)])
def test_a_work_clock_runs_at_the_busy_share(clock, down):
    found = run([feed(1), machine("M", 4, failures={"mtbf": 2, "mttr": 1, "clock": clock}), OUT])
    assert found["M"]["down"] * 10 == approx(down)


def test_times_equal_but_for_rounding_are_one_instant():
    blocks = [feed({"steps": [[0, 1], [0.1, 0], [0.3, 1]]}), buffer("B", initial=0.2), machine("M", 1), OUT]
    assert run(blocks, until=1)["B"]["p_empty"] == approx(0.7)


def test_a_stepwise_formula_is_exact_and_needs_no_note():
    blocks = [feed("if(t > 2.5, floor(t), 0)"), OUT]
    assert run(blocks)["Out"]["total"] == approx(1 + sum(range(3, 10)), rel=1e-14)
    assert not notes(blocks)


def test_a_continuous_formula_is_approximated_with_a_note():
    blocks = [feed("1 + sin(40 * t)"), machine("M", 1), OUT]
    assert run(blocks, until=math.pi)["Out"]["total"] == approx(math.pi - 1, rel=1e-4)
    assert "Feed: a value that varies continuously" in notes(blocks)


def test_a_threshold_on_a_level_holds_it_there():
    blocks = [SUPPLY, machine("M", 4, control="if(B > 5, 0, 1)"), buffer("B"), machine("N", 1), OUT]
    found = run(blocks)
    assert found["B"]["level"] == approx(5, rel=2e-3)
    assert found["M"]["off"] == approx(1 - 15 / 40, rel=2e-3)
    assert "M: a formula of levels is approximated" in notes(blocks)


def test_random_times_use_their_means_with_a_note():
    blocks = [
        feed(3, arrivals="poisson"),
        buffer("B"),
        block("M", "transistor", te=exponential(0.4), transfer=0.1),
        OUT,
    ]
    assert run(blocks)["B"]["level"] == approx(10)
    assert "M: random processing times" in notes(blocks)
    assert "Feed: random arrivals" in notes(blocks)


def test_a_level_network_is_refused_with_an_engine_that_can():
    with pytest.raises(Refusal, match="markov"):
        figures(case("two-levels"), "flow")


def changed(drawing, at, target, value, until):
    running = Run(netlist(drawing, "flow", until=until))
    running.advance(at)
    running.change(netlist(set_value(drawing, target, value), "flow", until=until), target)
    running.advance(until)
    return running.result().blocks


def test_a_store_made_smaller_than_its_level_takes_nothing_in_and_loses_nothing():
    drawing = diagram([SUPPLY, machine("M", 3), buffer("B", 10), machine("N", 1), OUT])
    found = changed(drawing, 4, "B.capacity", "5", 10)  # It holds 8, and M stands until 7.
    assert (found["M"]["total"], found["B"]["level"], found["B"]["p_full"]) == approx((15, 5, 0.6))


def test_cards_that_are_out_are_withdrawn_as_they_come_back():
    found = changed(case("conwip"), 3, "Cards.count", "1", 6)
    assert (found["B1"]["level"], found["Out"]["total"], found["M1"]["total"]) == approx((1, 20, 21))


def test_a_new_time_between_failures_acts_at_once():
    def drawing(mtbf):
        return diagram([SUPPLY, machine("M", 1, failures={"mtbf": mtbf, "mttr": 100}), OUT])

    running = Run(netlist(drawing(8), "flow", until=10))
    running.advance(4)
    running.change(netlist(drawing(2), "flow", until=10), "mtbf")
    running.advance(10)
    assert running.result().blocks["Out"]["total"] == approx(5)


def test_a_step_goes_to_the_next_critical_time():
    running, seen = Run(netlist(case("fill-and-drain"), "flow", until=30)), []
    for _ in range(4):
        running.step()
        seen.append((running.time, running.engine.read().movers[0, m.MODE]))
    assert seen == [(4, 0), (10, 1), (14, 1), (15, 0)]
