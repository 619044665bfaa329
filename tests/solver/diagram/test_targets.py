"""Addressing a shop's values by text, and typing them as options."""

import pytest

from palette.parameters import Unit
from solver.diagram.options import read_option
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, get_value, set_value, targets
from solver.netlist.compiler import compile_diagram
from tests.building import block, diagram
from tests.shops import shop


def test_every_number_of_a_shop_is_a_target_that_changes_the_model():
    before = shop()
    listed, netlist = targets(before), compile_diagram(before)
    assert {"Lathe.te.by_product.*", "Oven.batch.min", "Gear.route.3.rework.share", "Crew.count"} <= set(listed)
    for target in listed:
        old = get_value(before, target)
        new = 3 if old == "unlimited" or find_target(before, target).whole or target == "shelves" else 0.625
        after = set_value(before, target, 128 if target.endswith("repeat") else new)
        assert compile_diagram(after) != netlist, target
        assert target.endswith("repeat") or get_value(after, target) == new
    assert before == shop()


@pytest.mark.parametrize(
    ("target", "unit", "whole"),
    [
        ("Lathe.failures.jam.mtbf.mean", Unit.TIME, False),
        ("Lathe.failures.tool.mtbf", Unit.PARTS, False),
        ("Extras.group.mean", Unit.PARTS, False),
        ("Oven.batch.max", Unit.PARTS, True),
        ("Oven.batch.wait", Unit.TIME, False),
        ("Lathe.k.repeat", Unit.TIME, False),
        ("Lathe.te.by_product.Shaft.sd", Unit.TIME, False),
        ("Feed.mix.Gear", Unit.NONE, False),
        ("products.Gear.priority", Unit.NONE, True),
        ("Orders.orders.1.due", Unit.TIME, False),
    ],
)
def test_a_target_knows_what_it_measures(target, unit, whole):
    found = find_target(shop(), target)
    assert (found.unit, found.whole) == (unit, whole)


def test_a_time_for_one_product_leaves_the_others_theirs():
    assert get_value(shop(), "Oven.te.by_product.Pin") == 4
    assert get_value(set_value(shop(), "Oven.te.by_product.Pin", 3), "Oven.te") == {"by_product": {"*": 4, "Pin": 3}}


def test_names_may_hold_full_stops_and_a_block_may_share_a_products_name():
    drawing = diagram([block("No. 1", "source", rate=1, sequence=["No. 1"])], products=[{"name": "No. 1"}])
    drawing = set_value(set_value(drawing, "No. 1.mix.No. 1", 2), "No. 1.due", 5)
    assert drawing.sheet.blocks[0].values == {"rate": 1, "mix": {"No. 1": 2}}
    assert drawing.products == ({"name": "No. 1", "due": 5},)


@pytest.mark.parametrize("target", ["Gear.route.9.te", "Shaft.route.1.te", "Lathe.failures.fire.mttr", "Gear.colour"])
def test_a_part_that_is_not_there_is_refused(target):
    with pytest.raises(InputError):
        set_value(shop(), target, 1)


@pytest.mark.parametrize(
    ("target", "text", "value"),
    [
        ("Oven.te", "120/h", 0.5),
        ("Gear.route.1.te.mean", "4 per min", 0.25),
        ("Oven.te", "tria(30 s, 1, 2)", {"dist": "triangular", "low": 0.5, "mode": 1, "high": 2}),
        ("Oven.te", "exp(1)", "exp(1)"),
        ("Queue.discipline", "spt, edd", ["spt", "edd"]),
        ("Queue.discipline", "lifo", "lifo"),
        ("Pack.becomes", "10", "10"),
        ("Oven.yield", "95%", 0.95),
        ("Gear.due", "2 h", 120),
    ],
)
def test_an_option_is_read_as_its_target_needs(target, text, value):
    assert read_option(shop(), target, text, print) == value


@pytest.mark.parametrize(("target", "text"), [("Oven.te", "0/h"), ("Gear.due", "3/min"), ("Oven.te", "gamma(2, 3)")])
def test_an_option_that_could_be_misread_is_refused(target, text):
    with pytest.raises(InputError, match=r"rate|gamma\(mean, cv"):
        read_option(shop(), target, text, print)
