"""Seeded random networks, against what must hold of any run and against references that share no code with it."""

import random

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from solver.engine import meters as m
from solver.run.driver import Run, solve
from tests.building import block, diagram, exponential, figures, netlist, wire

UNTIL = 60


def random_machine(rng, name, clocks=("time", "work")):
    failures = {"mtbf": exponential(rng.uniform(3, 15)), "mttr": exponential(2), "clock": rng.choice(clocks)}
    te = rng.choice([1, 1, 0.5, rng.uniform(0.1, 2)])
    return block(name, "transistor", te=te, **({"failures": failures} if rng.random() < 0.7 else {}))


def random_buffer(rng, name):
    capacity = rng.choice([0, 0, 1, rng.uniform(0, 4), None])
    if capacity is None:
        return block(name, "buffer")
    return block(name, "buffer", capacity=capacity, initial=rng.choice([0, capacity]))


def tangle(seed):
    """Machines wired to buffers at random: splits, merges, assembly, rivals and loops of every kind."""
    rng = random.Random(seed)
    stores = [f"B{i}" for i in range(rng.randint(2, 6))]
    blocks = [random_buffer(rng, name) for name in stores] + [block("Out", "ground")]
    wires = []
    for i in range(rng.randint(1, 2)):
        blocks.append(block(f"Feed{i}", "source", rate=rng.uniform(0.3, 3)))
        wires.append(wire(f"Feed{i}", stores[i]))
    for i in range(len(stores) + rng.randint(0, 3)):
        blocks.append(random_machine(rng, f"M{i}"))
        inputs = {stores[i % len(stores)], *rng.sample(stores, rng.random() < 0.2)}
        outputs = {
            rng.choice([*stores[i % len(stores) + 1 :], "Out"]),
            *rng.sample([*stores, "Out"], rng.random() < 0.5),
        }
        wires += [wire(name, f"M{i}", quantity=rng.choice([1, 1, 1, 2])) for name in sorted(inputs)]
        wires += [wire(f"M{i}", name, share=rng.choice([1, 1, 3])) for name in sorted(outputs)]
    return netlist(diagram(blocks, wires), "flow", until=UNTIL, seed=seed)


def tree(seed):
    """Each new machine joins one buffer to a new one, so there are rivals and splits but no loop."""
    rng = random.Random(seed)
    blocks, wires = [random_buffer(rng, "B0"), block("Out", "ground")], []
    for i in range(1, rng.randint(3, 7)):
        old, new = f"B{rng.randrange(i)}", f"B{i}"
        source, target = (old, new) if rng.random() < 0.5 else (new, old)
        blocks += [random_buffer(rng, new), random_machine(rng, f"M{i}"), random_machine(rng, f"End{i}")]
        wires += [wire(source, f"M{i}"), wire(f"M{i}", target)]
        if target == new:
            wires += [wire(new, f"End{i}"), wire(f"End{i}", "Out")]
        else:
            blocks.append(block(f"Supply{i}", "source", rate=rng.uniform(0.5, 3)))
            wires += [wire(f"Supply{i}", f"End{i}"), wire(f"End{i}", new)]
    return netlist(diagram(blocks, wires), "flow", until=UNTIL, seed=seed)


def incidence(net):
    matrix = np.zeros((len(net.stores), len(net.movers)))
    for store in range(len(net.stores)):
        for mover, amount in net.givers[store]:
            matrix[store, mover] += amount
        for mover, amount in net.takers[store]:
            matrix[store, mover] -= amount
    return matrix


def moments(net, count):
    """Yield the rates, the capacities and which stores are empty and full, at some times."""
    rooms = np.array([store.capacity for store in net.stores])
    for reading in solve(net, samples=count).trace.readings:
        modes = reading.movers[:, m.MODE].astype(int)
        speeds = [station.modes[mode].speed / station.cycle for station, mode in zip(net.stations, modes, strict=False)]
        capacities = np.array(speeds + [source.rate for source in net.sources])
        levels = reading.stores[:, m.LEVEL]
        yield reading.movers[:, m.FLOW], capacities, levels == 0, levels == rooms


def can_run(net, capacities, empty):
    """A mover can run if material can reach all its inputs."""
    wet, running = set(np.flatnonzero(~empty)), np.zeros(len(capacities), bool)
    for _ in net.movers:
        for index, mover in enumerate(net.movers):
            if capacities[index] and all(store in wet for store, _ in mover.inputs):
                running[index] = True
                wet.update(store for store, _ in mover.outputs)
    return running


@pytest.mark.parametrize("make", [tangle, tree])
def test_material_is_conserved_and_shares_add_up(make):
    for seed in range(150):
        net = make(seed)
        end = solve(net, samples=1).trace.readings[-1]
        grown = end.stores[:, m.LEVEL] - [store.initial for store in net.stores]
        assert grown == approx(incidence(net) @ end.movers[:, m.TOTAL], abs=1e-8), seed
        assert all(end.stores[:, m.LEVEL] <= [store.capacity for store in net.stores]), seed
        times = end.movers[: len(net.stations), m.BUSY : m.OFF + 1]
        assert times.min() >= 0 and times.sum(axis=1) == approx(UNTIL), seed


def test_no_rate_could_be_raised_without_lowering_another():
    for seed in range(60):
        net = tangle(seed)
        matrix = incidence(net)
        for flows, capacities, empty, full in moments(net, 7):
            limits = np.vstack([-matrix[empty], matrix[full]])
            assert np.all(limits @ flows <= 1e-9), seed
            spare = capacities * can_run(net, capacities, empty) - flows
            assert spare.min() >= -1e-12, seed
            bounds = [(0, max(most, 0)) for most in spare]
            best = linprog(-np.ones(len(flows)), limits, np.maximum(-limits @ flows, 0), bounds=bounds)
            assert -best.fun < 1e-7, seed


def test_a_mover_is_only_held_back_where_no_rival_goes_at_a_greater_share_of_its_capacity():
    for seed in range(60):
        net = tree(seed)
        matrix = incidence(net)
        for flows, capacities, empty, full in moments(net, 20):
            paces = np.divide(flows, capacities, out=np.zeros_like(flows), where=capacities > 0)
            balanced = abs(matrix @ flows) < 1e-9
            sides = [*(matrix[empty & balanced] < 0), *(matrix[full & balanced] > 0)]
            for mover in np.flatnonzero(flows < capacities - 1e-9):
                assert any(side[mover] and paces[mover] >= paces[side].max() - 1e-9 for side in sides), seed


@pytest.mark.parametrize("make", [tangle, tree])
def test_slicing_reading_and_changing_nothing_leave_a_run_as_it_was(make):
    for seed in range(10):
        net = make(seed)
        whole = solve(net).blocks
        assert solve(net, samples=97).blocks == whole
        running = Run(net)
        running.advance(UNTIL / 3)
        running.change(net, "nothing")
        running.advance(UNTIL)
        for name, found in running.result().blocks.items():
            assert found.get("total", found.get("level")) == approx(
                whole[name].get("total", whole[name].get("level")), abs=1e-8
            )


def series(machines, capacities):
    blocks = [block("Supply", "source", rate="unlimited"), machines[0]]
    for i, capacity in enumerate(capacities):
        blocks += [block(f"B{i}", "buffer", capacity=capacity), machines[i + 1]]
    return diagram([*blocks, block("Out", "ground")])


def test_on_one_sample_path_a_larger_buffer_never_lowers_production():
    for seed in range(20):
        rng = random.Random(seed)
        machines, capacities = [random_machine(rng, f"M{i}", ["time"]) for i in range(5)], [0.0] * 4
        made = []
        for _ in range(8):
            made.append(figures(series(machines, capacities), "flow", until=300, seed=seed)["Out"]["total"])
            capacities[rng.randrange(4)] += rng.uniform(0, 3)
        assert min(np.diff(made)) > -1e-9
        assert made[-1] >= made[0]


def small_steps(rates, ups, downs, capacities, on_work, step):
    """A series line with fixed times to fail and to mend, by time steps. Return the output and the mean levels."""
    levels, areas, made = [0.0] * len(capacities), np.zeros(len(capacities)), 0.0
    working, left = [True] * len(rates), list(ups)
    for _ in range(round(UNTIL / step)):
        moves = [rate * step * up for rate, up in zip(rates, working, strict=True)]
        for i in range(len(levels)):
            moves[i + 1] = min(moves[i + 1], levels[i] + moves[i])
        for i in reversed(range(len(levels))):
            moves[i] = min(moves[i], capacities[i] - levels[i] + moves[i + 1])
        levels = [level + moves[i] - moves[i + 1] for i, level in enumerate(levels)]
        areas, made = areas + levels, made + moves[-1]
        for i, rate in enumerate(rates):
            left[i] -= moves[i] / rate if on_work and working[i] else step
            if left[i] <= 0:
                working[i] = not working[i]
                left[i] += ups[i] if working[i] else downs[i]
    return made, areas * step / UNTIL


@pytest.mark.parametrize("clock", ["time", "work"])
@pytest.mark.parametrize("seed", range(2))
def test_a_series_line_agrees_with_small_time_steps(seed, clock):
    rng = random.Random(seed)
    rates, ups, downs = ([rng.uniform(low, high) for _ in range(4)] for low, high in [(1, 2), (4, 9), (1, 3)])
    capacities = [2, 0, 1]
    machines = [
        block(f"M{i}", "transistor", te=1 / rates[i], failures={"mtbf": ups[i], "mttr": downs[i], "clock": clock})
        for i in range(4)
    ]
    found = figures(series(machines, capacities), "flow", until=UNTIL)
    made, levels = small_steps(rates, ups, downs, capacities, clock == "work", 0.002)
    assert found["Out"]["total"] == approx(made, abs=0.03)
    assert [found[f"B{i}"]["mean_level"] for i in range(3)] == approx(levels, abs=0.005)
