"""The ODE engine beside scipy on the noisy three-station line, and on long lines.

Run with ``python -m tests.benchmarks.ode``. Times are in CPU seconds of this process.
"""

import time
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from solver.engine import meters as m
from solver.run.driver import Run, solve
from tests.building import block, case, diagram, netlist

UNTIL = 600.0


def best_time(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def periods_and_rates(line):
    """The times at which any te is redrawn, and each station's 1/te between them, as the engine drew it."""
    edges = np.unique(np.round([t for s in line.stations for t in np.arange(0, UNTIL, s.te.mean)] + [UNTIL], 9))
    run, rates = Run(line), []
    for start, end in pairwise(edges):
        run.advance((start + end) / 2)
        reading = run.engine.read()
        wip = reading.stores[[station.inputs[0].store for station in line.stations], m.LEVEL]
        rates.append(reading.movers[: len(wip), m.FLOW] / np.minimum(wip, 10))
    return edges, rates


def with_scipy(edges, rates, **options):
    def slopes(_, wip, rate):
        flow = np.minimum(wip, 10) * rate
        return 10 - flow[0], flow[0] - flow[1], flow[1] - flow[2]

    path = [np.zeros(3)]
    for span, rate in zip(pairwise(edges), rates, strict=True):
        path.append(solve_ivp(slopes, span, path[-1], args=(rate,), **options).y[:, -1])
    return np.array(path[1:])


def beside_scipy():
    line = netlist(case("three-stations-noisy"), "ode", until=UNTIL)
    edges, rates = periods_and_rates(line)
    run, ours = Run(line), []
    for end in edges[1:]:
        run.advance(end)
        ours.append(run.engine.read().stores[[station.inputs[0].store for station in line.stations], m.LEVEL])
    exact = with_scipy(edges, rates, method="DOP853", rtol=1e-13, atol=1e-13)
    theirs = with_scipy(edges, rates, rtol=1e-7, atol=1e-9)
    rounds = [  # In turns, each for about as long, as a shared computer's speed drifts. The median round counts.
        (
            best_time(lambda: with_scipy(edges, rates, rtol=1e-7, atol=1e-9), 1),
            best_time(lambda: [solve(line) for _ in range(100)], 1) / 100,
        )
        for _ in range(15)
    ]
    slow, fast = sorted(rounds, key=lambda pair: pair[0] / pair[1])[len(rounds) // 2]
    print(f"The noisy three-station line, {UNTIL:g} minutes, from the netlist to the figures")
    for name, seconds, path in (("solve_ivp", slow, theirs), ("ode", fast, ours)):
        error = np.abs(path / exact - 1).max()
        print(f"  {name:10} {seconds / UNTIL * 1e6:8.1f} µs a minute, worst relative error {error:.1e}")
    print(f"  {slow / fast:.0f} times as fast")


def long_line(stations, capacity=None, filled=1.0, **settings):
    """Stations whose times all differ, so that with noise they are all redrawn at different times."""
    blocks = [block("Feed", "source", rate=10)]
    for number, mean in enumerate(np.random.default_rng(1).uniform(0.88, 0.97, stations).tolist()):
        te = {"dist": "uniform", "mean": mean, "station_cv": 0.1}
        blocks.append(block(f"WIP{number}", "capacitor", initial=10 * mean * filled, capacity=capacity))
        blocks.append(block(f"M{number}", "transistor", k=10, te=te))
    return netlist(diagram([*blocks, block("Out", "ground")]), "ode", **settings)


def scaling():
    cases = {
        "noise, 100 minutes": {"until": 100},
        "noise, 100 minutes, stores of 12": {"until": 100, "capacity": 12},
        "no noise, 100 minutes, from empty": {"until": 100, "noise": False, "filled": 0},
        "no noise, 600 minutes, from empty": {"until": 600, "noise": False, "filled": 0},
        "no noise, 2,000 minutes, from empty": {"until": 2000, "noise": False, "filled": 0},
        "no noise, 2,000 minutes, half full": {"until": 2000, "noise": False, "filled": 0.5},
        "no noise, 10,000 minutes, from empty": {"until": 10_000, "noise": False, "filled": 0},
    }
    for label, keys in cases.items():
        lines = [long_line(size, **keys) for size in (100, 1000)]
        rounds = [[best_time(lambda line=line: solve(line), 1) for line in lines] for _ in range(5)]
        small, large = np.min(rounds, axis=0)
        print(f"With {label}: 100 stations {small:.3f} s, 1,000 {large:.3f} s, {large / small:.1f}-fold")


def small_runs():
    stiff = case("three-stations")
    stiff = stiff.with_block(("M2",), stiff.block_at(("M2",)).with_value("te", 0.001))
    stiff, line = netlist(stiff, "ode", until=1e6), netlist(case("three-stations"), "ode", until=60)
    print(f"A million minutes with one station 1,000 times as fast: {best_time(lambda: solve(stiff), 5) * 1e3:.1f} ms")
    print(f"Three stations with 600 samples: {best_time(lambda: solve(line, samples=600), 10) * 1e3:.1f} ms")


if __name__ == "__main__":
    beside_scipy()
    small_runs()
    scaling()
