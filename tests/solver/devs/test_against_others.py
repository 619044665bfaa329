"""The engine beside simulators that share no code with it."""

import statistics

import ciw
import pytest
import simpy

from solver.diagram.problems import InputError
from solver.run.driver import solve
from tests.building import block, chain, diagram, exponential, netlist
from tests.solver.devs.random_lines import random_line
from tests.solver.devs.reference import line as reference
from tests.solver.devs.watching import times_of

ARRIVAL_GAP = 1.25
STATIONS = [(2.5, 2, 3), (1.5, 1, 1), (4.75, 3, 2)]  # The time, the machines, and the buffer before them.


def simpy_departures(until):
    env, departures = simpy.Environment(), [[] for _ in STATIONS]
    buffers = [*(simpy.Store(env, capacity) for _, _, capacity in STATIONS), simpy.Store(env)]

    def feed():
        while True:
            yield env.timeout(ARRIVAL_GAP)
            buffers[0].put("part")

    def machine(number, te):
        while True:
            part = yield buffers[number].get()
            yield env.timeout(te)
            yield buffers[number + 1].put(part)
            departures[number].append(env.now)

    env.process(feed())
    for number, (te, k, _) in enumerate(STATIONS):
        for _ in range(k):
            env.process(machine(number, te))
    env.run(until)
    return departures


def test_each_part_leaves_each_station_when_it_does_in_simpy():
    blocks = [block("Feed", "source", interarrival=ARRIVAL_GAP, when_full="wait")]
    for number, (te, k, capacity) in enumerate(STATIONS):
        blocks += [block(f"B{number}", "buffer", capacity=capacity), block(f"M{number}", "transistor", te=te, k=k)]
    result = solve(netlist(diagram([*blocks, block("Out", "ground")]), "devs", until=400.1), samples=1)
    assert result.blocks["M0"]["blocked"] > 0.1
    for number, expected in enumerate(simpy_departures(400.1)):
        assert times_of(result, f"M{number}", "done")[1:] == pytest.approx(expected, abs=1e-9)


def ciw_figures(seed, until):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1.5), None, None],
        service_distributions=[ciw.dists.Exponential(rate) for rate in (1.0, 0.8, 1.2)],
        routing=[[0.0, 0.6, 0.4], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
        number_of_servers=[2, 1, 1],
        queue_capacities=[2, 1, 0],
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(until)
    served = [record for record in simulation.get_all_records() if record.record_type == "service"]
    return (
        sum(record.node == 3 for record in served) / until,
        sum(record.time_blocked for record in served if record.node == 1) / (2 * until),
        sum(record.time_blocked for record in served if record.node == 2) / until,
        sum(record.waiting_time for record in served if record.node == 1) / until,
    )


def test_a_blocking_network_agrees_with_ciw():
    blocks = [block("Feed", "source", rate=1.5, arrivals="poisson"), block("Out", "ground")]
    for name, rate, k, capacity in (("1", 1.0, 2, 2), ("2", 0.8, 1, 1), ("3", 1.2, 1, 0)):
        blocks.append(block(f"B{name}", "buffer", capacity=capacity))
        blocks.append(block(f"M{name}", "transistor", te=exponential(1 / rate), k=k))
    wires = [*chain("Feed", "B1", "M1"), *chain("B2", "M2", "B3", "M3", "Out"), *chain("M1", "B3")]
    drawing = diagram(blocks, [*wires, {"from": "M1", "to": "B2", "share": 0.6}])
    found = solve(netlist(drawing, "devs", until=300_000)).blocks
    ours = found["Out"]["throughput"], found["M1"]["blocked"], found["M2"]["blocked"], found["B1"]["mean_waiting"]
    theirs = zip(*(ciw_figures(seed, 1000) for seed in range(12)), strict=True)
    for figure, runs in zip(ours, theirs, strict=True):
        error = statistics.stdev(runs) / len(runs) ** 0.5
        assert error < 0.03 * figure
        assert figure == pytest.approx(statistics.fmean(runs), abs=3.1 * error)  # Student's t at 99%.


def test_random_lines_follow_the_plain_rules():
    compared = 0
    for seed in range(40):
        try:
            line = netlist(random_line(seed), "devs")
        except InputError:  # An unlimited source was wired to an unlimited demand.
            continue
        found, compared = solve(line).blocks, compared + 1
        for name, figures in reference.simulate(line).items():
            for key in figures.keys() & found[name].keys():
                assert found[name][key] == pytest.approx(float(figures[key]), abs=1e-9), (seed, name, key)
    assert compared > 35
