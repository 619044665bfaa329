"""Seeded random shops, against what must hold of any run, against small time steps, and against whole parts."""

import random
from collections import deque

import numpy as np
import pytest
from pytest import approx

from solver.engine import meters as m
from solver.netlist.primitives import Station
from solver.run.driver import Run, solve
from tests.building import block, chain, diagram, exponential, figures, netlist, wire

UNTIL = 60
SUPPLY, OUT = block("Supply", "source", rate="unlimited"), block("Out", "ground")


def random_machine(rng, name):
    each, random_times = rng.random() < 0.5, rng.random() < 0.5
    kinds = [
        {"name": clock, "clock": clock, "each": each}
        | {
            key: exponential(mean) if random_times else mean
            for key, mean in (("mtbf", rng.randint(3, 15)), ("mttr", 2))
        }
        for clock in rng.sample(["time", "work", "parts"], rng.randint(0, 3))
    ]
    k = rng.choice([1, 3, {"steps": [[0, 2], [7, 0], [9, 3]], "repeat": 13}])
    extras = rng.choice([{}, {}, {"yield": 0.8}, {"makes": 2}]) | ({"failures": kinds} if kinds else {})
    return block(name, "transistor", te=rng.choice([1, 0.5, rng.uniform(0.1, 2)]), k=k, **extras)


def random_mover(rng, name):
    time = rng.choice([1, 2, rng.uniform(0.5, 6)])
    belt = block(name, "conveyor", time=time, capacity=rng.randint(1, 8), accumulating=rng.random() < 0.5)
    return rng.choice([random_machine(rng, name), random_machine(rng, name), belt, block(name, "delay", time=time)])


def shop(seed):
    """Machines and carriers wired to buffers at random, with one pool of fitters in shifts."""
    rng = random.Random(seed)
    stores, fitters = [f"B{i}" for i in range(rng.randint(2, 5))], {"steps": [[0, 1], [5, 2], [8, 0]], "repeat": 10}
    blocks = [
        block(name, "buffer", **rng.choice([{}, {"capacity": 0}, {"capacity": 3, "initial": 2}])) for name in stores
    ]
    blocks += [OUT, block("Feed", "source", rate=rng.uniform(0.3, 3), when_full=rng.choice(["lose", "wait"]))]
    blocks.append(block("Fitters", "operators", count=fitters, at_shift_end=rng.choice(["finish", "pause"])))
    wires = [wire("Feed", "B0")]
    for i in range(len(stores) + rng.randint(0, 2)):
        blocks.append(mover := random_mover(rng, f"M{i}"))
        inputs = {stores[i % len(stores)], *rng.sample(stores, rng.random() < 0.15)}
        outputs = {rng.choice([*stores[i % len(stores) + 1 :], "Out"]), *rng.sample(stores, rng.random() < 0.25)}
        wires += [wire(name, f"M{i}") for name in sorted(inputs)] + [wire(f"M{i}", name) for name in sorted(outputs)]
        if "failures" in mover and rng.random() < 0.7:
            wires.append(wire("Fitters", f"M{i}", priority=rng.randint(1, 2), **{"for": ["repair"]}))
    return netlist(diagram(blocks, wires), "flow", until=UNTIL, seed=seed)


def test_material_is_conserved_and_levels_and_shares_stay_within_bounds():
    for seed in range(150):
        net = shop(seed)
        for reading in solve(net, samples=5).trace.readings[1:]:
            levels, movers = np.array([store.initial for store in net.stores]), reading.movers
            for mover, row in zip(net.movers, movers, strict=True):
                makes = mover.makes if isinstance(mover, Station) else 1
                for store, amount in mover.inputs:
                    levels[store] -= amount * (row[m.TOTAL] + row[m.HELD])
                for store, share in mover.outputs:
                    levels[store] += share * (row[m.TOTAL] - row[m.SCRAPPED]) * makes
            assert reading.stores[:, m.LEVEL] == approx(levels, rel=1e-9, abs=1e-8), seed
            assert all(reading.stores[:, m.LEVEL] <= [store.capacity for store in net.stores]), seed
            assert all(movers[net.mover_index[c.name], m.HELD] <= c.capacity + 1e-9 for c in net.carriers), seed
            times = movers[: len(net.stations), m.BUSY : m.OFF + 1]
            assert np.all(times >= -1e-12) and times.sum(axis=1) == approx(reading.time), seed
            assert set(reading.pools[:, m.AT_WORK]) <= {0, 1, 2}, seed


def test_slicing_reading_and_changing_nothing_leave_a_run_as_it_was():
    for seed in range(30):
        net = shop(seed)
        whole = solve(net).blocks
        assert solve(net, samples=23).blocks == whole, seed
        running = Run(net)
        running.advance(UNTIL / 2.9)
        running.change(net, "nothing")
        running.advance(UNTIL)
        for name, found in running.result().blocks.items():
            for key in {"total", "mean_level", "mean_busy", "scrapped", "down"} & found.keys():
                assert found[key] == approx(whole[name][key], abs=1e-7), (seed, name, key)


def belt_line(rates, ups, downs, time, capacity, accumulating, scale=1):
    first, last = (
        block(name, "transistor", te=1 / rate / scale, failures={"mtbf": up, "mttr": down})
        for name, rate, up, down in zip("AZ", rates, ups, downs, strict=True)
    )
    belt = block("Belt", "conveyor", time=time, capacity=capacity * scale, accumulating=accumulating)
    return diagram([SUPPLY, first, belt, last, OUT], chain("Supply", "A", "Belt", "Z", "Out"))


def small_steps(rates, ups, downs, time, capacity, accumulating, step=0.002):
    """The belt as a queue of [length, amount] slices. Return the output and the mean level."""
    slices, queued, held, made, area = deque([[time, 0.0]]), 0.0, 0.0, 0.0, 0.0
    for tick in range(round(UNTIL / step)):
        now = (tick + 0.5) * step
        given, wanted = (r * step * (now % (up + down) < up) for r, up, down in zip(rates, ups, downs, strict=True))
        moved, arrived = 0.0, 0.0
        while moved < step - 1e-15:
            length, amount = slices[0]
            share = min(1.0, (step - moved) / length)
            if not accumulating and amount > 0:
                share = min(share, (wanted - arrived) / amount)
            moved, arrived = moved + share * length, arrived + share * amount
            if share < 1.0:
                slices[0] = [length * (1 - share), amount * (1 - share)]
                break
            slices.popleft()
        left = min(queued + arrived, wanted, capacity / time * step)
        entered = min(given, capacity / time * moved, capacity - held + left)
        slices += [[moved, entered]] * (moved > 1e-15)
        queued, held, made = queued + arrived - left, held + entered - left, made + left
        area += held * step
    return made, area / UNTIL


def random_belt(seed):
    rng = random.Random(seed)
    rates, ups, downs = ([rng.uniform(low, high) for _ in range(2)] for low, high in [(1, 2), (4, 9), (1, 4)])
    return rates, ups, downs, 3, rng.choice([5, 8])


@pytest.mark.parametrize("accumulating", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_a_conveyor_between_unreliable_machines_agrees_with_small_time_steps(seed, accumulating):
    found = figures(belt_line(*random_belt(seed), accumulating), "flow", until=UNTIL)
    expected = small_steps(*random_belt(seed), accumulating)
    assert (found["Out"]["total"], found["Belt"]["mean_level"]) == approx(expected, rel=1e-3)


def gaps_to_whole_parts(line, key):
    found = {
        (engine, scale): figures(line(scale), engine, until=UNTIL)[key]["total"] / scale
        for engine, scale in [("flow", 1), ("devs", 2), ("devs", 200)]
    }
    return [abs(found["devs", scale] / found["flow", 1] - 1) for scale in (2, 200)]


@pytest.mark.parametrize("accumulating", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_devs_closes_in_on_a_conveyor_as_the_parts_get_smaller(seed, accumulating):
    coarse, fine = gaps_to_whole_parts(lambda scale: belt_line(*random_belt(seed), accumulating, scale), "Out")
    assert fine < min(coarse / 5, 0.002)


def test_devs_closes_in_on_machines_that_fail_singly_and_share_a_fitter():
    def line(scale):
        kinds = [
            {"name": "jam", "mtbf": 7, "mttr": 1.1, "each": True},
            {"name": "tool", "mtbf": 10 * scale, "mttr": 2.3, "each": True, "clock": "parts"},
        ]
        blocks = [SUPPLY, block("M", "transistor", te=1 / scale, k=3, failures=kinds), OUT]
        wires = [*chain("Supply", "M", "Out"), wire("Fitter", "M", **{"for": ["repair"]})]
        return diagram([*blocks, block("Fitter", "operators", count=1)], wires)

    coarse, fine = gaps_to_whole_parts(line, "Out")
    assert fine < min(coarse / 5, 0.002)
