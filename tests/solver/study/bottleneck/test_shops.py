"""Verdicts and what-if on shops, against closed forms."""

import math

import pytest

from solver.diagram.targets import set_value
from solver.study.answer import answer
from solver.study.bottleneck.improvements import Change, improved
from solver.study.bottleneck.what_if import what_if
from tests.building import block, chain, diagram, exponential, netlist, wire

SUPPLY, OUT = block("Supply", "source", rate="unlimited"), block("Out", "ground")
TWO = [{"name": "A"}, {"name": "B"}]


def shop(blocks, crew=(), until=20_000, **fields):
    row = [each["name"] for each in blocks if each["type"] != "operators"]
    return diagram(blocks, [*chain(*row), *crew], version=2, **fields).with_run(engine="devs", until=until)


def judged(drawing):
    return answer(netlist(drawing), workers=1, check=False)


def gains(drawing):
    return {(option.station, option.change): option.gain for option in what_if(drawing).options}


def machine(name, te, **values):
    return block(name, "transistor", te=te, **values)


def looms(fitters):
    failures = {"mtbf": exponential(10), "mttr": exponential(4), "each": True}
    blocks = [SUPPLY, machine("Looms", exponential(5), k=5, failures=failures), OUT]
    return shop(
        [*blocks, block("Fitters", "operators", count=fitters)], [wire("Fitters", "Looms", **{"for": ["repair"]})]
    )


def looms_throughput(fitters):
    """The machine repair model, as a birth and death chain."""
    weights = [math.prod((5 - at) * 0.4 / min(at + 1, fitters) for at in range(down)) for down in range(6)]
    return sum(weight * (5 - down) for down, weight in enumerate(weights)) / sum(weights) / 5


def test_one_fitter_is_the_limit_and_four_are_not():
    one = judged(looms(1))
    assert (one.bottleneck, one.verdicts[0].limit) == ("Fitters", "operators")
    assert judged(looms(4)).bottleneck == "Looms"
    gain = gains(looms(1).with_run(until=200_000))["Fitters", Change.OPERATOR]
    assert abs(gain.mean - (looms_throughput(2) - looms_throughput(1))) < 1.5 * gain.half_width < 0.04


@pytest.mark.parametrize(("lathes", "named"), [(3, "Turner"), (2, "Lathes")])
def test_an_operator_can_tend_two_and_a_half_lathes(lathes, named):
    blocks = [SUPPLY, machine("Lathes", 3, k=lathes, load=1, unload=1), OUT, block("Turner", "operators", count=1)]
    assert judged(shop(blocks, [wire("Turner", "Lathes", **{"for": ["load", "unload"]})], 2000)).bottleneck == named


def test_a_machine_that_stands_unstaffed_at_night_is_the_limit_and_says_why():
    crew = block("Crew", "operators", count={"steps": [[0, 1], [16, 0]], "repeat": 24})
    result = judged(shop([SUPPLY, machine("Press", 1), OUT, crew], [wire("Crew", "Press")], 2400))
    assert result.bottleneck == "Press"
    assert "waits for a person 33% of the time" in result.evidence


def test_setups_make_the_faster_machine_the_bottleneck():
    source = block("Supply", "source", rate="unlimited", sequence=["A", "B"])
    blocks = [source, machine("Press", 1, setup=3), block("Q", "buffer", capacity=5), machine("Pack", 2), OUT]
    drawing = shop(blocks, products=TWO, until=4000)
    result = judged(drawing)
    assert result.bottleneck == "Press"
    assert "Set-ups take 75% of Press's time" in result.evidence
    assert gains(drawing)["Press", Change.SETUP].mean == pytest.approx(1 / 2.5 - 1 / 4, abs=0.002)


@pytest.mark.parametrize(("mix", "named", "product"), [({"A": 3, "B": 1}, "M1", "A"), ({"A": 1, "B": 3}, "M2", "B")])
def test_the_mix_moves_the_bottleneck(mix, named, product):
    first, second = ({"by_product": {"A": one, "B": 4 - one}} for one in (3, 1))
    blocks = [
        SUPPLY | {"mix": mix},
        machine("M1", first),
        block("Q", "buffer", capacity=30),
        machine("M2", second),
        OUT,
    ]
    result = judged(shop(blocks, products=TWO))
    assert result.bottleneck == named
    assert f"{product} is 90% of the work" in result.evidence


@pytest.mark.parametrize(("size", "named"), [(4, "Oven"), (8, "Mix")])
def test_an_oven_is_the_limit_only_with_small_batches(size, named):
    blocks = [
        SUPPLY,
        machine("Mix", 1),
        block("Q", "buffer", capacity=20),
        machine("Oven", 6, batch={"max": size}),
        OUT,
    ]
    assert judged(shop(blocks, until=3000)).bottleneck == named


@pytest.mark.parametrize(("places", "named"), [(5, "Belt"), (20, "Pack")])
def test_a_conveyor_can_be_the_bottleneck(places, named):
    blocks = [
        SUPPLY,
        machine("Fill", 1),
        block("Belt", "conveyor", time=10, capacity=places),
        machine("Pack", 1.5),
        OUT,
    ]
    assert judged(shop(blocks, until=3000)).bottleneck == named


def test_a_shop_that_keeps_up_has_no_bottleneck():
    source = block("Supply", "source", rate=0.2, arrivals="poisson", mix={"A": 1, "B": 1})
    blocks = [source, block("Q", "buffer", discipline="least_setup"), machine("Press", 3, setup=6), OUT]
    drawing = shop(blocks, products=TWO)
    assert judged(drawing).verdicts[0].limit == "supply"
    assert judged(set_value(drawing, "Supply.rate", 0.4)).bottleneck == "Press"


def test_a_run_until_empty_is_judged_by_its_makespan():
    """Ten jobs take 1 + 10 x 3 + 2 in all."""
    source = block("Supply", "source", orders=[{"time": 0, "quantity": 10}])
    blocks = [source, block("P", "buffer"), machine("M1", 1), block("Q", "buffer"), machine("M2", 3)]
    drawing = shop([*blocks, block("R", "buffer"), machine("M3", 2), OUT], until="empty")
    found = what_if(drawing)
    assert found.base.bottleneck == "M2"
    assert f"shortens the makespan by {(30 - 30 / 1.1) / 33:.1%}" in found.base.evidence
    assert found.ranked_by == "makespan"
    assert [option.makespan.mean for option in found.options[:2]] == pytest.approx([24 - 33, 30 / 1.1 - 30])


def test_more_speed_reaches_the_times_of_routes_and_products():
    route = [{"at": "M", "te": {"dist": "normal", "mean": 5, "sd": 1, "shift": 2}}, {"at": "Q", "te": 3}, {"at": "Out"}]
    blocks = [block("Supply", "source", rate=0.1, mix={"A": 1, "B": 1}), block("Q", "buffer")]
    blocks += [machine("M", {"by_product": {"*": 2}}, load=1), OUT]
    drawing = shop(blocks, products=[{"name": "A", "route": route}, {"name": "B"}])
    before, after = (netlist(each).stations[0].tasks for each in (drawing, improved(drawing, ("M",), Change.SPEED)))
    assert len(before) == 3
    assert [each for task in after for each in (task.work * 1.1, task.time.cv)] == pytest.approx(
        [each for task in before for each in (task.work, task.time.cv)]
    )


def test_one_more_operator_leaves_the_night_empty():
    crew = block("Crew", "operators", count={"steps": [[0, 2], [16, 0]], "repeat": 24})
    drawing = shop([SUPPLY, machine("Press", 1), OUT, crew], [wire("Crew", "Press")])
    assert netlist(improved(drawing, ("Crew",), Change.OPERATOR)).pools[0].count.values == (3, 0)
