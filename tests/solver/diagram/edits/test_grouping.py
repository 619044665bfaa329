"""Grouping and ungrouping never change the netlist."""

import random
from dataclasses import replace

import pytest

from solver.diagram.drawing.layout import laid_out
from solver.diagram.edits.grouping import group, ungroup
from solver.diagram.problems import InputError
from solver.diagram.targets import get_value
from solver.netlist.compiler import compile_diagram
from tests.building import CASES, block, case, chain, diagram, figures, wire

SOUND = sorted(path.stem for path in CASES.glob("*.line") if not path.stem.startswith("bad-"))


def meaning(drawing):
    """All that an engine computes from: the netlist, less the names that say where each block is drawn."""
    netlist = compile_diagram(drawing)
    parts = [
        replace(part, name="", path=(), stream="" if getattr(part, "hidden", False) else part.stream)
        for part in (*netlist.stores, *netlist.movers, *netlist.atomics)
    ]
    return parts, netlist.couplings, netlist.events


def everything():
    """Splits, assembly, a loop, cards, a formula of a level, and an atomic model on signal ports."""
    watcher = {"inputs": ["seen", "test"], "outputs": ["go"], "states": [{"name": "idle"}]}
    return diagram(
        [
            block("Feed", "source", rate="8/(1 + A)"),
            block("A", "buffer"),
            block("B", "capacitor", capacity=9),
            block("Join", "transistor", te=1),
            block("Test", "transistor", te="1/4"),
            block("Cards", "cards", count=5),
            block("Watch", "atomic", **watcher),
            block("Out", "ground"),
            block("Scrap", "ground"),
        ],
        [
            wire("Feed", "A", share="part"),
            wire("Feed", "B"),
            wire("A", "Join", quantity=2),
            *chain("B", "Join", "Test", "Cards", "Join"),
            wire("Test", "Out", share=0.7),
            wire("Test", "B", share=0.1),
            wire("Test", "Scrap"),
            wire("A", "Watch", from_port="level"),
            wire("Watch", "Test", to_port="gate"),
        ],
        parameters={"part": 0.6},
        events=[{"time": 1, "block": "Watch", "port": "test"}],
    )


@pytest.mark.parametrize("name", [*SOUND, *range(12)])
def test_random_nesting_and_unnesting_keep_the_netlist(name):
    drawing = laid_out(case(name) if name in SOUND else everything())
    chance, expected = random.Random(name), meaning(drawing)

    def subsystems():
        return [path for path, inner in drawing.sheet.walk() if inner.inside is not None]

    for _ in range(4):
        path = chance.choice([(), *subsystems()])
        names = [each.name for each in drawing.sheet_at(path).blocks if each.type not in ("inlet", "outlet")]
        drawing = group(drawing, path, chance.sample(names, chance.randint(1, len(names)))).diagram
        assert meaning(drawing) == expected
    while subsystems():
        drawing = ungroup(drawing, chance.choice(subsystems())).diagram
        assert meaning(drawing) == expected


def test_a_random_run_gives_the_same_figures_when_grouped():
    flat = laid_out(case("tandem"))
    names = [each.name for each in flat.sheet.blocks[1:3]]
    grouped = figures(group(flat, (), names).diagram, "devs", until=200, warmup=0)
    assert {name.split("/")[-1]: values for name, values in grouped.items()} == figures(
        flat, "devs", until=200, warmup=0
    )


def test_grouping_and_ungrouping_put_every_block_back_in_its_place():
    flat = laid_out(case("booster-cable"))
    again = ungroup(group(flat, (), ["RivetIn", "Rivet", "RefineIn"]).diagram, ("Zone1",)).diagram
    assert again.sheet.by_name == flat.sheet.by_name


def split_twice(outer, inner):
    zone = block(
        "Zone",
        "subsystem",
        blocks=[block("in", "inlet"), block("X", "ground"), block("Y", "ground")],
        wires=[wire("in", "X", share=inner), wire("in", "Y")],
    )
    blocks = [block("Feed", "source", rate=1), zone, block("Z", "ground")]
    return diagram(blocks, [wire("Feed", "Zone", share=outer), wire("Feed", "Z")], parameters={"half": 0.5})


@pytest.mark.parametrize("outer", [0.5, "half"])
def test_shares_on_both_sides_of_a_port_multiply(outer):
    flat = compile_diagram(ungroup(split_twice(outer, 0.25), ("Zone",)).diagram)
    assert [link.amount for link in flat.sources[0].outputs] == [0.125, 0.375, 0.5]


def test_shares_that_cannot_be_multiplied_out_are_refused_and_not_changed():
    with pytest.raises(InputError, match="split again"):
        ungroup(split_twice(0.5, "half"), ("Zone",))


def test_a_namesake_is_renamed_on_ungrouping_and_each_formula_and_slider_keeps_its_own():
    inner = [block("Feed", "source", rate="1/(1+Queue)"), block("Queue", "buffer", capacity=7)]
    zone = block("Zone", "subsystem", blocks=inner, wires=chain("Feed", "Queue"))
    outer = [block("Feed", "source", rate="2/(1+Queue)"), block("Queue", "buffer", capacity=3), zone]
    nested = diagram(outer, chain("Feed", "Queue"), sliders=[{"set": "Zone/Queue.capacity", "low": 0, "high": 9}])
    flat = ungroup(laid_out(nested), ("Zone",)).diagram
    assert [each.values["rate"] for each in flat.sheet.blocks if each.type == "source"] == [
        "2/(1+Queue)",
        "1/(1+Queue2)",
    ]
    assert get_value(flat, flat.sliders[0]["set"]) == 7
