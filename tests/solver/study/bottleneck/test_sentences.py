"""A verdict's words are as honest as its figures: scrap, ties, intervals, separate lines, cards and filling."""

import re

import pytest

from solver.diagram.targets import set_value
from solver.study.answer import answer
from solver.study.bottleneck.improvements import Change
from solver.study.bottleneck.what_if import what_if
from tests.building import block, chain, diagram, exponential, netlist, wire
from tests.solver.study.lines import queue, serial, two_machine_throughput

SIMULATORS = ["ode", "flow", "devs"]


def judged(drawing, engine, **settings):
    return answer(netlist(drawing, engine, **({"until": 2000} | settings)), workers=1, check=False)


def machine(name, te, **values):
    return block(name, "transistor", te=te, **values)


def with_rejects(rack, grinder):
    """Of Cut's 1 a minute, 0.3 goes to Weld, which can pass 0.25. The rest is ground up for scrap."""
    blocks = [block("Supply", "source", rate="unlimited"), machine("Cut", 1), block("Rack", "buffer", capacity=rack)]
    blocks += [machine("Weld", 4), block("Out", "ground"), block("Bin", "buffer"), machine("Grind", grinder)]
    wires = [wire("Supply", "Cut"), wire("Cut", "Rack", share=0.3), wire("Cut", "Bin", share=0.7)]
    wires += [*chain("Rack", "Weld", "Out"), *chain("Bin", "Grind", "Scrap")]
    return diagram([*blocks, block("Scrap", "ground", scrap=True)], wires, version=2)


@pytest.mark.parametrize("engine", SIMULATORS)
@pytest.mark.parametrize("rack", ["unlimited", 20])
@pytest.mark.parametrize("grinder", [0.1, 2])
def test_scrap_is_no_output(engine, rack, grinder):
    assert judged(with_rejects(rack, grinder), engine).bottleneck == "Weld"


@pytest.mark.parametrize("engine", ["ode", "flow"])
def test_what_if_gives_nothing_for_more_scrap(engine):
    options = what_if(with_rejects("unlimited", 2).with_run(engine=engine, until=400, warmup=200)).options
    gains = {(option.station, option.change): option.gain.mean for option in options}
    assert gains.pop(("Weld", Change.MACHINE)) == pytest.approx(0.05, rel=0.01)
    assert gains.pop(("Weld", Change.SPEED)) == pytest.approx(0.025, rel=0.01)
    assert max(map(abs, gains.values())) < 1e-4


def test_a_random_gain_has_an_interval_that_holds_the_closed_form():
    drawing, held = serial([exponential(1), exponential(1.5)], 2), 0
    exact = 100 * (two_machine_throughput(1, 1.1 / 1.5, 2) / two_machine_throughput(1, 1 / 1.5, 2) - 1)
    for seed in range(20):
        evidence = judged(drawing, "devs", until=30_000, seed=seed).evidence
        gain, width = re.match(r"M2 limits throughput: 10% more speed there gives (\S+) ± (\S+)%", evidence).groups()
        held += abs(float(gain) - exact) <= float(width)
    assert held >= 17


def test_equal_machines_tie():
    drawing = serial([exponential(1), exponential(1)], 2)
    exact = judged(drawing, "markov", steady=True)
    assert (exact.bottleneck, exact.verdicts[0].tied) == ("M1", ("M2",))
    assert exact.evidence.startswith("M1 and M2 tie as the bottleneck")
    results = [judged(drawing, "devs", seed=seed) for seed in range(10)]
    assert sum("too close to call" in result.evidence and bool(result.verdicts[0].tied) for result in results) >= 8


@pytest.mark.parametrize("engine", SIMULATORS)
def test_separate_lines_each_get_a_verdict(engine):
    blocks, wires = [], []
    for side, rate, times in (("A", 5, (1, 2)), ("B", 5, (0.5, 0.25)), ("C", 0.1, (1, 1))):
        row = [block(f"Feed{side}", "source", rate=rate), block(f"Q{side}", "buffer"), machine(f"{side}1", times[0])]
        row += [block(f"R{side}", "buffer", capacity=3), machine(f"{side}2", times[1]), block(f"Out{side}", "ground")]
        blocks, wires = blocks + row, wires + chain(*(each["name"] for each in row))
    found = judged(diagram(blocks, wires), engine).as_json()
    assert [(each["line"], each["limit"], each["bottleneck"]) for each in found["verdicts"]] == [
        ("FeedA", "machine", "A2"),
        ("FeedB", "machine", "B1"),
        ("FeedC", "supply", None),
    ]
    assert found["bottleneck"] == "B1"
    assert all(each["evidence"] in found["evidence"] for each in found["verdicts"])


@pytest.mark.parametrize("engine", ["ode", "devs"])
def test_cards_are_the_limit_below_the_critical_wip(engine):
    """Hopp and Spearman's best case: the throughput is the lesser of cards / 5.2 and 1 / 1.2."""
    row = [block("Feed", "source", rate="unlimited")]
    for number, te in enumerate((1, 1, 1.2, 1, 1), 1):
        row += [machine(f"M{number}", te), block(f"B{number}", "buffer")]
    row[-1] = block("Out", "ground")
    wires = [*chain(*(each["name"] for each in row)), *chain("M5", "Cards", "M1")]
    drawing = diagram([*row, block("Cards", "cards", count=2)], wires)
    few = judged(drawing, engine)
    assert (few.bottleneck, few.verdicts[0].limit) == (None, "cards")
    assert float(re.search(r"one more card gives (\S+)%", few.evidence)[1]) == pytest.approx(50, abs=0.5)
    assert judged(set_value(drawing, "Cards.count", 6), engine).bottleneck == "M3"


@pytest.mark.parametrize(("slowest", "named"), [(1.5, "M900"), (1.05, None)])
def test_a_line_that_has_not_filled_gets_no_false_bottleneck(slowest, named):
    times = [exponential(slowest if number == 900 else 1) for number in range(1, 1001)]
    result = judged(serial(times, 3), "devs", until=1100)
    assert result.bottleneck == named
    assert "has not filled" in result.evidence
    assert "M900" in result.evidence


def test_a_short_line_is_filled_by_a_longer_run():
    result = judged(serial([1] * 17 + [1.1, 1, 1], 2), "devs", until=15)
    assert (result.bottleneck, "longer run" in result.evidence) == ("M18", True)


def test_a_rate_is_given_in_a_unit_that_suits_it():
    drawing = diagram(
        [block("Feed", "source", rate="unlimited"), machine("M", 40), block("Out", "ground")], time_unit="s"
    )
    assert "it can make 90 an hour" in judged(drawing, "devs").evidence


def test_where_supply_is_the_limit_what_if_ranks_by_wip():
    found = what_if(queue(0.8).with_run(engine="markov", steady=True))
    assert (found.ranked_by, [option.change for option in found.options]) == ("wip", [Change.MACHINE, Change.SPEED])
    two_servers, faster = 0.8 / (1 - 0.4**2), 0.8 / (1.1 - 0.8)
    assert [option.wip.mean for option in found.options] == pytest.approx([two_servers - 4, faster - 4], rel=1e-4)
    assert found.options[1].cycle_time.mean == pytest.approx(1 / 0.3 - 1 / 0.2, rel=1e-4)


def test_what_if_on_a_long_line_tries_a_shortlist_that_holds_the_bottleneck():
    drawing = serial([exponential(2.5 if number == 27 else 1) for number in range(1, 41)], 4)
    found = what_if(drawing.with_run(engine="devs", until=6000, warmup=1000))
    assert [(option.station, option.change) for option in found.options[:2]] == [
        ("M27", Change.MACHINE),
        ("M27", Change.SPEED),
    ]
    assert len(found.options) < 12
    assert "most promising of the 40 stations" in found.notes[0].text
