"""How often the verdict agrees with brute force on seeded random lines and shops, and what what-if costs.

python -m tests.benchmarks.bottleneck [lines | shops | what_if]

Brute force edits the diagram, one block at a time, and runs each ten times as long as the verdict's run.
"""

import random
import sys
import time
from collections import Counter

from solver.run.driver import solve
from solver.study.answer import answer
from solver.study.bottleneck.improvements import Change, improved
from solver.study.bottleneck.what_if import what_if
from tests.building import block, chain, diagram, exponential, netlist, wire
from tests.solver.study.lines import serial, unreliable


def varied(draw, mean):
    return {"dist": "gamma", "mean": mean, "cv": draw.choice([0.2, 0.5, 1])}


def random_line(draw):
    """Three to eight machines with blocking, of which some fail and one may send rejects to a scrap ground."""
    supply = {"rate": draw.choice(["unlimited", "unlimited", 0.3, 1.5]), "arrivals": "poisson"}
    row = [block("Feed", "source", **supply), block("B0", "buffer", capacity=5)]
    count = draw.randint(3, 8)
    for number in range(1, count + 1):
        k = draw.choice([1, 1, 2])
        te = varied(draw, k * draw.uniform(0.7, 1.3))
        values = unreliable(te, 50, draw.uniform(2, 10)) if draw.random() < 0.3 else {"te": te}
        row += [block(f"M{number}", "transistor", k=k, **values)]
        row += [block(f"B{number}", "buffer", capacity=draw.choice([0, 2, 5, 20]))]
    row[-1] = block("Out", "ground")
    wires = chain(*(each["name"] for each in row))
    if draw.random() < 0.5:
        row.append(block("Scrap", "ground", scrap=True))
        wires.append(wire(f"M{draw.randint(1, count)}", "Scrap", share=draw.uniform(0.1, 0.4)))
    return diagram(row, wires, version=2)


def random_shop(draw):
    """Two products through three to five stations, with set-ups, batches, yields, a conveyor and a shared crew."""
    supply = {"rate": draw.choice(["unlimited", "unlimited", "unlimited", 0.15]), "arrivals": "poisson"}
    row = [block("Feed", "source", mix={"A": draw.randint(1, 4), "B": 2}, **supply), block("B0", "buffer", capacity=9)]
    crew, count = [], draw.randint(3, 5)
    for number in range(1, count + 1):
        name, size = f"M{number}", draw.choice([1, 1, 1, 3])
        values = {"te": {"by_product": {product: varied(draw, size * draw.uniform(0.5, 1.5)) for product in "AB"}}}
        values |= {"batch": {"max": size, "min": 1, "mix": True}} if size > 1 else {}
        values |= draw.choice([{}, {"setup": draw.uniform(0.3, 1.5)}, {"yield": 0.85}])
        if draw.random() < 0.5:
            crew.append(wire("Crew", name))
        elif draw.random() < 0.5:
            values["failures"] = {"mtbf": exponential(20), "mttr": exponential(4), "each": True}
            crew.append(wire("Crew", name, **{"for": ["repair"]}))
        row += [block(name, "transistor", **values), block(f"B{number}", "buffer", capacity=draw.choice([4, 10]))]
    if draw.random() < 0.4:
        row.append(block("Belt", "conveyor", time=draw.uniform(3, 9), capacity=4))
    else:
        row.pop()
    row.append(block("Out", "ground"))
    pools = [block("Crew", "operators", count=draw.choice([1, 2, 2]))] if crew else []
    wires = [*chain(*(each["name"] for each in row)), *crew]
    return diagram([*row, *pools], wires, version=2, products=[{"name": "A"}, {"name": "B"}])


def brute_force(drawing, until):
    """Return the gain from more speed at each machine and conveyor, and from one more operator in each pool."""

    def output(edited):
        return solve(netlist(edited, "devs", until=until, warmup=500, seed=99)).system["throughput"]

    line, base, gains = netlist(drawing, "devs"), output(drawing), {}
    for each in (*line.stations, *line.carriers):
        edited = improved(drawing, each.path, Change.SPEED)
        if setup := drawing.block_at(each.path).values.get("setup"):
            edited = edited.with_block(each.path, edited.block_at(each.path).with_value("setup", setup / 1.1))
        gains[each.name] = output(edited) / base - 1
    return gains | {pool.name: output(improved(drawing, pool.path, Change.OPERATOR)) / base - 1 for pool in line.pools}


def agreement(make, count):
    tally = Counter()
    for seed in range(count):
        drawing = make(random.Random(seed))
        verdict = answer(netlist(drawing, "devs", until=5000, warmup=500), workers=1).verdicts[0]
        gains = brute_force(drawing, 50_000)
        best = max(gains, key=gains.get)
        if verdict.bottleneck == (best if gains[best] > 0.005 else None):
            tally["the same"] += 1
        elif best in verdict.tied:
            tally["named as tied"] += 1
        else:
            tally["different"] += 1
            print(seed, verdict.evidence, {name: round(100 * gain, 1) for name, gain in gains.items()})
    print(f"{make.__name__}, {count} seeds: {dict(tally)}")


def long_line(seed):
    draw = random.Random(seed)
    times = [
        {"dist": "gamma", "mean": draw.uniform(0.6, 1) * draw.choice([1] * 30 + [1.3]), "cv": 0.5} for _ in range(200)
    ]
    return serial(times, 3).with_run(engine="devs", until=6000, warmup=2000)


def what_if_on_200_stations():
    solve(netlist(long_line(0), until=10, warmup=0))
    for seed in range(3):
        start = time.process_time()
        options = what_if(long_line(seed), workers=1).options
        best = ", ".join(
            f"{option.station} {option.change.name.lower()} {option.gain.mean:.4f}" for option in options[:4]
        )
        print(f"Seed {seed}: {time.process_time() - start:.1f} s of CPU. {best}")


if __name__ == "__main__":
    studies = {
        "lines": lambda: agreement(random_line, 60),
        "shops": lambda: agreement(random_shop, 30),
        "what_if": what_if_on_200_stations,
    }
    for name in sys.argv[1:] or studies:
        studies[name]()
