import math
import random
from dataclasses import replace

import pytest

from palette.wiring import split
from solver.diagram.model import Sheet
from solver.netlist.compiler import check
from tests.building import block, case, chain, diagram, netlist, wire

SUPPLY, OUT = block("Supply", "source", rate="unlimited"), block("Out", "ground")


def machine(name, **values):
    return block(name, "transistor", **{"te": 1} | values)


def ties(compiled, mover, side):
    links = getattr(compiled.movers[compiled.mover_index[mover]], side)
    return {compiled.stores[store].name: amount for store, amount in links}


def test_every_problem_is_reported_at_once_with_its_place():
    blocks = [block("Feed", "source", rate="demnd"), block("Rack", "buffer", capacty=5), machine("Mill", te=-1, k=1.5)]
    wires = [*chain("Feed", "Rack", "Mill", "Ouf"), wire("Rack", "Out")]
    drawing = diagram([*blocks, block("Pump", "tranistor"), OUT], wires, parameters={"demand": "x"}, run={"untl": 5})
    found = {(p.block, p.key, p.wire) for p in check(drawing).problems if not p.warning}
    assert found == {
        ((), "parameters.demand", None),
        ((), "run.untl", None),
        ((), None, ((), 2)),
        ((), None, ((), 3)),
        (("Feed",), "rate", None),
        (("Rack",), "capacty", None),
        (("Mill",), "te", None),
        (("Mill",), "k", None),
        (("Pump",), None, None),
    }


def test_a_loose_block_is_a_warning_and_is_left_out():
    compiled = netlist(diagram([SUPPLY, machine("M1"), OUT, machine("Spare")], chain("Supply", "M1", "Out")))
    assert [warning.block for warning in compiled.warnings] == [("Spare",)]
    assert "Spare" not in compiled.mover_index


def test_a_loose_block_with_an_error_does_not_stop_the_rest():
    compiled = netlist(
        diagram([SUPPLY, machine("M1"), OUT, block("Spare", "transistor")], chain("Supply", "M1", "Out"))
    )
    assert {warning.key for warning in compiled.warnings} == {None, "te"}


def test_direct_wires_get_a_buffer_of_zero_and_cards_are_no_part_of_a_split():
    compiled = netlist(case("conwip"))
    assert ties(compiled, "M1", "inputs") == {"Cards": 1, "Supply → M1": 1}
    assert ties(compiled, "M2", "outputs") == {"Out": 1}
    assert ties(compiled, "M2", "cards_on_finish") == {"Cards": 1}
    assert [store.capacity for store in compiled.stores if store.hidden] == [0]


@pytest.mark.parametrize(("kind", "side"), [("buffer", "cards_on_start"), ("capacitor", "cards_on_finish")])
def test_a_card_returns_when_its_part_leaves_the_store(kind, side):
    blocks = [SUPPLY, machine("M1"), block("Stock", kind), machine("M2"), OUT, block("Kanban", "cards", count=3)]
    wires = [*chain("Supply", "M1", "Stock", "Kanban", "M1"), wire("Stock", "M2", quantity=2), wire("M2", "Out")]
    assert ties(netlist(diagram(blocks, wires)), "M2", side) == {"Kanban": 2}


@pytest.mark.parametrize(
    ("shares", "fractions"),
    [([None, None], [0.5, 0.5]), ([0.2, None], [0.2, 0.8]), ([3, None], [0.75, 0.25]), ([20, 80], [0.2, 0.8])],
)
def test_shares(shares, fractions):
    assert split(shares) == pytest.approx(fractions)


def test_the_order_in_the_file_changes_nothing():
    drawing, draw = case("booster-cable"), random.Random(1)
    blocks, wires = (tuple(draw.sample(items, len(items))) for items in (drawing.sheet.blocks, drawing.sheet.wires))
    first, second = netlist(drawing), netlist(replace(drawing, sheet=Sheet(blocks, wires)))
    assert (first.stores, first.movers) == (second.stores, second.movers)


def test_a_share_is_divided_where_a_wire_branches_beyond_a_port():
    inside = [block("in", "inlet"), machine("M"), block("bad", "outlet"), block("Good", "ground")]
    zone = block("Zone", "subsystem", blocks=inside, wires=[*chain("in", "M", "Good"), wire("M", "bad", share=0.2)])
    blocks = [SUPPLY, zone, block("Scrap", "ground"), block("Seconds", "ground")]
    compiled = netlist(diagram(blocks, [*chain("Supply", "Zone", "Scrap"), wire("Zone", "Seconds", share=0.25)]))
    assert ties(compiled, "Zone/M", "outputs") == pytest.approx({"Zone/Good": 0.8, "Scrap": 0.15, "Seconds": 0.05})
    assert compiled.stations[0].stream == "M"


def test_parameters_may_use_each_other_but_not_in_a_circle():
    blocks = [SUPPLY, machine("M1", te="b", k=4), OUT]
    assert netlist(diagram(blocks, parameters={"b": "2 * a", "a": 3})).stations[0].te.mean == 6
    assert "circle" in str(check(diagram(blocks, parameters={"b": "a", "a": "b"})).problems[0])


def test_a_station_cv_is_pooled_over_the_machines():
    assert netlist(case("three-stations-noisy")).stations[0].te.cv == pytest.approx(0.1 * math.sqrt(10))


@pytest.mark.parametrize(
    ("blocks", "complaint"),
    [
        ([SUPPLY, block("Heap", "buffer"), machine("M1"), OUT], "Give Heap a capacity"),
        ([SUPPLY, block("B1", "buffer", capacity=2), machine("M1", te=0), OUT], "M1, Supply"),
        ([block("Feed", "source", rate=1, interarrival=1), OUT], "either"),
        ([SUPPLY, block("B1", "buffer", capacity=2, initial=3), machine("M1"), OUT], "more than the capacity"),
        ([SUPPLY, machine("M1", failures={"mtbf": 0, "mttr": 0}), OUT], "takes no time"),
        ([SUPPLY, machine("M1", te={"dist": "uniform", "mean": 1, "cv": 0.7}), OUT], "would be negative"),
        ([SUPPLY, machine("M1"), block("P0", "level")], "level → rate → level"),
    ],
)
def test_what_cannot_run_is_refused(blocks, complaint):
    compilation = check(diagram(blocks))
    assert compilation.netlist is None
    assert complaint in str(compilation.problems[0])
