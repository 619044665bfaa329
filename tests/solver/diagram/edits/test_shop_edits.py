"""Edits on a shop: whatever names a block, a product or a parameter goes on meaning the same."""

import random
from dataclasses import replace

import pytest

from solver.diagram.edits.copying import copied, pasted
from solver.diagram.edits.grouping import group, ungroup
from solver.diagram.edits.naming import remove, rename_block, rename_parameter
from solver.diagram.edits.products import remove_products, rename_product, reorder_products, with_weight
from solver.diagram.edits.routes import with_step_added, with_steps
from solver.diagram.files.line_file import dumps, loads
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import get_value, set_value
from solver.netlist.compiler import check, compile_diagram
from tests.building import block, diagram, wire
from tests.shops import shop

AWKWARD = ("{} 2", "x.{}", "{}]", "{}.te", "_{}", "{} and t")


def errors(drawing):
    return [str(problem) for problem in check(drawing).problems if not problem.warning]


def shuffled(drawing, rng):
    """Make a random edit that changes no meaning, and return it with the edit that takes it back."""
    blocks = [path for path, each in drawing.sheet.walk() if each.type not in ("inlet", "outlet")]
    path, style = rng.choice(blocks), rng.choice(AWKWARD)
    match rng.randrange(4):
        case 0:
            new = style.format(path[-1])
            return rename_block(drawing, path, new), lambda d: rename_block(d, (*path[:-1], new), path[-1])
        case 1:
            index = rng.randrange(3)
            old = drawing.products[index]["name"]
            return rename_product(drawing, index, style.format(old)), lambda d: rename_product(d, index, old)
        case 2:
            old = rng.choice(list(drawing.parameters))
            return rename_parameter(drawing, old, style.format(old)), lambda d: rename_parameter(
                d, style.format(old), old
            )
    names = list(drawing.sheet_at(path[:-1]).by_name)
    grouped, (zone,) = group(drawing, path[:-1], [path[-1], *rng.sample(names, len(names) // 3)])
    return grouped, lambda d: ungroup(d, (*path[:-1], zone)).diagram


def outline(netlist):
    """What no name can change: every mover's tasks, less the numbers of the stores that they lead to."""
    tasks = (task for mover in netlist.movers for task in mover.tasks)
    timed = sorted(repr((task.part, task.time, task.good, sorted(way.share for way in task.exits))) for task in tasks)
    return timed, netlist.classes, len(netlist.stores)


def asked(drawing):
    targets = [
        *(slider["set"] for slider in drawing.sliders),
        *drawing.scenarios[0]["set"],
        drawing.studies["sweep"]["x"],
    ]
    return [compile_diagram(set_value(drawing, target, 0.625)) for target in targets]


@pytest.mark.parametrize("seed", range(12))
def test_random_edits_keep_the_model_and_their_opposites_bring_it_back(seed):
    rng, start, undoing = random.Random(seed), shop(), []
    drawing, netlist = start, compile_diagram(start)
    for _ in range(8):
        drawing, back = shuffled(drawing, rng)
        undoing.append(back)
        assert outline(compile_diagram(drawing)) == outline(netlist)
    assert loads(dumps(drawing)) == drawing
    assert [outline(each) for each in asked(drawing)] == [outline(each) for each in asked(start)]
    names = compile_diagram(drawing).order
    assert {drawing.studies["scope"]["show"][0][0], drawing.assumptions[0]["blocks"][0]} <= set(names)
    for back in reversed(undoing):
        drawing = back(drawing)
    again = compile_diagram(drawing)
    assert replace(again, order=(), wire_flows={}) == replace(netlist, order=(), wire_flows={})
    for key in ("products", "measures", "scenarios", "assumptions", "sliders", "studies"):
        assert getattr(drawing, key) == getattr(start, key)
    assert start == shop()


def test_measures_scenarios_and_conditions_follow_new_names():
    drawing = rename_block(rename_block(shop(), ("Lathe",), "Big lathe"), ("Rack",), "Shelf")
    drawing = rename_parameter(rename_product(rename_product(drawing, 0, "Cog"), 1, "Axle 1"), "gears", "cogs")
    assert drawing.measures == {"Cost": "60*[Big lathe].down + cogs*products.Cog.wip + throughput"}
    assert "Big lathe.te.by_product.Axle 1.mean" in drawing.scenarios[0]["set"]
    assert [each.values["when"] for each in drawing.sheet.wires if "when" in each.values] == [
        "Shelf < shelves and t > 1"
    ]
    assert rename_block(shop(), ("Out",), "throughput").measures == shop().measures


def test_a_scope_curve_keeps_the_full_name_that_it_is_known_by():
    grouped = group(shop(), (), ["Rack", "Oven"]).diagram
    assert rename_block(grouped, ("Zone1", "Rack"), "level").studies["scope"] == {"show": [["Zone1/level", "level"]]}


@pytest.mark.parametrize("name", ["", "*", "Gear", "hard", "last", "slow"])
def test_a_product_cannot_take_a_name_that_means_something_else(name):
    with pytest.raises(InputError):
        rename_product(shop(), 2, name)


def test_a_parameter_cannot_hide_a_product_from_an_atomic_model():
    with pytest.raises(InputError, match="Sorter"):
        rename_parameter(shop(), "slow", "Pin")


def test_a_removed_block_leaves_the_routes_and_questions():
    after = remove(shop(), (), ["Oven", "Move"])
    assert after.products[0].keys() == {"name", "priority", "due", "route"}
    assert after.products[0]["route"][1] == {"at": "Lathe", "te": "slow", "rework": {"to": 2, "share": 0.125}}
    assert after.sliders[0]["set"] == "Gear.route.2.te"
    assert "Oven.te" not in after.scenarios[0]["set"] and not after.assumptions and not errors(after)


def test_rework_and_sliders_follow_their_steps():
    after = with_step_added(with_steps(shop(), 0, [1, 0, 2, 3]), 0, {"at": "Pack"}, 0)
    assert get_value(after, "Gear.route.4.rework.to") == 2
    assert get_value(after, after.sliders[0]["set"]) == "slow"
    assert get_value(with_steps(shop(), 0, [1, 2, 3]), "Lathe.setups") == [{"from": "Gear", "to": "Shaft", "time": 2}]


def test_a_removed_product_leaves_no_trace():
    start = replace(shop(), measures={})  # A measure of what is gone stays, to be mended.
    for index, name in enumerate(("Gear", "Shaft")):
        after = remove_products(start, [index])
        assert name not in dumps(after) and not errors(after)
    after = remove(remove_products(shop(), [2]), (), ["Sorter", "Spare"])
    assert errors(after) == ["Orders: orders: the list is empty."]
    assert "Sorter" not in [each.target for each in remove_products(shop(), [2]).sheet.wires]
    plain = remove(remove_products(start, range(3)), (), ["Sorter", "Spare"])
    assert get_value(plain, "Lathe.te") == 1 and not errors(plain)


def two_products():
    blocks = [block("Feed", "source", rate=1), block("Mill", "transistor"), block("Out", "ground")]
    route = [{"at": "Mill", "te": "slow"}, {"at": "Out"}]
    return diagram(blocks, [], products=[{"name": "A", "route": route}, {"name": "B"}], parameters={"slow": 2})


def test_a_source_goes_on_making_what_it_made():
    assert get_value(reorder_products(two_products(), [1, 0]), "Feed.mix") == {"A": 1}
    assert get_value(with_weight(two_products(), ("Feed",), 1, 3), "Feed.mix") == {"A": 1, "B": 3}


def test_a_whole_shop_pasted_into_an_empty_diagram_is_the_same_shop():
    start = shop(run={}, assumptions=[])
    after = pasted(Diagram(), (), loads(dumps(copied(start, (), start.sheet.by_name)))).diagram
    assert compile_diagram(after) == compile_diagram(replace(start, measures={}))


def test_pasted_products_find_their_own_blocks_and_leave_the_other_sources_alone():
    line = diagram([block("Feed", "source", rate=1), block("Mill", "transistor", te=1), block("Out", "ground")])
    after = pasted(line, (), copied(two_products(), (), ["Feed", "Mill", "Out"])).diagram
    assert after.products == ({"name": "Part"}, {"name": "A", "route": [{"at": "Mill2", "te": "slow"}, {"at": "Out2"}]})
    assert (get_value(after, "Feed.mix"), get_value(after, "Feed2.mix")) == (None, {"A": 1})
    assert not check(after).problems


def test_a_copy_in_the_same_shop_keeps_the_routes_and_reads_its_own_stores():
    after = pasted(shop(), (), copied(shop(), (), ["Lathe", "Rack"])).diagram
    assert after.products == shop().products
    assert [each.values["when"][:6] for each in after.sheet.wires if "when" in each.values] == ["Rack <", "Rack2 "]


def test_ungrouping_admits_only_what_both_sides_of_a_port_did():
    inside = [block("in", "inlet"), block("X", "ground"), block("Y", "ground")]
    wires = [wire("in", "X", products=["A", "C"]), wire("in", "Y", products="B")]
    blocks = [block("Feed", "source", rate=1), block("Zone", "subsystem", blocks=inside, wires=wires)]
    drawing = diagram(blocks, [wire("Feed", "Zone", products=["A"])], products=[{"name": name} for name in "ABC"])
    assert [(each.target, each.values) for each in ungroup(drawing, ("Zone",)).diagram.sheet.wires] == [
        ("X", {"products": ["A"]})
    ]
