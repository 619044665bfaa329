"""The cycle time is the mean stay of a part that enters, on every engine."""

import pytest

from solver.run.driver import solve
from solver.run.engines import refusal
from tests.building import block, chain, diagram, exponential, netlist, wire


def system(drawing, engine, **settings):
    compiled = netlist(drawing, engine, **settings)
    assert refusal(compiled) is None
    return solve(compiled).system


def packing(te, count, **feed):
    blocks = [block("Feed", "source", rate=1, **feed), block("Queue", "buffer"), block("Pack", "transistor", te=te)]
    wires = [wire("Feed", "Queue"), wire("Queue", "Pack", quantity=count), wire("Pack", "Out")]
    return diagram([*blocks, block("Out", "ground")], wires)


def test_parts_packed_by_tens_wait_for_the_tenth_and_then_for_the_packing():
    assert system(packing(1, 10), "devs", until=10_001.5)["cycle_time"] == pytest.approx(4.5 + 1, rel=1e-3)


def test_fluid_that_is_packed_stays_for_the_packing_alone():
    assert system(packing(3, 10), "ode", until=600, warmup=300)["cycle_time"] == pytest.approx(3, rel=1e-6)


def test_the_chain_gives_pairs_half_a_gap_and_their_queue():
    """Pairs make an E2/M/1 queue, whose stay is 1 / (mu (1 - s)), where s = 1 / (1 + mu (1 - s))^2."""
    root = 0.0
    for _ in range(200):
        root = (1 / (1 + 2 * (1 - root))) ** 2
    found = system(packing(exponential(0.5), 2, arrivals="poisson"), "markov", steady=True)
    assert found["cycle_time"] == pytest.approx(0.5 + 1 / (2 * (1 - root)), rel=1e-6)


@pytest.mark.parametrize("engine", ["devs", "ode"])
def test_each_part_of_an_assembly_counts_with_its_own_way_there(engine):
    """A frame takes 4 before the assembly's 1, and each of its three wheels takes 0.25. On devs they wait too."""
    blocks = [
        *(block("Frames", "source", rate=0.2), block("Weld", "transistor", te=4), block("F", "buffer")),
        *(block("Wheels", "source", rate=0.6), block("Spin", "transistor", te=0.25), block("W", "buffer")),
        *(block("Join", "transistor", te=1), block("Ship", "transistor", te=2), block("Out", "ground")),
    ]
    wires = [*chain("Frames", "Weld", "F", "Join", "Ship", "Out"), *chain("Wheels", "Spin", "W")]
    result = solve(netlist(diagram(blocks, [*wires, wire("W", "Join", quantity=3)]), engine, until=2000, warmup=1000))
    waits = (result.blocks["F"]["mean_level"] + result.blocks["W"]["mean_level"]) / 0.8
    assert result.system["cycle_time"] == pytest.approx((4 + 3 * 0.25) / 4 + waits + 1 + 2, rel=1e-3)


@pytest.mark.parametrize("engine", ["devs", "ode", "markov"])
def test_a_reject_is_no_output_but_has_had_its_stay(engine):
    """Two M/M/1 queues: every part stays 1 / (2 - 1) at the first, and the good half 1 / (1 - 0.5) at the second."""
    blocks = [
        block("Feed", "source", rate=1, arrivals="poisson"),
        *(block("Q1", "capacitor"), block("Cut", "transistor", te=exponential(0.5))),
        *(block("Q2", "capacitor"), block("Weld", "transistor", te=exponential(1))),
        *(block("Out", "ground"), block("Rejects", "ground", scrap=True)),
    ]
    wires = [*chain("Feed", "Q1", "Cut", "Q2", "Weld", "Out"), wire("Cut", "Rejects", share=0.5)]
    settings = {"steady": True} if engine == "markov" else {"until": 60_000, "warmup": 100, "noise": False}
    found = system(diagram(blocks, wires, version=2), engine, **settings)
    assert found["throughput"] == pytest.approx(0.5, rel=0.02)
    assert found["cycle_time"] == pytest.approx(0.5 + 0.5 * 1 if engine == "ode" else 1 + 0.5 * 2, rel=0.03)


@pytest.mark.parametrize("engine", ["devs", "ode"])
def test_the_pieces_of_a_part_share_its_stay(engine):
    """A bar is sawn in 1 into four, and each piece is polished at once in 2. Half of the bars fail at the saw."""
    saw = block("Saw", "transistor", te=1, makes=4, **{"yield": 0.5})
    polish = block("Polish", "transistor", te=2, k=4)
    line = [block("Feed", "source", rate=0.25), saw, block("Tray", "buffer"), polish, block("Out", "ground")]
    found = system(diagram(line, version=2), engine, until=40_000, warmup=100)
    assert found["throughput"] == pytest.approx(0.5, rel=0.03)
    assert found["cycle_time"] == pytest.approx(1 + 0.5 * 2, rel=0.02)


@pytest.mark.parametrize("engine", ["devs", "ode"])
def test_those_who_give_up_have_stayed_too(engine):
    """With a patience like the service time, everyone leaves at the same rate, whether waiting or served."""
    queue = block("Queue", "buffer", patience=exponential(2))
    desk = block("Desk", "transistor", te=exponential(2))
    line = diagram(
        [block("Feed", "source", rate=1, arrivals="poisson"), queue, desk, block("Out", "ground")], version=2
    )
    assert system(line, engine, until=100_000, noise=False)["cycle_time"] == pytest.approx(2, rel=0.02)


def test_a_closed_loop_has_a_wip_but_no_throughput():
    blocks = [block("Pool", "buffer", initial=3), block("Mill", "transistor", te=1)]
    found = system(diagram(blocks, chain("Pool", "Mill", "Pool")), "devs", until=50)
    assert found["wip"] == pytest.approx(3)
    assert "throughput" not in found and "cycle_time" not in found
