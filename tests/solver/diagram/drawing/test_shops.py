"""Shops as drawn: laid out by their routes, with lines that join the right ports and cross no block."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

from palette.catalog import BLOCK_TYPES
from palette.settings import WIRE
from solver.diagram.drawing.geometry import segments
from solver.diagram.drawing.labels import block_summary, machine_rate, wire_summary
from solver.diagram.drawing.layout import laid_out
from solver.diagram.drawing.route_drawing import RouteDrawing
from solver.diagram.drawing.sheet_drawing import Drawing
from solver.diagram.drawing.wire_drawing import Carries
from solver.diagram.edits.arranging import moved
from solver.diagram.edits.grouping import group
from solver.diagram.files.line_file import loads
from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.export.pictures.sheet import PRODUCT_COLOURS, diagram_svg
from tests.building import block, diagram, exponential, wire
from tests.solver.diagram.drawing.test_drawing import faults

EVERY_FEATURE = loads((Path(__file__).parents[1] / "files" / "every_feature_v2.line").read_text(encoding="utf-8"))
JUNK = [None, True, -1, 1e308, "", "x y", [], [[]], [None, {}], {}, {"by_product": 3}, {"by_product": {"A": []}},
        {"steps": [[], 3]}, {"steps": []}, {"max": [], "min": {}}, {"mean": {}}, {"to": [], "share": {}}]  # fmt: skip


def job_shop(routes, blocks=(), wires=(), **product):
    """Each letter of a route is a machine, whose queue has the same letter in lower case."""
    machines = sorted(set("".join(routes)))
    products = [
        {"name": f"P{n}", "route": [{"at": at} for at in (*route, "Out")], **product} for n, route in enumerate(routes)
    ]
    return diagram(
        [
            block("Out", "ground"),
            *(block(name, "transistor", te=1) for name in machines),
            *(block(name.lower(), "buffer") for name in machines),
            block("Feed", "source", rate=0.1, mix={each["name"]: 1 for each in products}),
            *blocks,
        ],
        [*(wire(name.lower(), name) for name in machines), *wires],
        products=products,
    )


def drawn(shop, path=()):
    shop = laid_out(shop)
    drawing = Drawing.of(shop.sheet_at(path), shop)
    return drawing, RouteDrawing(drawing, shop, path)


def places(shop):
    return {name: figure.at for name, figure in drawn(shop)[0].figures.items()}


def crossings(drawing, routes):
    return [
        (leg.legs, solid)
        for leg in routes.legs
        for stretch in segments(leg.path)
        for solid in drawing.solids_in(stretch)
        if solid.grown(-1).overlaps(stretch)
    ]


def test_a_flow_shop_lies_in_the_order_of_its_routes_with_each_queue_before_its_machine():
    at = places(job_shop(["CAB", "CB"]))
    assert sorted(at, key=at.get) == ["Feed", "c", "C", "a", "A", "b", "B", "Out"]
    assert len({y for _, y in at.values()}) == 1


def test_stations_that_send_work_to_each_other_share_a_column():
    at = places(job_shop(["DABCR", "DCAR", "DBAR"]))
    assert at["D"][0] < at["a"][0] < at["A"][0] == at["B"][0] == at["C"][0] < at["r"][0]
    assert all(at[name][1] == at[name.lower()][1] for name in "ABCDR")


def test_pools_stand_above_their_machines_and_reach_their_gates():
    extras = [block("Crew", "operators"), block("Driver", "operators"), block("Move", "delay", time=1)]
    wires = [wire("Crew", "A", **{"for": ["setup"]}), wire("Crew", "B"), wire("Driver", "Move")]
    drawing, routes = drawn(job_shop(["AB"], extras, wires, between="Move"))
    at = {name: figure.at for name, figure in drawing.figures.items()}
    assert at["Crew"][1] < at["A"][1] < at["Driver"][1] < at["Move"][1]
    staffed = [way for way in drawing.wires.values() if way.carries is Carries.OPERATORS]
    assert [(way.target.port.name, way.label.words) for way in staffed] == [
        ("gate", "set-up"),
        ("gate", "all work"),
        ("gate", "all work"),
    ]
    assert {("Move", True), ("Move", False), ("Feed", False), ("a", True), ("Out", True)} <= routes.joined
    assert faults(drawing) == []


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_the_way_out_for_giving_up_keeps_clear_of_the_labels(rotation):
    queue = block("A queue with a long name", "buffer", patience=2, capacity=9, at=[0, 0], rotation=rotation)
    lost = block("Lost", "ground", scrap=True, at=[300, 200])
    drawing, _ = drawn(diagram([queue, lost], [wire(queue["name"], "Lost", from_port="gave_up")]))
    assert len(drawing.wires) == 1
    assert faults(drawing) == []


def test_scrap_leaves_downward_and_the_line_runs_on():
    blocks = [block("M", "transistor", te=1), block("Bin", "ground", scrap=True), block("Out", "ground")]
    at = places(diagram(blocks, [wire("M", "Bin", share=0.1), wire("M", "Out")]))
    assert at["M"][1] == at["Out"][1] < at["Bin"][1]


@pytest.mark.parametrize("seed", range(12))
def test_a_random_job_shop_is_clean_and_each_leg_joins_its_ports(seed):
    chance = random.Random(seed)
    plans = ["".join(chance.choices("ABCDEF", k=chance.randint(1, 4))) for _ in range(chance.randint(1, 6))]
    drawing, routes = drawn(job_shop(plans))
    assert faults(drawing) == []
    assert crossings(drawing, routes) == []
    for product, plan in enumerate(plans):
        wanted = {
            (drawing.figures[a].pin(drawing.figures[a].block.port(None, False)).at, b)
            for a, b in zip(["Feed", *plan], [*plan.lower(), "Out"], strict=True)
        }
        assert {(leg.path[0], drawing.figure_at(leg.path[-1]).block.name) for leg in routes.legs_of(product)} == wanted


def test_a_route_goes_round_a_block_that_is_dropped_on_it():
    shop = laid_out(job_shop(["ABC", "AC"], [block("Spare", "buffer")]))
    drawing, routes = drawn(shop)
    x, y = max((s for leg in routes.legs for s in segments(leg.path)), key=lambda s: s.width).centre
    at = drawing.figures["Spare"].at
    drawing.update(moved(shop.sheet, ["Spare"], (round(x - at[0], -1), round(y - at[1], -1) + 10)), shop)
    dragged = RouteDrawing(drawing, shop, (), routes, hasty=True)
    assert crossings(drawing, dragged)
    assert all(
        solid not in drawing.figures["Spare"].solids
        for _, solid in crossings(drawing, RouteDrawing(drawing, shop, (), dragged))
    )


def test_steps_are_numbered_and_rework_is_dashed():
    shop = job_shop(["ABA"])
    shop.products[0]["route"][1]["rework"] = {"to": 2, "share": 0.1}
    _, routes = drawn(shop)
    assert [mark.words for mark in routes.marks_of(0)] == ["1, 3", "2", "4"]
    assert [(leg.legs[0].source, leg.legs[0].target) for leg in routes.legs if leg.dashes] == [(("B",), ("b",))]


def test_a_route_through_a_subsystem_shows_on_both_sheets():
    shop = group(laid_out(job_shop(["ABC"])), (), ["b", "B", "c", "C"]).diagram
    _, outside = drawn(shop)
    assert [mark.words for mark in outside.marks_of(0)] == ["1", "2, 3", "4"]
    assert len(outside.legs) == 3
    assert drawn(shop, ("Zone1",))[1].joined == {("b", True), ("B", False), ("c", True), ("C", False)}


def test_in_a_crowd_only_the_route_asked_for_is_drawn(monkeypatch):
    monkeypatch.setattr("solver.diagram.drawing.route_drawing._MOST_PATHS", 3)
    _, routes = drawn(job_shop(["AB", "BA"]))
    assert (routes.legs, len(routes.legs_of(1))) == ([], 3)


def test_a_picture_has_each_route_in_its_colour_and_a_key():
    svg = diagram_svg(job_shop(["AB", "B"]))
    assert [svg.count(f'stroke="{colour}"') for colour in PRODUCT_COLOURS[:3]] == [3 + 1, 2 + 1, 0]
    assert ">P1</text>" in svg


def test_a_shop_with_every_feature_is_clean():
    drawing, routes = drawn(EVERY_FEATURE)
    assert (faults(drawing), crossings(drawing, routes)) == ([], [])


@pytest.mark.parametrize(
    ("kind", "values", "expected"),
    [
        ("transistor", {"te": {"by_product": {"A": 2, "*": exponential(5)}}}, ("2–5 min", "by product")),
        ("transistor", {"te": 9, "batch": {"min": 2, "max": 4}, "setup": 3}, ("9 min", "batch 2–4", "set-up 3")),
        ("transistor", {"te": 1, "yield": 0.975, "makes": 4}, ("1 min", "yield 97.5%", "makes 4")),
        ("transistor", {"te": 4, "k": {"steps": [[0, 2], [8, 5]]}}, ("2–5 × 4 min", "shifts")),
        ("source", {"orders": [{"time": 0}] * 3}, ("3 orders",)),
        ("source", {"rate": 0.05, "mix": {"A": 1, "B": 2}, "limit": 9}, ("3/h", "A + B", "9 in all")),
        ("buffer", {"patience": 2, "discipline": ["edd", "spt"]}, ("EDD, SPT", "patience 2 min")),
        ("conveyor", {"time": 3, "capacity": 5, "accumulating": False}, ("3 min", "cap 5", "no accumulation")),
        ("operators", {"count": 2}, ("2 on duty",)),
    ],
)
def test_labels(kind, values, expected):
    shop = diagram([block("X", kind, **values)])
    assert block_summary(shop.sheet.blocks[0], shop) == expected


def test_a_label_has_the_times_that_routes_give_and_a_rate_has_a_unit_that_suits_it():
    shop = job_shop(["AA", "B"])
    shop.products[0]["route"][0]["te"] = 7
    assert block_summary(shop.sheet.by_name["A"], shop) == ("1–7 min", "by route")
    assert machine_rate(shop.sheet.by_name["A"], shop) == ""
    assert machine_rate(Block("B", "transistor", {"te": 40, "k": 2}), shop) == "3/h"


@pytest.mark.parametrize("junk", JUNK, ids=repr)
def test_wrong_values_are_drawn_all_the_same(junk):
    for kind in BLOCK_TYPES.values():
        for values in ({p.key: junk for p in kind.parameters}, *({p.key: junk} for p in kind.parameters)):
            wrong = Block("A", kind.key, values)
            assert all(isinstance(phrase, str) for phrase in block_summary(wrong, Diagram(Sheet((wrong,)))))
            assert isinstance(machine_rate(wrong, Diagram()), str)
    assert isinstance(wire_summary(Wire("A", "B", values={p.key: junk for p in WIRE}), Diagram(), True), str)
    shop = job_shop(["AB"])
    steps = [junk, {"at": junk}, {"at": "A", "te": junk, "rework": junk}, {"at": "Nowhere"}, {"at": "Feed"}]
    products = ({"name": junk, "route": junk}, {"name": "P0", "route": steps, "between": junk}, {})
    feed = Block("Feed", "source", {"mix": junk, "sequence": junk, "orders": junk})
    assert "</svg>" in diagram_svg(replace(shop, products=products, sheet=shop.sheet.with_block("Feed", feed)))
