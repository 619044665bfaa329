"""Seeded random diagrams, against other solvers and against what must hold on any line."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from solver.engine import meters as m
from solver.netlist.compiler import check
from solver.netlist.primitives import Holds
from solver.run.driver import Run, solve
from tests.building import block, diagram, netlist, wire
from tests.solver.ode.random_lines import random_line, soft_solution


def final_reading(line):
    run = Run(line)
    run.advance(line.settings.until)
    return run.engine.read()


@pytest.mark.parametrize("seed", range(6))
def test_any_topology_agrees_with_stiff_springs(seed):
    line = netlist(random_line(seed))
    reading, (waiting, totals) = final_reading(line), soft_solution(line)
    assert reading.stores[:, m.WAITING] == pytest.approx(waiting, abs=1e-3)  # The springs' own error.
    assert reading.movers[:, m.TOTAL] == pytest.approx(totals, abs=1e-3)


@pytest.mark.parametrize(("seed", "size"), [(0, 4), (1, 6), (2, 40)])
def test_saturating_networks_hold_a_millionth(seed, size):
    rng = np.random.default_rng(seed)
    k, te, initial = rng.integers(3, 9, size), rng.uniform(0.4, 1.2, size), rng.uniform(0, 12, size)
    routes = np.eye(size, k=1) * 0.8
    routes[np.arange(size), np.maximum(np.arange(size) - rng.integers(0, 4, size), 0)] = 0.2
    blocks, wires = [block("Feed", "source", rate=5), block("Out", "ground")], [wire("Feed", "S0")]
    for at in range(size):
        blocks.append(block(f"S{at}", "capacitor", initial=initial[at].item()))
        blocks.append(block(f"M{at}", "transistor", k=k[at].item(), te=te[at].item()))
        wires.append(wire(f"S{at}", f"M{at}"))
        wires += [wire(f"M{at}", f"S{to}", share=routes[at, to].item()) for to in np.flatnonzero(routes[at])]
    got = solve(netlist(diagram(blocks, [*wires, wire(f"M{size - 1}", "Out")]), "ode", until=20)).blocks

    def slopes(_, state):
        flows = np.minimum(state[:size], k) / te
        return np.concatenate([flows @ routes - flows + 5 * (np.arange(size) == 0), state[:size] / 20, flows])

    start = np.concatenate([initial, np.zeros(2 * size)])
    wanted = solve_ivp(slopes, (0, 20), start, method="DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    keys = (("S", "level"), ("S", "mean_level"), ("M", "total"))
    assert [got[f"{stem}{at}"][key] for stem, key in keys for at in range(size)] == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize("eventful", [False, True])
def test_material_is_conserved_and_stays_within_bounds(eventful):
    lines = [line for seed in range(120) if (line := check(random_line(seed, eventful=eventful)).netlist)]
    assert len(lines) > 110
    for line in lines:
        readings = solve(line, samples=8).trace.readings
        for reading in readings:
            assert (reading.stores >= 0).all() and (reading.movers >= -1e-9).all()
            assert (reading.stores[:, m.LEVEL] <= [store.capacity + 1e-6 for store in line.stores]).all()
            shares = reading.movers[: len(line.stations), list(m.SHARES.values())]
            assert shares.sum(axis=1) == pytest.approx(reading.time)
        totals = readings[-1].movers[:, m.TOTAL]
        for index, store in enumerate(line.stores):
            if store.holds in (Holds.WIP, Holds.EXITS):
                came, went = (sum(totals[at] * each for at, each in ties[index]) for ties in (line.givers, line.takers))
                assert readings[-1].stores[index, m.LEVEL] + went == pytest.approx(store.initial + came, 1e-6, 1e-9)


def test_sampling_changes_no_digit():
    for seed in range(20):
        line = netlist(random_line(seed, eventful=True))
        assert solve(line, samples=97).blocks == solve(line).blocks


def test_a_change_to_the_same_values_changes_nothing():
    for seed in range(40):
        line = netlist(random_line(seed))
        run = Run(line)
        run.advance(3)
        run.change(line, "")
        run.advance(8)
        assert run.engine.read().movers == pytest.approx(final_reading(line).movers, rel=1e-6, abs=1e-6)
