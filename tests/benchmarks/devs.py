"""The devs engine beside plain SimPy, and how its cost and memory scale. Times are process CPU times.

An operation is one part's visit to one machine. Each figure is the best of some rounds, in which the rivals take turns.
"""

import random
import time

import simpy

from solver.diagram.files.examples import FOLDER
from solver.diagram.files.line_file import load
from solver.engine import meters as m
from solver.run.driver import Run, solve
from tests.building import block, diagram, exponential, netlist, wire

UTILISATION = 0.8
ROUNDS = 5
TEN = [list(range(10))]
JOB_SHOP = [[2, 0, 1, 4], [3, 0, 2], [1, 4, 0, 3, 2]]


def rate_for(routes):
    """The arrival rate that gives the busiest station its utilisation, where every step has a mean time of 1."""
    visits = [station for route in routes for station in route]
    return UTILISATION * len(routes) / max(map(visits.count, set(visits)))


def series(stations, until, **buffers):
    blocks = [block("Feed", "source", rate=UTILISATION, arrivals="poisson")]
    for number in range(stations):
        blocks += [block(f"B{number}", "buffer", **buffers), block(f"M{number}", "transistor", te=exponential(1))]
    return netlist(diagram([*blocks, block("Out", "ground")]), "devs", until=until)


def job_shop(routes, until, operators=0):
    stations, names = sorted({station for route in routes for station in route}), [f"P{n}" for n in range(len(routes))]
    blocks = [block("Feed", "source", rate=rate_for(routes), arrivals="poisson", mix=dict.fromkeys(names, 1))]
    blocks += [block(f"B{number}", "buffer") for number in stations] + [block("Out", "ground")]
    blocks += [block(f"M{number}", "transistor", te=exponential(1)) for number in stations]
    wires = [wire(f"B{number}", f"M{number}") for number in stations]
    if operators:
        blocks.append(block("Crew", "operators", count=operators))
        wires += [wire("Crew", f"M{number}") for number in stations]
    steps = ([{"at": f"M{number}"} for number in route] + [{"at": "Out"}] for route in routes)
    products = [{"name": name, "route": route} for name, route in zip(names, steps, strict=True)]
    return netlist(diagram(blocks, wires, products=products), "devs", until=until)


def long_queue(discipline, until):
    """One machine, whose queue holds about 100,000 parts of 20 products throughout."""
    products = [{"name": f"P{number}", "priority": number, "due": 5000 * (number + 1)} for number in range(20)]
    mix = {product["name"]: 1 for product in products}
    blocks = [
        block("Feed", "source", rate=1, arrivals="poisson", mix=mix),
        block("Stock", "source", rate="unlimited", limit=100_000, mix=mix),
        block("Queue", "buffer", discipline=discipline),
        block("M", "transistor", te=exponential(1)),
        block("Out", "ground"),
    ]
    wires = [wire("Feed", "Queue"), wire("Stock", "Queue"), wire("Queue", "M"), wire("M", "Out")]
    return netlist(diagram(blocks, wires, products=products), "devs", until=until)


def by_resources(env, routes, draw, done):
    """As SimPy's manual would write it: a process for each part, and a resource for each machine."""
    machines = {station: simpy.Resource(env) for route in routes for station in route}

    def part(route):
        for station in route:
            with machines[station].request() as turn:
                yield turn
                yield env.timeout(draw(1.0))
            done[0] += 1

    return lambda route: env.process(part(route))


def by_stores(env, routes, draw, done):
    """The other usual way, which is quicker: a process for each machine, and a store before it."""
    stores = {station: simpy.Store(env) for route in routes for station in route}

    def send(steps):
        if (station := next(steps, None)) is not None:
            stores[station].put(steps)

    def machine(store):
        while True:
            steps = yield store.get()
            yield env.timeout(draw(1.0))
            done[0] += 1
            send(steps)

    for store in stores.values():
        env.process(machine(store))
    return lambda route: send(iter(route))


def simpy_rate(model, routes, until):
    env, rng, done, rate = simpy.Environment(), random.Random(1), [0], rate_for(routes)
    send_part = model(env, routes, rng.expovariate, done)

    def feed():
        while True:
            yield env.timeout(rng.expovariate(rate))
            send_part(rng.choice(routes))

    env.process(feed())
    seconds = seconds_for(lambda: env.run(until))
    return done[0] / seconds


def devs_rate(line, samples=0, skip=1.0, count=lambda run: operations_of(run)):
    """Operations a second. The first ``skip`` of the run, in which a long line fills, is not timed."""
    run = Run(line, samples=samples)
    run.advance(skip)
    before, seconds = count(run), seconds_for(lambda: run.advance(line.settings.until))
    return (count(run) - before) / seconds


def operations_of(run):
    return run.engine.read().movers[: len(run.engine.netlist.stations), m.TOTAL].sum()


def events_of(run):
    """Operations and arrivals."""
    return run.engine.read().movers[:, m.TOTAL].sum()


def nodes_used(line):
    """The number of the kernel's nodes that a run ever wrote to. Nothing else in it can grow."""
    run = Run(line)
    run.advance(line.settings.until)
    return int(run.engine._tables.state.nodes["next"].nonzero()[0].max())


def seconds_for(job):
    began = time.process_time()
    job()
    return time.process_time() - began


def best_of(*rates):
    return map(max, zip(*([rate() for rate in rates] for _ in range(ROUNDS)), strict=True))


def beside_simpy(title, line, routes):
    ours, *theirs = best_of(
        lambda: devs_rate(line),
        lambda: simpy_rate(by_resources, routes, 2_000),
        lambda: simpy_rate(by_stores, routes, 2_000),
    )
    print(f"{title}: {ours:,.0f} operations a second")
    for way, baseline in zip(("resources", "stores"), theirs, strict=True):
        print(f"  SimPy with {way}: {baseline:,.0f}; devs is {ours / baseline:.0f} times as fast")


def beside(title, small, large, skip):
    one, other = best_of(
        lambda: devs_rate(small, count=events_of), lambda: devs_rate(large, skip=skip, count=events_of)
    )
    print(f"{title}: {other:,.0f} events a second; an event costs {one / other:.2f} times as much")


def main():
    ten, shop = series(10, 200_000), job_shop(JOB_SHOP, 300_000)
    beside_simpy("Ten stations", ten, TEN)
    beside_simpy("A job shop of five stations and three routes", shop, JOB_SHOP)
    rng = random.Random(1)
    routes = [rng.sample(range(200), 50) for _ in range(100)]
    beside("100 products of 50 steps on 200 stations", shop, job_shop(routes, 6_000), skip=1_000)
    for discipline in ("priority", "edd"):
        beside(f"100,000 parts in one queue, by {discipline}", shop, long_queue(discipline, 300_000), skip=1)
    beside("1,000 stations", ten, series(1000, 6_000), skip=5_000)
    for title, line, samples in (
        ("Ten stations with buffers of 2", series(10, 100_000, capacity=2), 0),
        ("Ten stations, watched", series(10, 100_000), 600),
        ("The job shop with four operators", job_shop(JOB_SHOP, 50_000, operators=4), 0),
        ("The job shop, watched", job_shop(JOB_SHOP, 50_000), 600),
    ):
        print(f"{title}: {max(devs_rate(line, samples) for _ in range(2)):,.0f} operations a second")
    for title, make in (
        ("ten stations", lambda end: series(10, end)),
        ("job shop", lambda end: job_shop(JOB_SHOP, end)),
    ):
        print(f"Nodes used, {title}: {nodes_used(make(50_000))} by t = 50,000, {nodes_used(make(500_000))} by 500,000")
    cable = netlist(load(FOLDER / "booster-cable.line"))
    best = min(seconds_for(lambda: solve(cable, samples=600)) for _ in range(10))
    print(f"Booster cable, a shift with 600 samples: {1000 * best:.1f} ms")


if __name__ == "__main__":
    main()
