"""Small lines whose answers can be worked out by hand."""

import math

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import gamma

from solver.diagram.problems import InputError
from solver.engine.interface import Refusal
from solver.run.driver import Run, solve
from tests.building import block, case, chain, diagram, figures, netlist, wire

OUT = block("Out", "ground")


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-9)


def station(rate, store="capacitor", capacity=None, initial=0, when_full="lose", **machine):
    feed = block("Feed", "source", rate=rate, when_full=when_full)
    machine = block("M", "transistor", **{"k": 10, "te": 1} | machine)
    return diagram([feed, block("S", store, capacity=capacity, initial=initial), machine, OUT])


@pytest.mark.parametrize(("store", "capacity"), [("capacitor", 15), ("buffer", 5)])
def test_every_figure_through_saturation_and_a_full_store(store, capacity):
    got = figures(station(12.5, store, capacity), "ode", until=10)
    saturated = math.log(5)
    full = saturated + 2
    held = 12.5 * saturated - 10 + 10 * (10 - saturated)
    waiting = 5 + 5 * (10 - full)
    assert got["S"]["level"] == close(capacity)
    assert got["S"]["mean_waiting"] == close(waiting / 10)
    assert got["S"]["mean_level"] == close((waiting + held * (store == "capacitor")) / 10)
    assert got["S"]["p_full"] == close(1 - full / 10)
    assert got["S"]["p_empty"] == close(saturated / 10 if store == "buffer" else 0)
    assert got["Feed"]["lost"] == close(2.5 * (10 - full))
    assert got["Out"]["total"] == close(held)
    assert [got["M"][key] for key in ("busy", "starved", "blocked")] == close([held / 100, 1 - held / 100, 0])


def test_a_capacitor_smaller_than_its_machines_limits_the_flow():
    got = figures(station(8, capacity=4), "ode", until=10)
    assert got["S"]["p_full"] == close(1 - math.log(2) / 10)
    assert got["Feed"]["lost"] == close(4 * (10 - math.log(2)))


def test_arrivals_that_wait_are_made_up_later():
    rush = station({"steps": [[0, 14], [5, 0]]}, capacity=10, initial=10, when_full="wait")
    expected = {"total": 60, "throughput": 10, "lost": 0, "backlog": 10, "wait_mean": (50 + 15) / 60}
    assert figures(rush, "ode", until=6)["Feed"] == close(expected)
    assert figures(rush, "ode", until=8)["S"]["level"] == close(10 / math.e)


def test_a_full_store_holds_back_a_whole_chain():
    machines = [block(f"M{number}", "transistor", te=te) for number, te in enumerate((0.5, 0.25, 2))]
    got = figures(diagram([block("Feed", "source", rate="unlimited"), *machines, OUT]), "ode", until=60, warmup=50)
    assert [got[f"M{number}"]["blocked"] for number in range(3)] == close([0.75, 0.875, 0])
    assert got["Feed"]["throughput"] == close(0.5)


def test_rework_goes_into_a_full_store_before_new_material():
    blocks = [block("Feed", "source", rate=100), block("B", "buffer", capacity=2), block("M", "transistor", te=1), OUT]
    got = figures(diagram(blocks, [*chain("Feed", "B", "M", "Out"), wire("M", "B", share=0.2)]), "ode", warmup=10)
    assert (got["M"]["throughput"], got["Feed"]["throughput"]) == close((1, 0.8))


def test_assembly_takes_its_quantities_and_leaves_the_rest_waiting():
    blocks = [block("Legs", "buffer", initial=20), block("Tops", "buffer", initial=2)]
    wires = [wire("Legs", "M", quantity=4), *chain("Tops", "M", "Out")]
    got = figures(diagram([*blocks, block("M", "transistor", k=5, te=2), OUT], wires), "ode", until=2)
    assert (got["Legs"]["level"], got["Out"]["total"]) == close((12, 2 * (1 - 1 / math.e)))


def test_parallel_machines_and_a_demand_share_by_capacity():
    takers = [block("A", "transistor", k=2, te=1), block("B", "transistor", k=3, te=0.5), block("D", "demand", rate=2)]
    wires = [*chain("Feed", "S", "A", "Out"), *chain("S", "B", "Out"), wire("S", "D")]
    line = diagram([block("Feed", "source", rate=5), block("S", "buffer"), *takers, OUT], wires)
    got = figures(line, "ode", until=50, warmup=40)
    assert [got[name]["throughput"] for name in "ABD"] == close([1, 3, 1])


@pytest.mark.parametrize(("store", "throughput"), [("buffer", 2), ("capacitor", 0.5)])
def test_a_card_comes_back_when_its_part_leaves_the_store(store, throughput):
    line = [block("Feed", "source", rate="unlimited"), block("A", "transistor", k=9, te=1), block("S", store)]
    line += [block("B", "transistor", k=9, te=3), OUT, block("Cards", "cards", count=2)]
    wires = [*chain("Feed", "A", "S", "B", "Out"), *chain("S", "Cards", "A")]
    assert figures(diagram(line, wires), "ode", until=90, warmup=80)["Out"]["throughput"] == close(throughput)


def test_shifts_count_as_off():
    got = figures(case("shifts"), "ode", until=95)
    assert got["M1"]["off"] == close(45 / 95)


@pytest.mark.parametrize(("clock", "down"), [("time", 1 / 3), ("work", 1 / 9)])
def test_a_work_clock_runs_at_the_busy_share(clock, down):
    machine = block("M", "transistor", te=1, failures={"mtbf": 2, "mttr": 1, "clock": clock})
    line = diagram([block("Feed", "source", rate="unlimited"), machine, block("Sales", "demand", rate=0.25)])
    assert figures(line, "ode", until=90)["M"]["down"] == close(down)


def test_a_machine_that_takes_no_time_only_routes():
    got = figures(station(3, "buffer", initial=40, te=0), "ode", until=10)
    assert (got["Out"]["total"], got["S"]["level"], got["M"]["starved"]) == close((70, 0, 1))


@pytest.mark.parametrize(
    ("rate", "level"),
    [
        ("2 + sin(t)", 2 * (1 - math.exp(-7)) + (math.sin(7) - math.cos(7) + math.exp(-7)) / 2),
        ({"points": [[0, 0], [7, 7]]}, 6 + math.exp(-7)),
        ("if(6 < t < 6.001, 1000, 0)", 1000 * (math.exp(-0.999) - math.exp(-1))),
        ("8 - S", 4 * (1 - math.exp(-14))),
    ],
)
def test_rates_that_vary(rate, level):
    assert figures(station(rate), "ode", until=7)["S"]["level"] == close(level)


def test_a_smooth_control_is_off_while_it_is_zero():
    got = figures(station("unlimited", capacity=10, control="max(0, sin(t))"), "ode", until=4 * math.pi)
    assert (got["Out"]["total"], got["M"]["off"], got["M"]["busy"]) == close((40, 0.5, 0.5))


@pytest.mark.parametrize("control", ["if(Stock < 5, 1, 0)", "Stock < 5 and t > -1", "not Stock >= 5"])
def test_a_threshold_rule_holds_the_level_there(control):
    line = [block("Feed", "source", rate="unlimited"), block("M", "transistor", te=0.25, control=control)]
    line += [block("Stock", "buffer"), block("Sales", "demand", rate=1)]
    got = figures(diagram(line), "ode", until=1000, warmup=10)
    assert (got["Stock"]["level"], got["M"]["busy"], got["M"]["off"]) == close((5, 0.25, 0.75))


def test_a_stiff_level_network_follows_its_matrix_exponential():
    rates = {("A", "B"): 1e5, ("B", "A"): 2e5, ("B", "C"): 1e-3, ("C", "A"): 5e-4}
    blocks = [block(name, "level", initial=int(name == "A")) for name in "ABC"]
    blocks += [block(a + b, "rate", rate=rate) for (a, b), rate in rates.items()]
    got = figures(diagram(blocks, [w for a, b in rates for w in chain(a, a + b, b)]), "ode", until=1000)
    slow = expm(1000 * np.array([[-1e-3 / 3, 1e-3 / 3], [5e-4, -5e-4]]))[0]  # A and B are in balance at once.
    assert [got[name]["level"] for name in "ABC"] == close([2 * slow[0] / 3, slow[0] / 3, slow[1]])


def test_a_very_fast_station_does_not_shorten_the_steps():
    run = Run(netlist(station("2 + sin(t / 1000)", te=1e-4), "ode", until=1e5))
    assert any(run.advance_briefly(1e5) for _ in range(10))  # Steps of 1e-4 would need tens of thousands of slices.
    assert run.result().blocks["S"]["level"] == close(1e-4 * (2 + math.sin(100)))


def test_a_wave_down_a_long_line_is_an_erlang_distribution():
    blocks = [block("Feed", "source", rate=8)]
    for at in range(300):
        blocks += [block(f"S{at}", "capacitor"), block(f"M{at}", "transistor", k=10, te=1)]
    got = figures(diagram([*blocks, OUT]), "ode", until=500)
    assert got["Out"]["total"] == close(8 * 200)
    run = Run(netlist(diagram([*blocks, OUT]), "ode", until=2000))
    run.advance(250)
    got = run.result().blocks
    levels = [got[f"S{at}"]["level"] for at in range(150, 300, 5)]
    assert levels == close(8 * gamma.cdf(250, np.arange(151, 301, 5)))


def test_a_short_time_late_in_a_long_run_is_kept_or_refused():
    late = station({"steps": [[0, 0], [1.7e9, 1000]]}, k=1, te=5e-4)
    got = figures(late, "ode", until=1.7e9 + 10, warmup=1.7e9)
    assert (got["S"]["level"], got["S"]["mean_level"], got["M"]["busy"]) == close((0.5, 0.499975, 0.499975))
    assert figures(station(8), "ode", until=5e12)["S"]["mean_level"] == close(8)
    with pytest.raises(Refusal, match=r"M.*at most 1e\+13"):
        figures(station(8), "ode", until=1e15)


def test_what_cannot_be_solved_is_refused_by_name():
    with pytest.raises(Refusal, match="markov"):
        solve(netlist(station(1), "ode", steady=True))
    with pytest.raises(Refusal, match=r"Clock.*devs"):
        solve(netlist(diagram([block("Clock", "atomic", states=[{"name": "idle"}])], []), "ode"))
    with pytest.raises(Refusal, match=r"M.*devs"):
        solve(netlist(station(1, te=0, control="1 + sin(t)"), "ode"))


def test_faults_of_the_model_name_their_blocks():
    loop = [block("B", "buffer", initial=1), block("Spin", "transistor", te=0)]
    with pytest.raises(InputError, match=r"Spin.*no time"):
        solve(netlist(diagram(loop, chain("B", "Spin", "B")), "ode"))
    with pytest.raises(InputError, match=r"Feed.*no finite value"):
        solve(netlist(station("1 / S"), "ode"))
    with pytest.raises(InputError, match="Feed"):
        solve(netlist(station("1 + S^2", te=100), "ode"))
