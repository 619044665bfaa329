"""Scenarios, the tornado and the curve against WIP, against closed forms."""

from dataclasses import replace

import pytest

from solver.diagram.problems import InputError
from solver.export import decisions
from solver.study.optimize.problem import Range
from solver.study.scenarios import compare_scenarios
from solver.study.tornado import tornado
from solver.study.wip_curve import wip_curve
from tests.building import block, chain, diagram, exponential, wire
from tests.commands import wipscope
from tests.solver.study.lines import queue


def with_scenarios(drawing, measures=None, **changes):
    scenarios = tuple({"name": name, "set": values} for name, values in changes.items())
    return replace(drawing, scenarios=scenarios, measures=measures or {})


def test_scenarios_keep_their_places_and_the_base_comes_last():
    found = wipscope("scenarios", "changeovers").json()
    assert [each["name"] for each in found] == ["Shortest first", "Least set-up first", "Base"]
    assert [each["system"]["makespan"] for each in found] == [51, 49, 54]
    assert found[1]["set"] == {"Queue.discipline": "least_setup"} and found[2]["base"] and not found[2]["set"]
    assert found[1]["differences"]["system.makespan"] == {"difference": -5, "half_width": 0, "verdict": "better"}


def test_paired_differences_cover_the_closed_form_and_get_their_verdicts():
    line = with_scenarios(
        queue(0.5).with_run(engine="devs", until=2000, warmup=100, replications=10),
        {"Rent": "3*system.wip"},
        Faster={"Server.te.mean": 0.9},
        Slower={"Server.te.mean": 1.2},
        Same={"Queue.capacity": 1000},
    )
    found = compare_scenarios(line, workers=1)
    faster, slower, same = found.others
    gap, verdict = faster.differences["system.wip"]
    assert abs(gap.mean - (0.45 / 0.55 - 1)) < 1.5 * gap.half_width < found.base.figures["system.wip"].half_width
    assert (verdict, faster.verdict, slower.verdict, same.verdict) == ("better", "better", "worse", "same")
    assert faster.differences["Rent"].verdict == "lower" and faster.sentence.startswith("Faster: Rent is lower by")
    assert slower.differences["system.throughput"].verdict == "too close to call"
    assert list(faster.result.measures) == ["Rent"]
    assert found.as_json() == compare_scenarios(line, workers=3).as_json()


def test_one_run_gives_no_verdict_and_a_growing_queue_is_said():
    line = with_scenarios(queue(0.5).with_run(engine="devs", until=500), Base={"Feed.rate": 1.5})
    found = compare_scenarios(line, workers=1)
    assert found.base.name == "Base (as drawn)" and found.others[0].verdict == "unknown"
    assert "in one run" in found.sentence and "grows without end in this scenario" in found.sentence


def test_a_refused_scenario_keeps_its_place_and_a_wrong_value_names_it():
    line = queue(0.5).with_run(engine="markov", steady=True)
    found = compare_scenarios(with_scenarios(line, Flood={"Feed.rate": 2}, Calm={"Feed.rate": 0.2}), workers=1)
    assert found.as_json()[0].keys() == {"name", "set", "refused", "base"} and found.others[1].verdict == "mixed"
    assert decisions.scenario_rows(found)[0] == ["Figure", "Base", "Flood", "Calm"]
    with pytest.raises(InputError, match='"None": Server: k'):
        compare_scenarios(with_scenarios(line, **{"None": {"Server.k": 0}}))
    with pytest.raises(InputError, match="no scenarios"):
        compare_scenarios(line)


def test_a_tornado_has_the_closed_forms_changes_widest_first():
    line = queue(0.5).with_run(engine="markov", steady=True)
    found = tornado(line, "system.cycle_time", workers=1)
    assert found.base.mean == pytest.approx(2)
    assert [bar.target for bar in found.bars] == ["Server.k", "Server.te.mean", "Feed.rate"]
    changes = [end.change.mean for bar in found.bars for end in (bar.low, bar.high)]
    assert changes == pytest.approx(
        [0, 16 / 15 - 2, 0.9 / 0.55 - 2, 1.1 / 0.45 - 2, 1 / 0.55 - 2, 1 / 0.45 - 2], abs=1e-6
    )
    assert found.sentence.startswith("Server.k matters most: at 2, cycle time falls by 0.9333 min")


def test_a_random_tornado_has_intervals_and_flags_a_growing_queue():
    line = queue(0.5).with_run(engine="devs", until=1000, warmup=50, replications=8)
    [bar] = tornado(line, "system.wip", [Range("Feed.rate", 0.4, 1.2)], workers=1).bars
    assert abs(bar.low.change.mean - (0.4 / 0.6 - 1)) < 2 * bar.low.change.half_width < 0.3
    assert not bar.low.remark and "grows without end" in bar.high.remark


def conwip(time):
    stations = [each for n in range(4) for each in (block(f"B{n}", "buffer"), block(f"M{n}", "transistor", te=time))]
    blocks = [block("Feed", "source", rate="unlimited"), *stations[1:], block("Out", "ground")]
    wires = [*chain(*(each["name"] for each in blocks)), wire("Cards", "M0"), wire("M3", "Cards")]
    return diagram([*blocks, block("Cards", "cards", count=3)], wires)


def test_a_balanced_exponential_conwip_line_is_the_practical_worst_case():
    found = wip_curve(conwip(exponential(2)).with_run(engine="markov", steady=True), values=[1, 2, 4, 7], workers=1)
    assert (found.bottleneck_rate, found.raw_time, found.critical_wip) == pytest.approx((0.5, 8, 4))
    for cards, wip, throughput, time in found.points:
        assert wip.mean == pytest.approx(cards)
        assert (throughput.mean, time.mean) == pytest.approx((0.5 * cards / (cards + 3), 8 + 2 * (cards - 1)))
        assert (throughput.mean, time.mean) == pytest.approx(found.practical_worst(cards))
    assert "about the practical worst case" in found.sentence


def test_a_conwip_line_with_fixed_times_is_the_best_case():
    found = wip_curve(conwip(2).with_run(engine="devs", until=900, warmup=100), workers=1)
    assert [point.value for point in found.points] == list(range(1, 17))
    for cards, _, throughput, time in found.points:
        assert (throughput.mean, time.mean) == pytest.approx((min(cards / 8, 0.5), max(8, 2 * cards)))
        assert (throughput.mean, time.mean) == pytest.approx(found.best(cards))
    assert found.worst(5) == pytest.approx((1 / 8, 40))


def test_a_release_rate_is_varied_up_to_nearly_the_bottlenecks():
    found = wip_curve(queue(3).with_run(engine="markov", steady=True), workers=1)
    assert (found.target, found.points[0].value, found.points[-1].value) == ("Feed.rate", 0.1, 0.95)
    assert [point.wip.mean for point in found.points] == pytest.approx(
        [r / (1 - r) for r, *_ in found.points], rel=1e-5
    )


def test_the_curve_keeps_to_the_line_that_has_the_cards():
    asked = ("--vary", "CONWIP cards.count=2,4", "--replications", 2)
    found = wipscope("wip-curve", "push-and-pull", *asked).json()
    assert len(found["points"]) == 2 and all(0 < each["wip"] <= 4 + 1e-9 for each in found["points"])


def test_the_curve_of_an_assembly_says_that_its_cases_are_for_stations_in_series():
    blocks, wires = [block("Join", "transistor", te=0.5), block("Out", "ground")], [wire("Join", "Out")]
    for name, rate in (("A", 1), ("B", "unlimited")):
        blocks += [block(f"In{name}", "source", rate=rate), block(name, "buffer", capacity=5)]
        wires += chain(f"In{name}", name, "Join")
    drawing = diagram(blocks, wires).with_run(engine="devs", until=50)
    assert any("in series" in note.text for note in wip_curve(drawing, "InA.rate", [1], workers=1).notes)
    alone = queue(0.5, capacity=5).with_run(engine="devs", until=50)
    assert not any("in series" in note.text for note in wip_curve(alone, "Feed.rate", [0.5], workers=1).notes)
