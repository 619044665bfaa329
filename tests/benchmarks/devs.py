"""The devs engine beside plain SimPy, and how its cost and memory scale. Times are process CPU times."""

import random
import time

import simpy

from solver.diagram.files.examples import FOLDER
from solver.diagram.files.line_file import load
from solver.run.driver import Run, solve
from tests.building import block, diagram, exponential, netlist

UTILISATION = 0.8


def series(stations, until):
    blocks = [block("Feed", "source", rate=UTILISATION, arrivals="poisson")]
    for number in range(stations):
        blocks += [block(f"B{number}", "buffer"), block(f"M{number}", "transistor", te=exponential(1))]
    return netlist(diagram([*blocks, block("Out", "ground")]), "devs", until=until)


def by_resources(env, stations, draw, done):
    """The line as SimPy's manual would write it: a process for each part, and a resource for each machine."""
    machines = [simpy.Resource(env) for _ in range(stations)]

    def part():
        for machine in machines:
            with machine.request() as turn:
                yield turn
                yield env.timeout(draw(1.0))
            done[0] += 1

    return lambda: env.process(part())


def by_stores(env, stations, draw, done):
    """The other usual way: a process for each machine, and a store before it."""
    stores = [simpy.Store(env) for _ in range(stations)]

    def machine(before, after):
        while True:
            part = yield before.get()
            yield env.timeout(draw(1.0))
            done[0] += 1
            if after:
                after.put(part)

    for before, after in zip(stores, [*stores[1:], None], strict=True):
        env.process(machine(before, after))
    return lambda: stores[0].put(env.now)


def simpy_rate(model, stations, until):
    env, draw, done = simpy.Environment(), random.Random(1).expovariate, [0]
    send_part = model(env, stations, draw, done)

    def feed():
        while True:
            yield env.timeout(draw(UTILISATION))
            send_part()

    env.process(feed())
    seconds = seconds_for(lambda: env.run(until))
    return done[0] / seconds


def devs_rate(line, samples=0, skip=0.0):
    """Operations a second. The first ``skip`` of the run, in which a long line fills, is not timed."""
    run = Run(line, samples=samples)
    run.advance(skip)
    before, began = operations_of(run), time.process_time()
    run.advance(line.settings.until)
    seconds = time.process_time() - began
    return (operations_of(run) - before) / seconds


def operations_of(run):
    return sum(figures["total"] for name, figures in run.result().blocks.items() if name.startswith("M"))


def pool_used(line):
    """The number of the kernel's nodes that a run ever wrote to. Nothing else in it can grow."""
    run = Run(line)
    run.advance(line.settings.until)
    return int(run.engine._tables.state.nodes["next"].nonzero()[0].max())


def seconds_for(job):
    began = time.process_time()
    job()
    return time.process_time() - began


def main():
    solve(series(1, 10))
    ten = series(10, 500_000)
    rounds = [(devs_rate(ten), simpy_rate(by_resources, 10, 6_000), simpy_rate(by_stores, 10, 6_000)) for _ in range(3)]
    ours, *baselines = map(max, zip(*rounds, strict=True))
    print(f"Ten stations: {ours:,.0f} operations a second")
    for way, baseline in zip(("resources", "stores"), baselines, strict=True):
        print(f"SimPy with {way}: {baseline:,.0f}; devs is {ours / baseline:.0f} times as fast")
    print(f"Ten stations with a trace and the event log: {devs_rate(ten, samples=600):,.0f}")
    thousand = devs_rate(series(1000, 10_000), skip=6_000)
    print(f"1,000 stations: {thousand:,.0f} operations a second; an event costs {ours / thousand:.2f} times as much")
    print(f"Nodes used by t = 50,000: {pool_used(series(10, 50_000))}; by t = 500,000: {pool_used(ten)}")
    cable = netlist(load(FOLDER / "booster-cable.line"))
    best = min(seconds_for(lambda: solve(cable, samples=600)) for _ in range(10))
    print(f"Booster cable, a shift with 600 samples: {1000 * best:.1f} ms")


if __name__ == "__main__":
    main()
