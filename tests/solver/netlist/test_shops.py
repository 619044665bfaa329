"""What the compiler makes of products, routes and operators, and what it refuses."""

import math

import pytest

from solver.netlist.compiler import check, compile_diagram, engine_of
from solver.netlist.features import Feature, features
from solver.netlist.tasks import Rule
from tests.building import block, chain, diagram, exponential, wire

GEAR, SHAFT = {"name": "Gear"}, {"name": "Shaft"}


def line(source=None, store=None, machine=None, more=(), wires=(), **fields):
    blocks = [
        block("Feed", "source", **{"rate": 1} | (source or {})),
        block("Queue", "buffer", **store or {}),
        block("Lathe", "transistor", **{"te": 0.5} | (machine or {})),
        block("Out", "ground"),
    ]
    return diagram([*blocks, *more], [*chain("Feed", "Queue", "Lathe", "Out"), *wires], **fields)


def routed(*steps, **product):
    route = [{"at": step} if isinstance(step, str) else step for step in steps]
    blocks = [block("Feed", "source", rate=1), block("Queue", "buffer"), block("Lathe", "transistor", te=1)]
    blocks += [block("Mill", "transistor", te=2), block("Move", "delay", time=3), block("Out", "ground")]
    return diagram(blocks, chain("Queue", "Lathe"), products=[GEAR | {"route": route} | product])


def journey(netlist):
    """Follow the first way of each task from the source, as (mover, mean time)."""
    (way,), visits = netlist.sources[0].tasks[0].ways, []
    while takers := [netlist.movers[index] for index, _ in netlist.takers[way.store]]:
        ((mover, task),) = [(mover, task) for mover in takers for task in mover.tasks if task.part == way.part]
        visits.append((mover.name, task.time.mean))
        way = task.ways[0]
    return visits, netlist.stores[way.store].name


def test_a_route_visits_its_steps_with_a_move_between_them_but_not_before_a_ground():
    netlist = compile_diagram(routed("Lathe", "Mill", {"at": "Lathe", "te": 7}, "Out", between="Move"))
    assert journey(netlist) == ([("Lathe", 1), ("Move", 3), ("Mill", 2), ("Move", 3), ("Lathe", 7)], "Out")
    assert netlist.warnings == ()


def test_after_its_last_step_a_part_follows_the_wires():
    netlist = compile_diagram(line(products=[GEAR | {"route": [{"at": "Queue", "te": 4}]}]))
    assert journey(netlist) == ([("Lathe", 4)], "Out")


def test_a_part_that_becomes_another_product_starts_its_route():
    products = [GEAR, SHAFT | {"route": [{"at": "Mill", "te": 9}, {"at": "Out"}]}]
    netlist = compile_diagram(line(machine={"becomes": "Shaft"}, more=[block("Mill", "transistor")], products=products))
    assert journey(netlist) == ([("Lathe", 0.5), ("Mill", 9)], "Out")


def test_rules_that_cannot_tell_parts_apart_are_dropped():
    def rules(*products):
        mix = {product["name"]: 1 for product in products}
        drawing = line({"mix": mix}, {"discipline": ["priority", "spt", "fifo", "edd"]}, products=products)
        netlist = compile_diagram(drawing)
        return netlist.stores[netlist.store_index["Queue"]].discipline

    assert rules(GEAR) == ()
    assert rules(GEAR, SHAFT) == (Rule.SPT,)
    assert rules(GEAR | {"priority": 1}, SHAFT) == (Rule.PRIORITY, Rule.SPT)


def test_one_machine_that_fails_alone_is_a_plain_line():
    failures = {"mtbf": exponential(9), "mttr": 1}
    plain, each = (compile_diagram(line(machine={"failures": failures | more})) for more in ({}, {"each": True}))
    assert plain.stations == each.stations
    assert Feature.SEPARATE_FAILURES in features(
        compile_diagram(line(machine={"k": 2, "failures": failures | {"each": True}}))
    )


def test_a_part_lost_inside_a_loop_of_cards_returns_its_card():
    names = ("Feed", "Before", "Release", "Queue", "Test", "Pack", "After", "Out")
    lossy = {"te": 1, "yield": 0.9}
    blocks = [block("Feed", "source", rate=1), block("Queue", "buffer", patience=5), block("Out", "ground")]
    blocks += [block(name, "transistor", **lossy) for name in ("Before", "Release", "Test", "Pack", "After")]
    netlist = compile_diagram(
        diagram([*blocks, block("Cards", "cards", count=3)], [*chain(*names), *chain("Pack", "Cards", "Release")])
    )
    assert {item.name for item in (*netlist.stations, *netlist.stores) if item.cards_on_loss} == {
        "Release",
        "Queue",
        "Test",
    }


def test_a_repeating_table_may_wrap_round_midnight():
    night = compile_diagram(line(machine={"control": {"steps": [[22, 1], [6, 0]], "repeat": 24}})).stations[0].control
    assert (night.times, night.values) == ((0, 6, 22), (1, 0, 1))


def test_a_file_with_no_engine_gets_ode_unless_it_is_a_shop():
    assert [engine_of(line()), engine_of(line(products=[GEAR])), engine_of(line(store={"patience": 1}))] == [
        "ode", "auto", "auto",
    ]  # fmt: skip


def test_a_run_until_empty_has_no_end_in_advance():
    assert compile_diagram(line({"limit": 3}, run={"until": "empty"})).settings.until == math.inf


CREW = block("Crew", "operators", count={"steps": [[0, 1], [8, 2]]})
BOTH = {"products": [GEAR, SHAFT], "source": {"mix": {"Gear": 1, "Shaft": 1}}}
FAULTS = {
    'product Gear, step 2: there is no block "Lahte". Did you mean "Lathe"?': routed("Mill", "Lahte", "Out"),
    "step 1: parts leave at Out, so it can only be the last step": routed("Out", "Mill"),
    "step 1: Feed is no transistor": routed("Feed"),
    "step 1: rework: to: must be at most 2": routed({"at": "Mill", "rework": {"to": 3, "share": 0.1}}, "Out"),
    "product Gear: between: Mill is not a delay": routed("Lathe", "Out", between="Mill"),
    "product Gear: two products have this name": line(products=[GEAR, GEAR]),
    "Lathe: te: Shaft can get here, but has no time": line(machine={"te": {"by_product": {"Gear": 1}}}, **BOTH),
    'Feed: mix: there is no product "Geer". Did you mean "Gear"?': line({"mix": {"Geer": 1}}, products=[GEAR]),
    "Lathe: it needs 3 from Crew, which never has more than 2": line(
        more=[CREW], wires=[wire("Crew", "Lathe", quantity=3)]
    ),
    "Operators go to a transistor or a delay": line(more=[CREW], wires=[wire("Crew", "Queue")]),
    "Lathe: batch: a batch of 5 can never gather, as Queue has room for only 4": line(
        store={"capacity": 3}, machine={"batch": {"max": 5}}
    ),
    "Lathe: batch: min: must be at most 2": line(machine={"batch": {"max": 2, "min": 3}}),
    "Feed: it never stops, so the line is never empty": line(run={"until": "empty"}),
    "Feed: rate: an order list says what comes and when": line({"orders": [{"time": 1}]}),
    'Lathe: setups: row 1: there is no product or family "Cog"': line(
        machine={"setups": [{"to": "Cog", "time": 1}]}, **BOTH
    ),
    "Lathe: k: must be a whole number, not 1.5": line(machine={"k": {"steps": [[0, 1.5]]}}),
    "the times must rise, but 3 follows 9": line(
        machine={"control": {"steps": [[1, 1], [9, 0], [3, 1]], "repeat": 24}}
    ),
    "Move: it holds any number, so an unlimited supply": diagram(
        [block("Feed", "source", rate="unlimited"), block("Move", "delay", time=1), block("Out", "ground")]
    ),
    "Feed: Shaft can get here, but no wire out takes it": diagram(
        [block("Feed", "source", rate=1, sequence=["Gear", "Shaft"]), block("Out", "ground")],
        [wire("Feed", "Out", products=["Gear"])],
        products=[GEAR, SHAFT],
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named_with_its_place(message):
    compilation = check(FAULTS[message])
    assert compilation.netlist is None
    assert message in str(compilation.problems[0])


def test_a_problem_with_a_step_says_which():
    problem = check(routed("Mill", "Lahte", "Out")).problems[0]
    assert (problem.product, problem.step) == (0, 1)
