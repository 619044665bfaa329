"""The rules for whole parts, each as a small story worked out beforehand."""

import math

import pytest

from solver.diagram.problems import InputError
from solver.engine.interface import Refusal
from solver.engine.notes import Kind, Note
from solver.run.driver import solve
from tests.building import block, case, chain, diagram, exponential, figures, netlist, wire
from tests.solver.devs.watching import OUT, SUPPLY, events_of, machine, times_of, watched


def test_the_longest_idle_machine_gets_the_next_part():
    blocks = [block("Feed", "source", rate=1), block("B", "buffer"), machine("A", 1.5), machine("Z", 0.25), OUT]
    result = watched(blocks, [*chain("Feed", "B", "A", "Out"), *chain("B", "Z", "Out")], until=6.9)
    assert times_of(result, "A") == [2.5, 5.5]  # At 3, Z has been idle since 2.25 and A only since 2.5.
    assert times_of(result, "Z") == [2.25, 3.25, 5.25, 6.25]


def test_the_longest_blocked_part_moves_first():
    blocks = [SUPPLY, block("More", "source", rate="unlimited"), machine("A", 3), machine("Z", 2)]
    blocks += [block("B", "buffer", capacity=1, initial=1), block("Shop", "demand", rate=0.1)]
    result = watched(blocks, [*chain("Supply", "A", "B", "Shop"), *chain("More", "Z", "B")], until=45)
    assert times_of(result, "Z", "done") == [0, 10, 30]
    assert times_of(result, "A", "done") == [0, 20, 40]


def test_an_assembly_takes_straight_from_several_blocked_machines():
    blocks = [SUPPLY, block("More", "source", rate="unlimited"), machine("Legs", 2, k=4), machine("Top", 5)]
    wires = [*chain("Supply", "Legs"), wire("Legs", "Join", quantity=4), *chain("More", "Top", "Join", "Out")]
    result = watched([*blocks, machine("Join", 1), OUT], wires, until=20)
    assert times_of(result, "Join") == [6, 11, 16]
    assert result.blocks["Legs"]["blocked"] == pytest.approx(0.6)
    assert result.blocks["Legs"]["total"] == 16


def test_a_capacitor_is_a_buffer_that_also_counts_the_machines():
    def line(store):
        feed = block("Feed", "source", rate=3, arrivals="poisson")
        blocks = [feed, machine("A", exponential(0.3)), store, machine("B", exponential(1), k=3), machine("C", 0.4)]
        return figures(diagram([*blocks, OUT]), "devs", until=2000)

    wip, waiting = line(block("S", "capacitor", capacity=5)), line(block("S", "buffer", capacity=2))
    assert all(wip[name] == pytest.approx(waiting[name]) for name in ("Feed", "A", "B", "C", "Out"))
    on_machines = 3 * (wip["B"]["busy"] + wip["B"]["blocked"])
    assert wip["S"]["mean_level"] == pytest.approx(waiting["S"]["mean_level"] + on_machines)


def test_ties_hold_after_millions_of_events():
    """Each part needs 0.1 + 0.2, and meets the next arrival 0.3 later only if the sums do not drift."""
    blocks = [block("Feed", "source", interarrival=0.3), block("WIP", "cards", count=1)]
    blocks += [machine("A", 0.1), machine("B", 0.2), OUT]
    found = figures(diagram(blocks, [*chain("Feed", "A", "B", "Out"), *chain("B", "WIP", "A")]), "devs", until=600_000)
    assert (found["Feed"]["total"], found["Feed"]["lost"], found["Out"]["total"]) == (2_000_000, 0, 1_999_999)


def test_a_part_that_ends_with_its_shift_is_never_left_over():
    shifts = {"steps": [[0, 1], [0.3, 0]], "repeat": 0.7}
    found = figures(diagram([SUPPLY, machine("M", 0.1, control=shifts), OUT]), "devs", until=70_000.35)
    assert found["Out"]["total"] == 3 * 100_001


def test_a_work_clock_stands_while_the_machine_is_starved():
    failures = {"mtbf": 2.5, "mttr": 1, "clock": "work"}
    result = watched([block("Feed", "source", rate=0.25), machine("M", 1, failures=failures), OUT], until=22)
    assert events_of(result, "M", "mode") == [(12.5, "down"), (13.5, "up"), (21, "down"), (22, "up")]
    assert times_of(result, "M") == [5, 9, 14, 17, 21]


def test_a_part_of_no_work_waits_at_a_machine_that_is_off():
    door = machine("Door", 0, control="t >= 2.5")
    result = watched([block("Feed", "source", rate=1), block("B", "buffer"), door, OUT], until=3)
    assert times_of(result, "Door") == [2.5, 2.5, 3]


@pytest.mark.parametrize(
    ("rate", "time_of_part"),
    [
        ("2 * t", math.sqrt),
        ({"points": [[0, 0], [10, 20]]}, math.sqrt),
        ("exp(t)", lambda n: math.log(n + 1)),
        ("sqrt(t)", lambda n: (1.5 * n) ** (2 / 3)),
        ("max(0, t - 1)", lambda n: 1 + math.sqrt(2 * n)),
        ("if(t < 2, t, 4)", lambda n: math.sqrt(2 * n) if n <= 2 else 2 + (n - 2) / 4),
    ],
)
def test_an_even_source_follows_the_integral_of_its_rate(rate, time_of_part):
    arrivals = times_of(watched([block("Feed", "source", rate=rate), OUT], until=5), "Feed")
    assert arrivals == pytest.approx([t for t in map(time_of_part, range(1, 200)) if t <= 5], rel=1e-10)


def test_a_wavy_rate_loses_nothing_over_many_periods():
    found = figures(diagram([block("Feed", "source", rate="3 + 3 * sin(2 * pi * t)"), OUT]), "devs", until=5000)
    assert found["Out"]["total"] == 15_000


def test_a_smooth_control_slows_a_part_and_counts_as_off_at_zero():
    result = watched([SUPPLY, machine("M", 1.5, control="max(0, sin(t))"), OUT], until=4 * math.pi)
    assert times_of(result, "M") == pytest.approx([2 * math.pi / 3, 2.5 * math.pi], rel=1e-10)
    assert result.blocks["M"]["off"] == pytest.approx(0.5, abs=1e-6)


def test_a_jump_in_time_moves_with_the_level_that_it_is_compared_with():
    blocks = [block("Feed", "source", rate="t > 3 * Out"), OUT]
    assert times_of(watched(blocks, until=11), "Feed") == pytest.approx([1, 4, 7, 10])


def test_a_control_follows_a_level_and_the_time_together():
    blocks = [block("WIP", "capacitor", initial=3), machine("M", 1, control="WIP * t"), OUT]
    expected = [math.sqrt(2 * sum(1 / level for level in range(3, left, -1))) for left in (2, 1, 0)]
    assert times_of(watched(blocks, until=3), "M") == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("te", "mean", "square"),
    [
        ({"dist": "erlang", "mean": 1, "phases": 3}, 1, 4 / 3),
        ({"dist": "lognormal", "mean": 1, "cv": 0.5}, 1, 1.25),
        ({"dist": "uniform", "low": 0, "high": 2}, 1, 4 / 3),
        ({"dist": "empirical", "values": [0, 0.5, 2.5]}, 1, 6.5 / 3),
    ],
)
def test_the_queue_has_the_length_of_pollaczek_and_khinchine(te, mean, square):
    feed = block("Feed", "source", rate=0.5, arrivals="poisson")
    found = figures(diagram([feed, block("B", "buffer"), machine("M", te), OUT]), "devs", until=600_000)
    assert found["B"]["mean_level"] == pytest.approx(0.25 * square / (2 * (1 - 0.5 * mean)), rel=0.03)


def test_very_many_machines_hold_a_poisson_crowd():
    feed = block("Feed", "source", rate=50_000, arrivals="poisson")
    blocks = [feed, block("WIP", "capacitor"), machine("M", exponential(1), k=100_000), OUT]
    expected = 50_000 * (1 - math.exp(-3))
    assert figures(diagram(blocks), "devs", until=3)["WIP"]["level"] == pytest.approx(expected, abs=4 * expected**0.5)


def test_an_unlimited_source_fills_a_huge_store_at_once():
    found = figures(diagram([SUPPLY, block("B", "buffer", capacity=1e9), machine("M", 1), OUT]), "devs", until=10)
    assert (found["Supply"]["total"], found["B"]["level"]) == (1e9 + 11, 1e9)


def test_an_unlimited_source_waits_for_the_wire_that_it_drew():
    wires = [wire("Supply", "Fast", share=0.8), *chain("Supply", "Slow", "Out"), *chain("Fast", "Out")]
    found = figures(diagram([SUPPLY, machine("Fast", 0.01), machine("Slow", 1), OUT], wires), "devs", until=5000)
    assert found["Fast"]["total"] / found["Slow"]["total"] == pytest.approx(4, rel=0.06)


def test_the_time_in_an_mm1_queue_is_exponential():
    blocks = [block("Feed", "source", rate=1, arrivals="poisson"), block("B", "buffer"), machine("M", exponential(0.5))]
    system = solve(netlist(diagram([*blocks, OUT]), "devs", until=500_000)).system
    assert system["time_in_system_mean"] == pytest.approx(1, rel=0.015)
    for percent in (50, 90, 95, 99):
        assert system[f"time_in_system_p{percent}"] == pytest.approx(-math.log(1 - percent / 100), rel=0.025)


def test_an_assembly_is_as_old_as_its_oldest_part_and_the_warm_up_is_left_out():
    blocks = [block("Feed", "source", rate=1), block("B", "buffer", initial=10), machine("Box", 0.125)]
    wires = [*chain("Feed", "B"), wire("B", "Box", quantity=2), *chain("Box", "Out")]
    system = watched([*blocks, OUT], wires, until=50, warmup=5).system
    assert (system["time_in_system_mean"], system["time_in_system_p50"]) == (1.125, 1.125)


def test_a_queue_too_long_to_time_each_part_still_gives_the_mean():
    result = watched([block("Feed", "source", rate=4), block("B", "buffer"), machine("M", 1), OUT], until=400_000)
    assert result.blocks["B"]["level"] == 1_200_000
    assert result.system["time_in_system_mean"] == pytest.approx(0.75 * 200_000, rel=1e-4)
    assert [note.kind for note in result.notes] == [Kind.APPROXIMATION]


def test_a_fractional_capacity_is_rounded_down_with_a_note():
    result = watched([SUPPLY, block("B", "buffer", capacity=2.7), machine("M", 1), OUT], until=1)
    assert result.blocks["B"]["level"] == 2
    assert result.notes == (
        Note(Kind.APPROXIMATION, "B: parts are whole, so its capacity of 2.7 counts as 2.", (("B",),)),
    )


def test_a_loop_that_takes_no_time_names_its_blocks_and_no_others():
    blocks = [block("Rack", "buffer", initial=1), machine("A", 0), machine("B", 0), SUPPLY, machine("Other", 1), OUT]
    with pytest.raises(InputError, match="a loop through A, B and Rack takes no time"):
        watched(blocks, [*chain("Rack", "A", "B", "Rack"), *chain("Supply", "Other", "Out")], until=1)


def test_a_formula_with_no_value_names_its_block():
    with pytest.raises(InputError, match="Feed: its formula has no finite value"):
        watched([block("Feed", "source", rate="1 / B"), block("B", "buffer")], until=1)


@pytest.mark.parametrize(
    ("drawing", "settings", "words"),
    [
        (case("two-levels"), {}, "level network.*markov"),
        (case("mm1"), {"steady": True}, "long run.*markov"),
        (diagram([SUPPLY, machine("M", 1), OUT], [wire("Supply", "M", quantity=0.5), wire("M", "Out")]), {}, "M:.*ode"),
    ],
)
def test_a_refusal_names_a_block_and_another_engine(drawing, settings, words):
    with pytest.raises(Refusal, match=words) as refusal:
        solve(netlist(drawing, "devs", **settings))
    assert refusal.value.problems[0].block
