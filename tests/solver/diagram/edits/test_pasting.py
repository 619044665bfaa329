"""Order lists and routing sheets from copied cells."""

import pytest

from solver.diagram.edits.pasting import with_orders, with_routing_sheet
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from tests.building import block, diagram


def cells(text):
    return [row.split("|") for row in text.split("\n")]


@pytest.mark.parametrize(
    "text",
    [
        "Gear|Lathe|2\n|Mill|tria(1, 2, 3)\n\nShaft|Mill",
        "Gear|20|Mill|tria(1, 2, 3)\nGear|10|Lathe|2\nShaft|10|Mill|",
        "Set-up time|Cycle time (s)|Work centre|Part no.\n9|120|Lathe|Gear\n"
        "9|tria(60, 2 min, 180)|Mill|Gear\n9||Mill|Shaft",
    ],
)
def test_a_routing_sheet_is_read_by_its_headings_or_its_order(text):
    gear = [{"at": "Lathe", "te": 2}, {"at": "Mill", "te": {"dist": "triangular", "low": 1, "mode": 2, "high": 3}}]
    after = with_routing_sheet(Diagram(products=({"name": "Gear", "due": 9, "route": [{"at": "Old"}]},)), cells(text))
    assert after.products == ({"name": "Gear", "due": 9, "route": gear}, {"name": "Shaft", "route": [{"at": "Mill"}]})


def test_rework_goes_back_to_a_step_by_the_sheets_own_number():
    after = with_routing_sheet(Diagram(), cells("Product|Op|Machine|Rework %|Back to\nA|10|X\nA|20|Y\nA|30|Z|5|20"))
    assert after.products[0]["route"][2] == {"at": "Z", "rework": {"to": 2, "share": 0.05}}


@pytest.mark.parametrize(
    ("text", "reason"),
    [("", "no rows"), ("|Lathe|1", "no product"), ("A|X|1\nA||2", "Row 2 has no block"), ("A|X|soon", "Row 1, Time")],
)
def test_a_bad_sheet_is_refused_with_its_row(text, reason):
    with pytest.raises(InputError, match=reason):
        with_routing_sheet(Diagram(), cells(text))


def test_an_order_list_brings_its_products():
    text = "Qty|Item|Release time (h)|Due time (h)\n5|Gear|0,5|8\n|Shaft|1|"
    after = with_orders(diagram([block("Feed", "source")]), ("Feed",), cells(text))
    assert after.sheet.blocks[0].values["orders"] == [
        {"time": 30, "product": "Gear", "quantity": 5, "due": 480},
        {"time": 60, "product": "Shaft"},
    ]
    assert after.products == ({"name": "Gear"}, {"name": "Shaft"})
