"""What is allowed but seldom meant gets a warning on its block, and the usual drawing gets none."""

import pytest

from solver.netlist.compiler import check
from tests.building import block, chain, diagram, exponential, wire

FEED, OUT = block("Feed", "source", rate=1), block("Out", "ground")


def warned(drawing):
    compilation = check(drawing)
    assert compilation.netlist.warnings == compilation.problems
    return " | ".join(map(str, compilation.problems))


def sorter(*shares, names=("Out", "Other"), **values):
    ends = names[: len(shares)]
    wires = [wire("Sort", end, share=share) for end, share in zip(ends, shares, strict=True)]
    blocks = [FEED, block("Sort", "transistor", te=0.5, **values), *(block(end, "ground") for end in ends)]
    return diagram(blocks, [wire("Feed", "Sort"), *wires])


def machine(**values):
    return diagram([FEED, block("Mill", "transistor", **{"te": 1} | values), OUT])


@pytest.mark.parametrize(
    ("shares", "warning"),
    [
        ((0.6, 0.3), "Sort: its shares add up to 0.9, not 1, so they are scaled: it sends 66.7% to Out, 33.3% to"),
        ((0.9,), "Sort: its only wire has a share of 0.9, but takes every part"),
        ((5, None), "Sort: its shares leave nothing for a wire with no share, so that counts as 1: it sends 83.3%"),
    ],
)
def test_odd_shares(shares, warning):
    assert warned(sorter(*shares)).startswith(warning)


@pytest.mark.parametrize("shares", [(0.7, 0.3), (0.2, None), (None, None), (1,), ("1/3", "2/3")])
def test_plain_shares(shares):
    assert not warned(sorter(*shares))


def test_shares_that_another_routing_ignores():
    assert "have no effect" in warned(sorter(0.7, 0.3, routing="round_robin"))


@pytest.mark.parametrize("name", ["Rejects", "scrap 2", "ScrapBin", "Bin1", "Ausschuss"])
def test_a_ground_named_like_scrap(name):
    assert warned(sorter(0.9, 0.1, names=("Out", name))).startswith(f"{name}: its name suggests scrap")


@pytest.mark.parametrize("name", ["Cabinets", "Shipping", "Badges"])
def test_a_ground_whose_name_only_holds_such_a_word(name):
    assert not warned(sorter(0.9, 0.1, names=("Out", name)))


def inspection(onward, **side):
    blocks = [FEED, block("Queue", "buffer"), block("Test", "transistor", te=0.1), block("Side", "ground", **side)]
    wires = [*chain("Feed", "Queue", "Test"), wire("Test", "Side", share=0.2), wire("Test", onward)]
    if onward == "Pack":
        blocks, wires = [*blocks, block("Pack", "transistor", te=0.1), OUT], [*wires, wire("Pack", "Out")]
    return diagram(blocks, wires)


def test_a_ground_wired_like_scrap_unless_it_says_what_it_is():
    assert warned(inspection("Pack")).startswith("Side: it takes a small share from the middle of the line")
    assert not warned(inspection("Pack", scrap=True))
    assert not warned(inspection("Pack", scrap=False))


def test_the_only_exit_of_a_rework_loop_is_not_scrap():
    assert not warned(inspection("Queue"))


def race(jam, overhaul):
    back = [{"to": "up", "after": 1}]
    ways = [{"to": "jam", "after": jam}, {"to": "overhaul", "after": overhaul}]
    stopped = [{"name": name, "speed": 0, "next": back} for name in ("jam", "overhaul")]
    return machine(modes=[{"name": "up", "next": ways}, *stopped])


@pytest.mark.parametrize(
    "jam",
    [10, 95, exponential(10), {"dist": "uniform", "low": 5, "high": 90}, {"dist": "gamma", "mean": 10, "cv": 0.5}],
)
def test_a_mode_whose_clock_is_always_reset(jam):
    assert warned(race(jam, 95)).startswith('Mill: modes: "overhaul" is all but never reached, as "jam" comes first')


@pytest.mark.parametrize(("jam", "overhaul"), [(exponential(60), 95), (10, exponential(95))])
def test_modes_that_each_win_sometimes(jam, overhaul):
    assert not warned(race(jam, overhaul))


def test_a_mode_that_nothing_leads_to():
    assert warned(machine(modes=[{"name": "up"}, {"name": "slow"}])) == 'Mill: modes: "slow" is never reached.'


def test_an_assemblys_inlet_with_no_wire_outside():
    inside = [block("a", "inlet"), block("b", "inlet"), block("Join", "transistor", te=1), block("out", "outlet")]
    zone = block("Zone", "subsystem", blocks=inside, wires=[wire("b", "Join"), *chain("a", "Join", "out")])
    assert warned(diagram([FEED, zone, OUT])).startswith("Zone/Join: its inlet b has no wire outside Zone")


def test_a_normal_time_that_is_often_negative():
    wide, narrow = ({"dist": "normal", "mean": 1, "sd": sd} for sd in (1, 0.3))
    assert "Mill: te: a normal time with a mean of 1 is often negative" in warned(machine(te=wide))
    assert "makes the mean 1.29." in warned(machine(failures={"mtbf": 9, "mttr": wide}))
    assert not warned(machine(te=narrow))
