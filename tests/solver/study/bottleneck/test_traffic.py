"""The traffic equations against loads worked out by hand, and against a linear solve of random job shops."""

import math
import random

import numpy as np
import pytest

from solver.study.bottleneck.layout import separate_lines
from solver.study.bottleneck.traffic import expected_loads
from tests.building import block, chain, diagram, netlist, wire

TWO = [{"name": "A"}, {"name": "B"}]
NIGHTS_OFF = {"steps": [[0, 2], [8, 0]], "repeat": 24}


def cell(machine, source=None, crew=None, phases=None, kind="transistor", **fields):
    blocks = [block("In", "source", **({"rate": 0.1} | (source or {}))), block("Q", "buffer", capacity=9)]
    blocks += [block("M", kind, **machine), block("Out", "ground")]
    wires = chain("In", "Q", "M", "Out")
    if crew:
        blocks.append(block("Crew", "operators", count=crew))
        wires.append(wire("Crew", "M", **({"for": phases} if phases else {})))
    line = netlist(diagram(blocks, wires, version=2, **fields), "devs", until=2400)
    return expected_loads(line), line.mover_index["M"]


def failing(mtbf, mttr, **more):
    return {"mtbf": mtbf, "mttr": mttr, **more}


@pytest.mark.parametrize(
    ("machine", "capacity"),
    [
        ({"te": 3, "load": 1, "unload": 1, "k": 2}, 2 / 5),
        ({"te": 12, "batch": {"max": 6, "min": 2}}, 1 / 2),
        ({"te": 1, "k": NIGHTS_OFF}, 2 / 3),
        ({"te": 1, "k": 2, "failures": failing(9, 1, each=True)}, 1.8),
        ({"te": 1, "failures": [failing(10, 1, name="a"), failing(20, 3, name="b", clock="work")]}, 1 / 1.25),
        ({"te": 1, "failures": failing(50, 10, clock="parts")}, 50 / 60),
        ({"te": 1, "k": 2, "failures": failing(50, 10, clock="parts")}, 50 / 35),
    ],
)
def test_a_stations_capacity(machine, capacity):
    loads, at = cell(machine)
    assert (loads.capacity[at], loads.estimated) == (pytest.approx(capacity), frozenset())


@pytest.mark.parametrize("source", [{"mix": {"A": 3, "B": 1}}, {"sequence": ["A", "A", "A", "B"]}])
@pytest.mark.parametrize("rate", [0.1, "unlimited"])
def test_the_mix_weighs_the_times(source, rate):
    loads, at = cell({"te": {"by_product": {"A": 2, "B": 6}}}, source | {"rate": rate}, products=TWO)
    assert (loads.capacity[at], loads.offered[at]) == pytest.approx((1 / 3, 0.1 if rate == 0.1 else math.inf))


def test_setups_are_a_stated_estimate():
    machine = {"te": 1, "setup": 4, "setups": [{"from": "A", "to": "B", "time": 8}]}
    loads, at = cell(machine, {"mix": {"A": 3, "B": 1}}, products=TWO)
    assert 1 / loads.capacity[at] == pytest.approx(1 + 3 / 16 * 8 + 3 / 16 * 4)
    assert at in loads.estimated


def test_groups_and_order_lists_count_their_parts():
    assert cell({"te": 1}, {"group": 4})[0].load(0) == pytest.approx(0.4)
    orders = {"rate": None, "orders": [{"time": 0, "quantity": 200}, {"time": 9, "quantity": 40}]}
    assert cell({"te": 1}, orders)[0].load(0) == pytest.approx(0.1)


def test_operators_and_repairers():
    lathes = {"k": 3, "load": 1, "te": 3, "unload": 1}
    assert cell(lathes, crew=1, phases=["load", "unload"])[0].pools[0].load == pytest.approx(0.2)
    assert cell(lathes, {"rate": 9}, 1, ["load", "unload"])[0].flow(0) == pytest.approx(0.5)
    assert cell({"te": 1}, crew=NIGHTS_OFF)[0].capacity[0] == pytest.approx(1 / 3)
    loads, at = cell({"k": 5, "te": 5, "failures": failing(10, 4, each=True)}, {"rate": 9}, 1, ["repair"])
    assert (loads.pools[0].load, loads.flow(at)) == pytest.approx((5 * 4 / 14, 10 / 4 / 5))


def test_conveyors_and_delays():
    loads, at = cell({"time": 10, "capacity": 5}, kind="conveyor")
    assert loads.load(at) == pytest.approx(0.2)
    loads, at = cell({"time": 10}, kind="delay", crew=4)
    assert (loads.capacity[at], loads.pools[0].load) == pytest.approx((0.4, 0.25))


def test_one_operator_for_two_machines_in_a_row_passes_a_part_for_each_sum_of_times():
    blocks = [block("In", "source", rate="unlimited"), block("M1", "transistor", te=3), block("Q", "buffer")]
    blocks += [block("M2", "transistor", te=1), block("Out", "ground"), block("Crew", "operators", count=1)]
    wires = [*chain("In", "M1", "Q", "M2", "Out"), wire("Crew", "M1"), wire("Crew", "M2")]
    assert expected_loads(netlist(diagram(blocks, wires, version=2))).flow(1) == pytest.approx(1 / 4, rel=1e-5)


def test_yield_and_makes():
    blocks = [block("In", "source", rate=1), block("Saw", "transistor", te=0.1, makes=4, **{"yield": 0.9})]
    blocks += [block("Q", "buffer"), block("Trim", "transistor", te=0.25), block("Out", "ground")]
    assert expected_loads(netlist(diagram(blocks, version=2))).load(1) == pytest.approx(0.9)


@pytest.mark.parametrize("seed", range(20))
def test_routes_with_rework_give_the_visits_of_a_linear_solve(seed):
    draw, products, work = random.Random(seed), [], np.zeros(4)
    for name, share in (("A", 0.25), ("B", 0.75)):
        visits = [draw.randrange(4) for _ in range(5)]
        route = [{"at": f"M{at}", "te": draw.uniform(0.5, 2)} for at in visits]
        back, chance = draw.randint(1, 3), draw.uniform(0, 0.5)
        route[3]["rework"] = {"to": back, "share": chance}
        moves = np.eye(5, k=1)
        moves[3, [back - 1, 4]] = chance, 1 - chance
        rates = np.linalg.solve(np.eye(5) - moves.T, np.eye(5)[0] * 0.05 * share)
        np.add.at(work, visits, rates * [step["te"] for step in route])
        products.append({"name": name, "route": [*route, {"at": "Out"}]})
    blocks = [block("In", "source", rate=0.05, mix={"A": 1, "B": 3}), block("Out", "ground")]
    blocks += [each for at in range(4) for each in (block(f"Q{at}", "buffer"), block(f"M{at}", "transistor", te=1))]
    shop = netlist(diagram(blocks, [wire(f"Q{at}", f"M{at}") for at in range(4)], version=2, products=products))
    assert [expected_loads(shop).load(shop.mover_index[f"M{at}"]) for at in range(4)] == pytest.approx(work)


def test_lines_are_separate_until_they_share_something():
    kinds = (("In", "source", {"rate": 1}), ("M", "transistor", {"te": 1}), ("Out", "ground", {}))
    blocks = [block(name + side, kind, **values) for side in "BA" for name, kind, values in kinds]
    wires = [*chain("InA", "MA", "OutA"), *chain("InB", "MB", "OutB")]
    lines = separate_lines(netlist(diagram(blocks, wires)))
    assert [(line.name, line.outlets) for line in lines] == [("InB", ("OutB",)), ("InA", ("OutA",))]
    crew = [wire("Crew", "MA"), wire("Crew", "MB")]
    assert len(separate_lines(netlist(diagram([*blocks, block("Crew", "operators")], wires + crew, version=2)))) == 1
