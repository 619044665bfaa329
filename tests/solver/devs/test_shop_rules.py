"""Small shops whose answers can be worked out by hand: what the random shops leave out."""

import pytest

from solver.devs.kernel.shop.emptying import MAX_EVENTS_WITHOUT_EXIT
from solver.devs.shop import growth
from solver.diagram.problems import InputError
from solver.engine.notes import Kind
from solver.run.driver import Run, solve
from tests.building import block, chain, diagram, exponential, netlist, wire
from tests.solver.devs.watching import OUT, SUPPLY, events_of, machine, times_of, watched

TWO = [{"name": "A"}, {"name": "B"}]
QUEUE = block("Queue", "buffer")


def orders(*times, **values):
    return block("Feed", "source", when_full="wait", orders=[{"time": time, **values} for time in times])


def emptied(blocks, wires=None, **fields):
    return solve(netlist(diagram(blocks, wires, **fields), "devs", until="empty"), samples=1)


def kinds(result):
    return {note.kind for note in result.notes}


def test_a_run_until_empty_ends_with_the_last_part_though_shifts_go_on():
    crew = block("Crew", "operators", count={"steps": [[0, 1], [4, 0]], "repeat": 10})
    blocks = [orders(0, quantity=3), QUEUE, machine("M", 3), OUT, crew]
    result = emptied(blocks, [*chain("Feed", "Queue", "M", "Out"), wire("Crew", "M")])
    assert times_of(result, "M") == [3, 6, 13]
    assert result.time == result.system["makespan"] == 13


def test_a_run_until_empty_names_the_parts_that_cannot_move():
    oven = machine("Oven", 2, batch={"max": 3}, failures={"mtbf": 7, "mttr": 1})
    result = emptied([orders(1, quantity=4), QUEUE, oven, OUT])
    assert result.time == 3
    assert any("1 in Queue" in note.text for note in result.notes)


def test_a_line_that_never_empties_is_an_error():
    failing = machine("Other", 1, failures={"mtbf": 1, "mttr": 1})
    blocks = [orders(0), QUEUE, machine("M", 1, control=0), failing, OUT]
    engine = Run(netlist(diagram(blocks), "devs", until="empty")).engine
    engine.advance(10)
    engine._sim.events += MAX_EVENTS_WITHOUT_EXIT
    with pytest.raises(InputError, match=r"M.*may never be empty"):
        engine.advance(20)


@pytest.mark.parametrize(("when", "passed"), [("t <= 0.3", 3), ("t < 0.3", 2), ("t > 0.3", 3), ("t >= 0.3", 4)])
def test_a_condition_on_the_time_is_read_as_it_is_written(when, passed):
    blocks = [block("Feed", "source", interarrival=0.1), OUT, block("Rest", "ground")]
    result = watched(blocks, [wire("Feed", "Out", when=when), wire("Feed", "Rest")], until=0.6)
    assert result.blocks["Out"]["total"] == passed


def test_a_drawn_model_reads_a_product_and_sends_another():
    swap = {
        "inputs": ["in"],
        "outputs": ["out"],
        "variables": {"next": 0},
        "states": [{"name": "idle"}, {"name": "busy", "lifetime": "1 + (next == A)"}],
        "transitions": [
            {"from": "idle", "to": "busy", "on": "in", "set": {"next": "if(value == A, B, A)"}},
            {"from": "busy", "to": "idle", "send": {"out": "next"}},
        ],
    }
    feed = block("Feed", "source", interarrival=10, sequence=["A", "B", "B"])
    result = watched([feed, block("Swap", "atomic", **swap), QUEUE, machine("M", 1), OUT], until=39, products=TWO)
    assert events_of(result, "M", "starts") == [(11, "B"), (22, "A"), (32, "A")]
    assert [result.products[name]["total"] for name in "AB"] == [2, 1]


def test_a_drawn_gate_stops_an_unlimited_source_of_a_sequence_in_its_place():
    switch = {
        "outputs": ["out"],
        "states": [{"name": "on", "lifetime": 1.5}, {"name": "off", "lifetime": 5}],
        "transitions": [
            {"from": "on", "to": "off", "send": {"out": 0}},
            {"from": "off", "to": "on", "send": {"out": 1}},
        ],
    }
    blocks = [SUPPLY | {"sequence": ["A", "B", "B"]}, machine("M", 1), OUT, block("Switch", "atomic", **switch)]
    wires = [*chain("Supply", "M", "Out"), wire("Switch", "Supply", to_port="gate")]
    result = watched(blocks, wires, until=7.9, products=TWO)
    assert events_of(result, "M", "starts") == [(0, "A"), (1, "B"), (6.5, "B"), (7.5, "A")]


def test_a_full_queue_of_the_wrong_product_is_a_deadlock_unless_its_parts_give_up():
    def run(**values):
        blocks = [
            SUPPLY | {"sequence": ["A", "B"]},
            machine("M", 1),
            QUEUE | {"capacity": 2} | values,
            machine("N", 1),
            OUT,
        ]
        wires = [*chain("Supply", "M", "Queue"), wire("Queue", "N", products=["A"]), wire("N", "Out")]
        return watched(blocks, wires, until=50, products=TWO)

    assert Kind.DEADLOCK in kinds(run())
    assert Kind.DEADLOCK not in kinds(run(patience=100))


def test_waiting_for_a_shift_or_a_condition_is_no_deadlock():
    crew = block("Crew", "operators", count={"steps": [[0, 0], [90, 1]]})
    blocks = [SUPPLY, machine("M", 1, routing="first_free"), machine("N", 1), machine("P", 1), OUT, crew]
    wires = [*chain("Supply", "M", "N", "Out"), *chain("M", "P", "Out"), wire("Crew", "N"), wire("Crew", "P")]
    result = watched(blocks, wires, until=50)
    assert result.blocks["M"]["blocked"] > 0.9
    assert Kind.DEADLOCK not in kinds(result)


@pytest.mark.parametrize(("accumulating", "positions"), [(True, [1, 0.75, 0.25]), (False, [1, 0.5, 0])])
def test_the_parts_on_a_blocked_belt_close_up_or_stand(accumulating, positions):
    belt = block("Belt", "conveyor", time=4, capacity=4, accumulating=accumulating)
    run = Run(netlist(diagram([orders(0, 2, 4, 6), belt, machine("M", 100), OUT]), "devs", until=7), samples=1)
    run.advance(7)
    assert run.engine.read().belts["Belt"].positions.tolist() == pytest.approx(positions)


def test_live_changes_reach_times_machines_and_operators():
    def shop(te, k, count):
        lathe = machine("M", te, k=k, setup=1, failures={"mtbf": 1000, "mttr": 1, "each": True})
        blocks = [SUPPLY, lathe, OUT, block("Crew", "operators", count=count)]
        return netlist(
            diagram(blocks, [*chain("Supply", "M", "Out"), wire("Crew", "M")], products=TWO), "devs", until=30
        )

    run = Run(shop(4, 2, 1), samples=1)
    run.advance(2)
    run.change(shop(8, 3, 3), "more")
    run.advance(11)
    run.change(shop(8, 2, 3), "fewer")
    run.advance(30)
    assert times_of(run.result(), "M") == [6, 10, 10, 14, 18, 18, 26, 26]


def test_too_many_parts_are_refused_by_the_queue_that_holds_them(monkeypatch):
    monkeypatch.setattr(growth, "MAX_NODES", 10_000)
    blocks = [block("Feed", "source", rate=10, mix={"A": 1, "B": 1}), QUEUE, machine("M", 1), OUT]
    with pytest.raises(InputError, match=r"Queue.*can follow only 10,000"):
        solve(netlist(diagram(blocks, products=TWO), "devs", until=5000))


def test_stock_and_machines_without_number_are_only_counted():
    blocks = [QUEUE | {"initial": 1e12}, machine("M", exponential(1), k=20_000, **{"yield": 0.5}), OUT]
    run = Run(netlist(diagram(blocks), "devs", until=2))
    run.advance(2)
    assert run.result().blocks["M"]["scrapped"] == pytest.approx(20_000, rel=0.03)
    assert len(run.engine._tables.state.nodes) < 50_000


def test_a_plain_line_times_its_waits_its_backlog_and_only_its_good_parts():
    feed = block("Feed", "source", interarrival=1, when_full="wait")
    line = watched([feed, QUEUE | {"capacity": 1, "target": 1}, machine("M", 2), OUT], until=7.5)
    assert line.blocks["Queue"]["wait_mean"] == (0 + 1 + 2 + 2) / 4
    assert (line.blocks["Queue"]["wait_p90"], line.blocks["Queue"]["service_level"]) == (2, 0.5)
    assert line.blocks["Feed"]["wait_mean"] == pytest.approx((1 + 2 + 1.5 + 0.5) / 5)
    scrapping = watched([feed, machine("M", 0.5), OUT | {"scrap": True}], until=7)
    assert not {"time_in_system_mean", "makespan"} & scrapping.system.keys()


def test_a_short_time_late_in_a_long_run_is_right_or_refused():
    def line(te):
        feed = block("Feed", "source", rate={"steps": [[0, 0], [1.7e9, 1000]]})
        return netlist(diagram([feed, QUEUE, machine("M", te), OUT]), "devs", until=1.7e9 + 1, warmup=1.7e9)

    result = solve(line(0.0005))
    assert result.blocks["M"]["busy"] == pytest.approx(0.5, rel=0.003)
    assert result.system["time_in_system_mean"] == pytest.approx(0.0005, rel=0.001)
    with pytest.raises(InputError, match="cannot be told from 0"):
        solve(line(0.00001))
