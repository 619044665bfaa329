"""Adding, removing and reordering stations keeps the line whole."""

import random

import pytest

from solver.diagram.edits.stations import add_station, remove_station, swap_stations
from solver.diagram.model import Diagram
from solver.netlist.compiler import check
from tests.building import block, chain, diagram, wire

KINDS = {"W": "capacitor", "B": "buffer", "M": "transistor"}


def line(text, extra=(), wires=()):
    middle = [block(name, KINDS[name[0]], **({"te": 1} if name[0] == "M" else {})) for name in text.split()]
    blocks = [block("Feed", "source", rate=0.5), *middle, block("Out", "ground")]
    return diagram([*blocks, *extra], [*chain("Feed", *text.split(), "Out"), *wires])


def along(drawing):
    onward = {each.source: each.target for each in drawing.sheet.wires}
    names = [onward[next(name for name in onward if name.startswith("Feed"))]]
    while names[-1] in onward:
        names.append(onward[names[-1]])
    return " ".join(names[:-1])


@pytest.mark.parametrize(
    ("start", "added", "removed", "swapped"),
    [
        ("W1 M1 W2 M2", "W1 M1 WIP1 M3 W2 M2", "W2 M2", "W2 M2 W1 M1"),
        ("M1 B1 M2", "M1 B1 M3 B2 M2", "M2", "M2 B1 M1"),
        ("B1 M1 B2 M2", "B1 M1 B2 M3 B3 M2", "B1 M2", "B1 M2 B2 M1"),
    ],
)
def test_a_line_is_rewired(start, added, removed, swapped):
    assert along(add_station(line(start), ("M1",)).diagram) == added
    assert along(remove_station(line(start), ("M1",))) == removed
    assert along(swap_stations(line(start), ("M1",), ("M2",))) == swapped


def test_operators_stay_with_their_machine():
    staffed = line("W1 M1 W2 M2", [block("Crew", "operators")], [wire("Crew", "M1", to_port="gate")])
    assert swap_stations(staffed, ("M1",), ("M2",)).sheet.wires[-1] == staffed.sheet.wires[-1]


def test_stations_that_no_wire_joins_only_change_rows():
    blocks = [block("B1", "buffer"), block("M1", "transistor"), block("B2", "buffer"), block("M2", "transistor")]
    before = diagram(blocks, [wire("B1", "M1"), wire("B2", "M2")])
    after = swap_stations(before, ("M1",), ("M2",)).sheet
    assert (list(after.by_name), after.wires) == (["B1", "M2", "B2", "M1"], before.sheet.wires)


@pytest.mark.parametrize("seed", range(10))
def test_random_changes_leave_one_line_in_the_order_of_the_table(seed):
    rng = random.Random(seed)
    drawing = rng.choice([add_station(Diagram(), None).diagram, line("M1 B1 M2"), line("W1 M1 B1 M2 B2 M3")])
    for _ in range(12):
        rows = [(each.name,) for each in drawing.sheet.blocks if each.type == "transistor"]
        if len(rows) < 2 or rng.random() < 0.4:
            drawing = add_station(drawing, rng.choice(rows)).diagram
        elif rng.random() < 0.5:
            drawing = remove_station(drawing, rng.choice(rows))
        else:
            drawing = swap_stations(drawing, *rng.sample(rows, 2))
        assert not check(drawing).problems
        listed = [each.name for each in drawing.sheet.blocks if each.type == "transistor"]
        assert [name for name in along(drawing).split() if name[0] == "M"] == listed
