"""Short ways to draw shops, and seeded random ones that mix every feature that the engine takes."""

import random

from solver.run.driver import solve
from tests.building import block, chain, diagram, exponential, netlist, wire

OUT = block("Out", "ground")


def shop(blocks, wires=None, products=()):
    """A product is its name, or all its keys."""
    listed = [{"name": product} if isinstance(product, str) else product for product in products]
    return diagram(blocks, wires, version=2, **({"products": listed} if listed else {}))


def by_product(**values):
    return {"by_product": values}


def route(name, *steps, **keys):
    """A step is its block, its block and time, or all its keys."""
    steps = [step if isinstance(step, dict | tuple) else (step,) for step in steps]
    rows = [step if isinstance(step, dict) else dict(zip(("at", "te"), step, strict=False)) for step in steps]
    return {"name": name, "route": rows, **keys}


def run(drawing, until, warmup=0, engine="ode", **settings):
    return solve(netlist(drawing, engine, until=until, warmup=warmup, **{"noise": False} | settings))


JOB_SHOP = [
    route("Gear", ("Lathe", 0.5), ("Mill", 1.5), {"at": "Lathe", "te": 0.25, "rework": {"to": 2, "share": 0.2}}, "Out"),
    route("Shaft", ("Mill", 1), ("Lathe", 0.5), "Out"),
]


def job_shop(rate):
    blocks = [block("Feed", "source", rate=rate, mix={"Gear": 1, "Shaft": 1}), OUT]
    blocks += [block("L", "buffer"), block("Lathe", "transistor", k=2), block("M", "buffer")]
    return shop([*blocks, block("Mill", "transistor", k=4)], [wire("L", "Lathe"), wire("M", "Mill")], JOB_SHOP)


def random_shop(seed):
    """Every part is one part throughout, so what enters must be found again."""
    rng = random.Random(seed)

    def sometimes(probability, **values):
        return values if rng.random() < probability else {}

    def time(low=0.2, high=2.0):
        return round(rng.uniform(low, high), 2)

    names, count = ["A", "B", "C"][: rng.randint(1, 3)], rng.randint(1, 4)
    feed = {"rate": rng.choice([time(1, 6), time(1, 6), {"steps": [[0, 6], [7, 0]], "repeat": 15}, "3 + 2 * sin(t)"])}
    feed |= sometimes(0.3, when_full="wait") | sometimes(0.15, limit=40) | sometimes(0.1, group=2)
    blocks = [block("Feed", "source", mix={name: rng.randint(1, 3) for name in names}, **feed), OUT]
    blocks.append(block("Crew", "operators", count=rng.choice([1, 3, {"steps": [[0, 4], [5, 0]], "repeat": 8}])))
    wires, is_routed = [], rng.random() < 0.5
    for at in range(count):
        capacity = rng.choice([None, None, 6, 12] + [0] * (at > 0 and not is_routed))
        store = sometimes(0.25, patience=exponential(time(1, 5)))
        kind = "buffer" if capacity == 0 else rng.choice(["buffer", "capacitor"])
        machine = {"te": by_product(**{name: time() for name in names})}
        machine["k"] = rng.choice([1, 2, 5, {"steps": [[0, 4], [6, 1], [9, 0]], "repeat": 11}])
        machine |= sometimes(0.2, **{"yield": by_product(A=0.8)}) | sometimes(0.2, load=0.1, unload=0.2)
        machine |= sometimes(0.15, setup=0.3) | sometimes(0.1, batch={"max": 3, "min": 1})
        machine |= sometimes(0.2, control={"steps": [[0, 1], [4, 0], [5, 1.5]], "repeat": 9})
        failures = {"mtbf": exponential(8), "mttr": exponential(1), "clock": rng.choice(["time", "work"])}
        machine |= sometimes(0.25, failures=failures | sometimes(0.3, each=True))
        blocks += [block(f"Q{at}", kind, capacity=capacity, **store), block(f"M{at}", "transistor", **machine)]
        wires += [wire(f"Q{at}", f"M{at}")] + [wire("Crew", f"M{at}", **sometimes(0.3, priority=at))] * (
            rng.random() < 0.3
        )
    products = [{"name": name} | sometimes(0.4, priority=rng.randint(1, 2)) for name in names]
    if is_routed:
        between = sometimes(0.3, between="Cart")
        blocks += [block("Cart", "delay", time=rng.choice([exponential(0.5), 0.5]))] * bool(between)
        for product in products:
            steps = [{"at": f"M{rng.randrange(count)}"} for _ in range(rng.randint(1, 4))]
            steps[-1] |= sometimes(0.3, rework={"to": 1, "share": 0.2})
            product |= {"route": [*steps, {"at": "Out"}], **between}
        return shop(blocks, wires, products)
    wires += [wire("Feed", "Q0"), *(wire(f"M{at}", f"Q{at + 1}") for at in range(count - 1))]
    last = f"M{count - 1}"
    if rng.random() < 0.3:
        blocks.append(block("Cards", "cards", count=rng.randint(2, 9)))
        wires += chain(last, "Cards", "M0")
    if rng.random() < 0.3:
        blocks += [block("Twin", "transistor", te=time(), k=2)]
        wires += [wire("Q0", "Twin", **sometimes(0.5, products=["A"])), wire("Twin", "Out")]
    tail = rng.choice(
        [
            [OUT],
            [block("Dry", "delay", time={"dist": "erlang", "mean": 2, "phases": 3}), OUT],
            [block("Belt", "conveyor", time=2, capacity=3), OUT],
            [block("Stock", "buffer", capacity=5), block("Sales", "demand", rate=time())],
            [block("Stock", "buffer"), block("Sales", "demand", rate=2, mix={"A": 1}, when_empty="backlog")],
        ]
    )
    blocks += [each for each in tail if each is not OUT]
    return shop(blocks, wires + chain(last, *(each["name"] for each in tail)), products)
