"""Small shops that combine features, each worked out by hand."""

import pytest

from solver.run.driver import solve
from tests.building import block, chain, diagram, netlist, wire

OUT, QUEUE = block("Out", "ground"), block("Queue", "buffer")
A_AND_B = [{"name": "A"}, {"name": "B"}]


def orders(*rows):
    """Each row is a time, or a time and a product."""
    listed = [dict(zip(("time", "product"), row if isinstance(row, tuple) else (row,), strict=False)) for row in rows]
    return block("Orders", "source", orders=listed, when_full="wait")


def run(blocks, wires=None, until="empty", **fields):
    return solve(netlist(diagram(blocks, wires, **fields), "devs", until=until))


def crewed(machine, crew, need, *arrivals, **fields):
    wires = [*chain("Orders", "Queue", "M", "Out"), wire("Crew", "M", **need)]
    return run([orders(*arrivals), QUEUE, machine, OUT, block("Crew", "operators", **crew)], wires, **fields)


def test_one_setter_for_two_machines_that_each_remember_their_family():
    machine = block("M", "transistor", k=2, te=10, setup=3, setups=[{"to": "A", "time": 2}, {"to": "B", "time": 2}])
    result = crewed(machine, {}, {"for": ["setup"]}, (0, "A"), (0, "B"), (20, "B"), (20, "A"), products=A_AND_B)
    assert result.system["makespan"] == 30  # 0-2-12 and 2-4-14; later each part finds its own machine.
    assert result.blocks["M"]["unstaffed"] == pytest.approx(2 / 60)


@pytest.mark.parametrize(("at_shift_end", "makespan"), [("finish", 16), ("pause", 17)])
def test_the_end_of_a_shift(at_shift_end, makespan):
    crew = {"count": {"steps": [[0, 1], [5, 0], [10, 1]]}, "at_shift_end": at_shift_end}
    assert crewed(block("M", "transistor", te=6), crew, {}, 0, 0).system["makespan"] == makespan


def test_a_tool_change_waits_for_the_one_who_also_runs_the_machine():
    machine = block("M", "transistor", te=1, failures={"mtbf": 3, "mttr": 4, "clock": "parts"})
    result = crewed(machine, {}, {"for": ["run", "repair"]}, *[0] * 7)
    assert (result.system["makespan"], result.blocks["Crew"]["busy"]) == (15, 1)


def test_a_forklift_carries_one_part_at_a_time_and_blocks_no_machine():
    products = [{"name": "A", "between": "Move", "route": [{"at": "Saw"}, {"at": "Drill"}, {"at": "Out"}]}]
    blocks = [orders(0, 0, 0), QUEUE, block("Saw", "transistor", te=1), block("Drill", "transistor", te=1), OUT]
    blocks += [block("Move", "delay", time=5), block("Fork", "operators")]
    result = run(blocks, [wire("Queue", "Saw"), wire("Fork", "Move")], products=products)
    assert (result.system["makespan"], result.blocks["Saw"]["blocked"]) == (17, 0)


def test_those_who_give_up_try_again_later():
    blocks = [orders(0, 0), block("Queue", "buffer", patience=2, target=1), block("M", "transistor", te=6), OUT]
    wires = [*chain("Orders", "Queue", "M", "Out"), wire("Queue", "Later", from_port="gave_up"), wire("Later", "Queue")]
    result = run([*blocks, block("Later", "delay", time=3)], wires)
    assert result.system["makespan"] == 12  # The second leaves at 2, is back at 5, and is served at 6.
    assert (result.blocks["Queue"]["gave_up"], result.blocks["Queue"]["service_level"]) == (1, pytest.approx(2 / 3))


def test_scrap_inside_a_loop_of_cards_does_not_use_them_up():
    blocks = [block("Feed", "source", rate="unlimited"), block("In", "transistor", te=1, **{"yield": 0.5}), QUEUE]
    blocks += [block("M", "transistor", te=1), OUT, block("Cards", "cards", count=1)]
    result = run(blocks, [*chain("Feed", "In", "Queue", "M", "Out"), *chain("M", "Cards", "In")], until=30_000)
    assert result.system["throughput"] == pytest.approx(1 / 3, rel=0.02)  # Two tries and one finish for each.


def test_a_coil_becomes_blanks_that_go_through_an_oven_in_batches():
    products = [{"name": "Coil"}, {"name": "Blank", "route": [{"at": "Oven"}, {"at": "Out"}]}]
    blocks = [orders(0, 0), block("Cut", "transistor", te=2, makes=3, becomes="Blank"), QUEUE, OUT]
    blocks.append(block("Oven", "transistor", te=10, setup=99, batch={"max": 4, "wait": 1.5}))
    result = run(blocks, [wire("Orders", "Cut"), wire("Queue", "Oven")], products=products)
    assert (result.system["makespan"], result.products["Blank"]["total"]) == (23.5, 6)  # 3.5-13.5, then the rest.


def test_an_interrupted_part_is_set_up_again():
    products = [{"name": "A", "priority": 2}, {"name": "B", "priority": 1}]
    result = run(
        [orders((0, "A"), (4, "B")), QUEUE, block("M", "transistor", te=10, setup=1, preempt=True), OUT],
        products=products,
    )
    assert [result.products[name]["time_in_system_mean"] for name in "AB"] == [22, 11]


def test_overflow_opens_only_while_the_queue_is_long():
    blocks = [orders(0, 1, 2, 3, 4), QUEUE, block("M", "transistor", te=100), OUT, block("Away", "ground")]
    wires = [*chain("Orders", "Queue", "M", "Out"), wire("Orders", "Away", when="Queue >= 2")]
    assert run(blocks, wires).blocks["Away"]["total"] == 2


def test_an_order_waits_for_its_own_product_and_holds_no_other_back():
    demand = block("Buy", "demand", rate=1, sequence=["A", "B"], when_empty="backlog")
    result = run([orders((0, "B"), (0, "B"), (9.5, "A")), QUEUE, demand], until=10, products=A_AND_B)
    assert [result.products[name]["time_in_system_mean"] for name in "AB"] == [0, 3]


def test_a_belt_feeds_an_assembly_at_its_own_spacing():
    blocks = [block("Feed", "source", rate="unlimited", limit=4), block("Belt", "conveyor", time=6, capacity=2), QUEUE]
    blocks += [block("Pack", "transistor", te=1), OUT]
    wires = [*chain("Feed", "Belt", "Queue"), wire("Queue", "Pack", quantity=2), wire("Pack", "Out")]
    assert run(blocks, wires).system["makespan"] == 16  # They come off at 6, 9, 12 and 15.


def test_the_earliest_due_date_goes_first_and_lateness_is_counted():
    listed = [{"time": 0, "due": due} for due in (9, 2, 5)]
    blocks = [block("Orders", "source", orders=listed), block("Queue", "buffer", discipline="edd")]
    system = run([*blocks, block("M", "transistor", te=3), OUT]).system
    assert (system["on_time"], system["tardiness_mean"]) == pytest.approx((1 / 3, 2 / 3))


def test_a_drawn_model_sorts_by_product_and_sends_another_on():
    model = block(
        "Sorter", "atomic", inputs=["in"], outputs=["out"],
        states=[{"name": "idle"}, {"name": "busy", "lifetime": 1}],
        transitions=[
            {"from": "idle", "to": "busy", "on": "in", "guard": "value == A"},
            {"from": "busy", "to": "idle", "send": {"out": "B"}},
        ],
    )  # fmt: skip
    result = run([orders((0, "A"), (2, "B"), (4, "A")), model, OUT], until=10, products=A_AND_B)
    assert [result.products[name]["total"] for name in "AB"] == [0, 2]


@pytest.mark.parametrize(("lathes", "turners", "an_hour"), [(2, 1, 24), (3, 1, 30), (3, 2, 36), (5, 2, 60)])
@pytest.mark.parametrize("drawn_apart", [False, True])
def test_the_man_machine_chart(lathes, turners, an_hour, drawn_apart):
    names = [f"M{number}" for number in range(lathes if drawn_apart else 1)]
    blocks = [block("Feed", "source", rate="unlimited"), block("Queue", "buffer", capacity=1), OUT]
    blocks += [block(name, "transistor", k=lathes // len(names), load=1, te=3, unload=1) for name in names]
    wires = [
        each
        for name in names
        for each in (*chain("Queue", name, "Out"), wire("Crew", name, **{"for": ["load", "unload"]}))
    ]
    result = run([*blocks, block("Crew", "operators", count=turners)], [wire("Feed", "Queue"), *wires], until=6000)
    assert 60 * result.system["throughput"] == pytest.approx(an_hour, rel=0.002)
