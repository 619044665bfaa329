from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.engine.notes import Kind, Note
from solver.run.driver import Run
from tests.building import block, chain, diagram, netlist, wire
from tests.solver.devs.random_lines import random_line
from tests.solver.devs.watching import OUT, SUPPLY, machine, watched

LOOP = [block("Feed", "source", rate=1), block("Rack", "buffer", capacity=1), machine("A", 0.25), machine("B", 5)]
LOOP_WIRES = chain("Feed", "Rack", "A", "B", "Rack")


def deadlocks_in(result):
    return [note for note in result.notes if note.kind is Kind.DEADLOCK]


def test_a_deadlock_has_its_time_and_blocks_while_the_rest_runs_on():
    result = watched([*LOOP, SUPPLY, machine("Free", 1), OUT], [*LOOP_WIRES, *chain("Supply", "Free", "Out")], until=50)
    text = "A deadlock at t = 6.25: A, B and Rack wait for each other, and will not move again."
    assert result.notes == (Note(Kind.DEADLOCK, text, (("A",), ("B",), ("Rack",))),)
    assert result.blocks["Out"]["total"] == 50


def test_more_room_ends_a_deadlock():
    drawing = diagram(LOOP, LOOP_WIRES, run={"engine": "devs", "until": 12})
    run = Run(netlist(drawing))
    run.advance(10)
    assert deadlocks_in(run.result())
    run.change(netlist(set_value(drawing, "Rack.capacity", 50)), "room")
    assert not deadlocks_in(run.result())


def test_cards_that_scrap_never_returns_end_in_a_deadlock():
    blocks = [SUPPLY, machine("A", 1), machine("B", 1), OUT, block("Scrap", "ground"), block("Cards", "cards", count=2)]
    result = watched(
        blocks, [*chain("Supply", "A", "B", "Out"), *chain("B", "Cards", "A"), wire("A", "Scrap")], until=99
    )
    assert "A, B and Cards wait" in deadlocks_in(result)[0].text


def test_a_batch_larger_than_its_way_in_is_a_deadlock():
    wires = [wire("Supply", "A"), wire("A", "Oven", quantity=3), wire("Oven", "Out")]
    result = watched([SUPPLY, machine("A", 1, k=2), machine("Oven", 1), OUT], wires, until=9)
    assert "t = 1: A and Oven wait" in deadlocks_in(result)[0].text


def test_a_batch_larger_than_a_store_that_turns_arrivals_away_is_a_deadlock():
    blocks = [block("Feed", "source", rate=1), block("Rack", "buffer", capacity=2), machine("Oven", 1), OUT]
    for quantity, count in ((3, 0), (4, 1)):
        wires = [wire("Feed", "Rack"), wire("Rack", "Oven", quantity=quantity), wire("Oven", "Out")]
        assert len(deadlocks_in(watched(blocks, wires, until=8.5))) == count


def test_running_dry_filling_up_and_a_long_pause_are_no_deadlocks():
    dry = [block("Stock", "buffer", initial=5), machine("M", 1), OUT]
    assert not watched(dry, [*chain("Stock", "M", "Out"), wire("M", "Stock")], until=99).notes
    assert not watched([SUPPLY, machine("M", 1), block("Shelf", "buffer", capacity=3)], until=99).notes
    assert not watched([SUPPLY, machine("M", 1), machine("N", 1, control=0), OUT], until=99).notes


def test_machines_said_to_be_deadlocked_never_pass_another_part():
    found = 0
    for seed in range(57, 200):
        try:
            line = netlist(random_line(seed), "devs", until=40)
        except InputError:
            continue
        if any(station.cycle == 0 for station in line.stations):  # It may loop, and that takes long to find.
            continue
        run = Run(line)
        run.advance(3)
        early = run.result()
        run.advance(40)
        for name in (path[0] for note in deadlocks_in(early) for path in note.blocks if path[0].startswith("M")):
            assert run.result().blocks[name]["total"] == early.blocks[name]["total"], (seed, name)
            found += 1
    assert found > 20
