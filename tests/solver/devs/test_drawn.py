"""Drawn atomic models, alone and coupled to line blocks."""

import pytest

from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.engine.notes import Kind, Note
from solver.run.driver import Run, solve
from tests.building import block, chain, diagram, exponential, netlist, wire
from tests.solver.devs.watching import OUT, SUPPLY, events_of, example, machine, times_of, watched


def atomic(name, states, *arcs, **values):
    """``states`` maps each name to its lifetime. An arc is (from, to, the rest)."""
    bubbles = [{"name": state, "lifetime": lifetime} for state, lifetime in states.items()]
    transitions = [{"from": source, "to": target, **rest} for source, target, rest in arcs]
    ports = {"inputs": ["in"], "outputs": ["out"]}
    return block(name, "atomic", states=bubbles, transitions=transitions, **ports | values)


def operation(name, time):
    values = example("operation-under-test").sheet.by_name["Operation"].values
    states = [{**state, "lifetime": time} if state["name"] == "processing" else state for state in values["states"]]
    return block(name, "atomic", **{**values, "states": states})


def served_from(store, name):
    return [
        wire(store, name, to_port="in"),
        wire(store, name, from_port="level", to_port="inform"),
        wire(name, store, from_port="done", to_port="request"),
        wire(name, "Out", from_port="out"),
    ]


def inputs(*events):
    return [{"time": time, "block": "X", "port": "in", "value": value} for time, value in events]


@pytest.mark.parametrize(
    ("arrivals", "time"),
    [({"rate": 1, "arrivals": "poisson"}, 0.9), ({"rate": 1, "arrivals": "poisson"}, 2), ({"rate": 10}, 0.1)],
)
def test_the_papers_operation_gives_the_trace_of_a_transistor(arrivals, time):
    front = [block("Feed", "source", **arrivals), block("B", "buffer", capacity=4)]
    built_in = watched([*front, machine("M", time), OUT], until=200)
    drawn = watched([*front, operation("M", time), OUT], [wire("Feed", "B"), *served_from("B", "M")], until=200)
    assert len(times_of(drawn, "M")) > 90
    for model in ("Feed", "B", "M"):
        assert times_of(drawn, model) == pytest.approx(times_of(built_in, model), rel=1e-12)
    for key in ("mean_level", "p_empty", "p_full"):
        assert drawn.blocks["B"][key] == pytest.approx(built_in.blocks["B"][key])


def test_each_model_that_asks_a_store_gets_its_own_part():
    def puller(name, time):
        arcs = (
            ("ask", "wait", {"send": {"done": 1}}),
            ("wait", "work", {"on": "in"}),
            ("work", "ask", {"send": {"out": 1}}),
        )
        return atomic(name, {"ask": 0, "wait": None, "work": time}, *arcs, outputs=["out", "done"])

    wires = [way for name in "PQ" for way in served_from("B", name) if way.get("from_port") != "level"]
    result = watched([block("B", "buffer", initial=5), puller("P", 2), puller("Q", 3), OUT], wires, until=20)
    assert (times_of(result, "P"), times_of(result, "Q")) == ([2, 4, 6], [3, 6])
    text = "Nothing happens after t = 6. Waiting for input: P (wait) and Q (wait)."
    assert Note(Kind.REMARK, text, (("P",), ("Q",))) in result.notes


def test_input_events_drive_the_operation_under_test():
    result = solve(netlist(example("operation-under-test")), samples=1)
    assert times_of(result, "Operation", "done") == [1, 10, 12, 21, 33]
    assert events_of(result, "Operation", "state")[:3] == [(1, "requesting"), (1, "waiting"), (2, "processing")]
    assert result.blocks["Operation"] == {"made": 3, "state": 0, "sent on out": 3, "sent on done": 5}


def test_guards_choose_the_arc_and_assignments_run_in_order():
    model = atomic(
        "X",
        {"idle": None, "hold": "2 * n"},
        ("idle", "hold", {"on": "in", "guard": "value > 0", "set": {"n": "value", "m": "n + elapsed"}}),
        ("hold", "hold", {"on": "in", "set": {"m": "m + value"}, "keep_clock": True}),
        ("hold", "idle", {"guard": "m > 100", "send": {"out": -1}}),
        ("hold", "idle", {"send": {"out": "m + t"}}),
        variables={"n": 0, "m": 0},
    )
    result = watched([model], until=30, events=inputs((1, -5), (2, 3), (4, 10), (10, 1), (11, 200)))
    assert events_of(result, "X", "out") == [(8, 3 + 2 + 10 + 8), (12, -1)]


@pytest.mark.parametrize(("confluent", "alarms"), [("internal first", [1, 2, 3]), ("external first", [3])])
def test_the_confluent_rule_decides_a_tie(confluent, alarms):
    arcs = ("armed", "armed", {"on": "in"}), ("armed", "rung", {"send": {"out": 1}}), ("rung", "armed", {"on": "in"})
    watchdog = atomic("X", {"armed": 1, "rung": None}, *arcs, confluent=confluent)
    feed = block("Feed", "source", rate={"steps": [[0, 1], [2, 0]]})
    assert times_of(watched([feed, watchdog], until=9), "X") == alarms


def test_a_gate_pauses_a_machine_and_shuts_an_unlimited_source():
    arcs = ("start", "shut", {"send": {"out": 0}}), ("shut", "open", {"send": {"out": 2}}), ("open", "start", {})
    switch = atomic("X", {"start": 0, "shut": 5, "open": 1.25}, *arcs)
    wires = [*chain("Supply", "M", "Out"), wire("X", "M", to_port="gate"), wire("X", "Supply", to_port="gate")]
    result = watched([switch, SUPPLY, machine("M", 1), OUT], wires, until=12)
    assert times_of(result, "M") == [5.5, 6, 11.5, 12]
    assert times_of(result, "Supply")[0] == 5
    assert result.blocks["M"]["off"] == pytest.approx(10 / 12)


def test_parts_from_a_model_wait_on_the_wire_for_room():
    maker = atomic("X", {"make": 1}, ("make", "make", {"send": {"out": 7}}))
    found = watched([maker, block("B", "buffer", capacity=2), machine("M", 4), OUT], until=10).blocks
    assert (found["Out"]["total"], found["B"]["level"], found["B"]["backlog"]) == (2, 2, 5)


def test_a_part_that_a_model_takes_from_a_store_returns_its_card():
    blocks = [SUPPLY, machine("M", 1), block("B", "buffer"), operation("X", 5), OUT, block("Cards", "cards", count=2)]
    wires = [*chain("Supply", "M", "B", "Cards", "M"), *served_from("B", "X")]
    assert times_of(watched(blocks, wires, until=13), "M") == [1, 2, 3, 7, 12]


def test_a_model_is_sent_every_part_and_a_note_counts_those_it_ignores():
    model = atomic("X", {"free": None, "busy": 2.5}, ("free", "busy", {"on": "in"}), ("busy", "free", {}))
    result = watched([SUPPLY, machine("M", 1), model], until=9)
    assert result.notes == (
        Note(Kind.WARNING, "X: 6 parts came when no transition took them, and are gone.", (("X",),)),
    )


def test_a_random_lifetime_has_its_mean():
    model = atomic("X", {"tick": exponential(0.5)}, ("tick", "tick", {"set": {"n": "n + 1"}}), variables={"n": 0})
    assert watched([model], until=20_000).blocks["X"]["n"] == pytest.approx(40_000, abs=800)


def test_a_change_keeps_the_state_and_plays_no_input_twice():
    drawing = example("operation-under-test")
    run = Run(netlist(drawing), samples=1)
    run.advance(13)
    run.change(netlist(set_value(drawing, "processing_time", 1)), "faster")
    run.advance(40)
    assert times_of(run.result(), "Operation") == [10, 21, 26]
    assert times_of(run.result(), "Operation", "in") == [2, 6, 13, 25]


def test_models_that_answer_each_other_at_once_are_named():
    arcs = ("serve", "wait", {"send": {"out": 1}}), ("wait", "serve", {"on": "in"})
    players = [atomic(name, {"serve": 0, "wait": None}, *arcs) for name in ("Ping", "Pong")]
    with pytest.raises(InputError, match="a loop through Ping and Pong takes no time"):
        solve(netlist(diagram(players, chain("Ping", "Pong", "Ping"))))


def test_a_negative_lifetime_names_its_state():
    with pytest.raises(InputError, match='X: the lifetime of its state "late" is negative at t = 3'):
        watched([atomic("X", {"early": 3, "late": "2 - t"}, ("early", "late", {}))], until=9)
