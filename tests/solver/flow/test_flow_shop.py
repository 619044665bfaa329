"""Small shops whose answers were worked out by hand, or are closed forms."""

import math

import pytest
from pytest import approx

from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.engine.progress import Progress
from solver.flow.milp.sizing import least_capacities
from solver.run.driver import Run, solve
from tests.building import block, chain, diagram, exponential, figures, netlist, wire

SUPPLY, OUT = block("Supply", "source", rate="unlimited"), block("Out", "ground")


def exactly(value):
    return approx(value, rel=1e-10, abs=1e-10)


def steps(*rows, **more):
    return {"steps": [list(row) for row in rows], **more}


def machine(name, te=1, **values):
    return block(name, "transistor", te=te, **values)


def run(blocks, wires=None, until=100, **settings):
    return figures(diagram(blocks, wires), "flow", until=until, **settings)


def test_a_delay_gives_back_each_rate_and_each_lump_after_its_time():
    feed = block("Feed", "source", rate=steps((0, 2), (5, 0)))
    blocks = [feed, block("B", "buffer", initial=3), block("Dry", "delay", time=10), OUT]
    found = run(blocks, until=12)
    assert (found["Out"]["total"], found["Dry"]["level"]) == exactly((7, 6))
    assert found["Dry"]["mean_level"] == exactly((30 + 25 + 70 - 4) / 12)


def test_a_conveyor_lets_in_its_capacity_in_each_of_its_times():
    found = run([SUPPLY, block("Belt", "conveyor", time=10, capacity=5), OUT], until=1e6)
    assert (found["Supply"]["total"], found["Out"]["total"], found["Belt"]["level"]) == exactly((5e5, 5e5 - 5, 5))


@pytest.mark.parametrize(("accumulating", "lost", "level"), [(True, 5, 10), (False, 15, 10)])
def test_only_a_belt_that_accumulates_takes_more_while_its_exit_is_stopped(accumulating, lost, level):
    belt = block("Belt", "conveyor", time=10, capacity=20, accumulating=accumulating)
    found = run(
        [block("Feed", "source", rate=1), belt, machine("M", 0.1, control=steps((0, 1), (20, 0), (35, 1))), OUT]
    )
    assert (found["Feed"]["lost"], found["Belt"]["level"]) == exactly((lost, level))
    assert found["Out"]["total"] == exactly(100 - lost - level)


def test_a_belt_that_is_slowed_packs_what_enters_more_closely():
    # From 10 it moves at half speed and is loaded in full. That load arrives at 30, and slows it to a quarter.
    belt = block("Belt", "conveyor", time=10, capacity=20, accumulating=False)
    found = run([block("Feed", "source", rate=1), belt, machine("M", 2), OUT], until=40)
    assert (found["Feed"]["lost"], found["Belt"]["level"], found["Out"]["total"]) == exactly((5, 20, 15))


def test_cards_round_a_delay_set_the_throughput_by_littles_law():
    blocks = [SUPPLY, machine("A", 0.1), block("Trip", "delay", time=4), machine("Z", 0.1), OUT]
    wires = [*chain("Supply", "A", "Trip", "Z", "Out"), *chain("Z", "Cards", "A")]
    found = run([*blocks, block("Cards", "cards", count=6)], wires, until=402, warmup=2)
    assert (found["Out"]["throughput"], found["Trip"]["mean_level"]) == exactly((1.5, 6))


def test_a_long_delay_keeps_every_step_of_a_short_table():
    feed = block("Feed", "source", rate=steps((0, 3), (1, 0), repeat=2))
    found = run([feed, block("Sea", "delay", time=1000), OUT], until=1500.5)
    assert (found["Out"]["total"], found["Sea"]["level"]) == exactly((751.5, 1500))


def test_a_delay_that_is_shortened_during_a_run_loses_nothing():
    drawing = diagram([block("Feed", "source", rate=1, limit=8), block("Dry", "delay", time=10), OUT])
    running = Run(netlist(drawing, "flow", until=9))
    running.advance(6)
    running.change(netlist(set_value(drawing, "Dry.time", "5"), "flow", until=9), "shorter")
    running.advance(9)  # The first 6 arrive from 8 to 11.
    found = running.result().blocks
    assert (found["Feed"]["total"], found["Out"]["total"], found["Dry"]["level"]) == exactly((8, 2, 6))


def test_each_kind_of_failure_has_a_clock_that_stops_while_the_machine_is_down():
    kinds = [
        {"name": "jam", "mtbf": 10, "mttr": 1},
        {"name": "wear", "mtbf": 10, "mttr": 3, "clock": "work"},
        {"name": "tool", "mtbf": 40, "mttr": 5, "clock": "parts"},
    ]
    # Half busy, so in 40 of up time there are 4 jams, 2 repairs for wear and 1 change of tool.
    found = run([block("Feed", "source", rate=1), machine("M", 0.5, failures=kinds), OUT], until=55 * 20)
    assert [found["M"][key] for key in ("down", "busy", "throughput")] == exactly([15 / 55, 20 / 55, 40 / 55])


def looms(k, count, **values):
    failures = {"mtbf": exponential(10), "mttr": exponential(4), "each": True} | values
    blocks = [SUPPLY, machine("Looms", k=k, failures=failures), OUT, block("Fitters", "operators", count=count)]
    return blocks, [*chain("Supply", "Looms", "Out"), wire("Fitters", "Looms", **{"for": ["repair"]})]


@pytest.mark.parametrize("clock", ["time", "work"])
def test_machines_that_share_fitters_follow_the_machine_interference_model(clock):
    weights = [1.0]
    for down in range(5):
        weights.append(weights[-1] * (5 - down) * 0.4 / min(down + 1, 2))
    mean_down = sum(down * weight for down, weight in enumerate(weights)) / sum(weights)
    found = run(*looms(5, 2, clock=clock), until=3e5)
    assert found["Looms"]["down"] == approx(mean_down / 5, rel=0.01)
    assert found["Fitters"]["mean_busy"] == approx((5 - mean_down) * 0.4, rel=0.01)


def test_machines_that_fail_together_are_repaired_in_turn():
    found = run(*looms(3, 1, mtbf=10, mttr=2), until=20)
    assert (found["Out"]["total"], found["Fitters"]["busy"]) == exactly((60 - 2 - 4 - 6, 0.3))


def two_and_a_fitter(priorities=({}, {}), **fitter):
    blocks, wires = [OUT, block("Fitter", "operators", **({"count": 1} | fitter))], []
    for name, mtbf, priority in zip("AB", (0.3, 0.1 + 0.2), priorities, strict=True):
        blocks += [block(f"S{name}", "source", rate="unlimited"), machine(name, failures={"mtbf": mtbf, "mttr": 4})]
        wires += [*chain(f"S{name}", name, "Out"), wire("Fitter", name, **{"for": ["repair"]}, **priority)]
    return blocks, wires


def test_the_lowest_priority_is_repaired_first_though_rounding_makes_it_ask_last():
    found = run(*two_and_a_fitter(({"priority": 2}, {"priority": 1})), until=5)
    assert (found["A"]["total"], found["B"]["total"]) == exactly((0.3, 0.6))


@pytest.mark.parametrize(("rule", "made", "on_duty"), [("finish", 0.6, 6.3), ("pause", 0.3, 4)])
def test_at_the_end_of_a_shift_a_repair_is_finished_or_paused(rule, made, on_duty):
    found = run(*two_and_a_fitter(count=steps((0, 1), (2, 0), (6, 1)), at_shift_end=rule), until=8)
    assert (found["A"]["total"], found["B"]["total"]) == exactly((made, 0.3))
    assert found["Fitter"]["busy"] == exactly((on_duty - 0.3) / on_duty)


def test_a_repair_goes_on_across_a_change_of_the_number_of_fitters():
    drawing = diagram(*looms(3, 1, mtbf=10, mttr=2))
    running = Run(netlist(drawing, "flow", until=20))
    running.advance(11)
    running.change(netlist(set_value(drawing, "Fitters.count", "3"), "flow", until=20), "more")
    running.advance(20)
    assert running.result().blocks["Out"]["total"] == exactly(60 - 2 - 3 - 3)


def test_machines_outside_a_table_for_k_are_off():
    found = run([SUPPLY, machine("M", k=steps((0, 4), (10, 1)), failures={"mtbf": 15, "mttr": 10}), OUT], until=20)
    assert [found["M"][key] for key in ("total", "busy", "down", "off")] == exactly([45, 45 / 80, 5 / 80, 30 / 80])


def test_yield_and_makes_scale_what_goes_on_in_every_method():
    failures = {"mtbf": exponential(9), "mttr": exponential(1)}
    cut = machine("Cut", 0.5, load=0.25, unload=0.25, makes=4, failures=failures, **{"yield": 0.75})
    blocks = [SUPPLY, cut, block("B", "buffer", capacity=0), machine("Pack", 0.1), OUT]
    assert run(blocks, steady=True)["Out"]["throughput"] == exactly(2.7)
    for method in ("iterate", "milp"):
        found = run(blocks, method=method)
        worked = 100 * found["Cut"]["busy"]
        assert (found["Cut"]["scrapped"], found["Out"]["total"]) == approx((worked / 4, 3 * worked))


def test_a_scrapped_part_returns_its_card():
    blocks = [SUPPLY, machine("A", **{"yield": 0.5}), block("B", "buffer"), machine("Z", 4), OUT]
    wires = [*chain("Supply", "A", "B", "Z", "Out"), *chain("Z", "Cards", "A")]
    found = run([*blocks, block("Cards", "cards", count=3)], wires)
    assert (found["B"]["level"], found["Out"]["total"], found["A"]["scrapped"]) == exactly((3, 25, 28))


@pytest.mark.parametrize(
    ("source", "total", "lost"),
    [
        ({"rate": 1, "group": 4, "limit": 5}, 5, 15),
        ({"rate": 1, "group": 4, "limit": 5, "when_full": "wait"}, 20, 0),
        ({"rate": "unlimited", "limit": 7}, 7, 0),
        ({"orders": [{"time": 0, "quantity": 3}, {"time": 96, "quantity": 9}], "when_full": "wait"}, 7, 0),
    ],
)
def test_groups_limits_and_orders(source, total, lost):
    found = run([block("Feed", "source", **source), machine("M"), OUT])
    assert (found["Out"]["total"], found["Feed"]["lost"]) == exactly((total, lost))


def test_a_mix_flows_at_its_mean_times_and_each_product_has_its_share():
    products = [
        {
            "name": "Gear",
            "route": [{"at": "Lathe", "te": 1}, {"at": "Wash"}, {"at": "Lathe", "te": 0.5}, {"at": "Out"}],
        },
        {"name": "Shaft", "route": [{"at": "Lathe", "te": 2}, {"at": "Out"}]},
    ]
    blocks = [block("Feed", "source", rate=0.4, mix={"Gear": 3, "Shaft": 1}), block("Q", "buffer"), machine("Lathe")]
    drawing = diagram([*blocks, block("Wash", "delay", time=2), OUT], chain("Q", "Lathe"), products=products)
    result = solve(netlist(drawing, "flow", until=400, warmup=200))
    assert result.blocks["Lathe"]["busy"] == exactly(0.3 * 1.5 + 0.1 * 2)
    assert [result.products[name]["throughput"] for name in ("Gear", "Shaft")] == exactly([0.3, 0.1])
    assert [result.products[name]["wip"] for name in ("Gear", "Shaft")] == exactly([0.6, 0])
    assert any("one fluid" in note.text for note in result.notes)


@pytest.mark.parametrize(
    "blocks",
    [
        [SUPPLY, machine("M", 0, failures={"mtbf": 5, "mttr": 1, "clock": "parts"}), machine("Z"), OUT],
        [block("M", "source", orders=[{"time": 1}]), machine("Z"), OUT],
    ],
)
def test_what_one_fluid_cannot_stand_for_is_refused_with_its_block_and_another_engine(blocks):
    with pytest.raises(InputError, match=r"M: .*devs"):
        run(blocks)


def test_the_long_run_and_the_programs_refuse_what_only_events_solve():
    belt = block("Belt", "conveyor", time=1, capacity=9)
    drawing = diagram([SUPPLY, machine("A"), belt, block("B", "buffer", capacity=math.pi), machine("Z"), OUT])
    for settings in ({"steady": True}, {"method": "milp"}):
        with pytest.raises(InputError, match=r"Belt: .*conveyor"):
            figures(drawing, "flow", **settings)
    with pytest.raises(InputError, match=r"Belt: .*conveyor"):
        least_capacities(netlist(drawing, "flow"), ["B"], 0.5, Progress())
