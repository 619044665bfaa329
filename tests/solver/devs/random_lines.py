"""Small random lines with every feature, and times in tenths so that ties are everywhere."""

import random

from tests.building import block, diagram, wire


def random_line(seed):
    rng = random.Random(seed)

    def tenths(most):
        return rng.randint(1, most) / 10

    def sometimes(chance, **values):
        return values if rng.random() < chance else {}

    def varying(usual):
        shifts = {"steps": [[0, usual], [tenths(9), rng.choice([0, 0, 2 * usual])]], "repeat": 1 + tenths(9)}
        return rng.choice([usual, usual, usual, shifts, f"{usual} * if(B0 > 1, 0.5, 1)"])

    def arrivals(rule, waiting):
        return {"rate": varying(rng.choice([1, 2, 2.5, 5])), **sometimes(0.4, **{rule: waiting})}

    stores = [f"B{number}" for number in range(rng.randint(1, 4))]
    machines = [f"M{number}" for number in range(rng.randint(1, 5))]
    blocks, wires = [block("Out", "ground")], {}
    for name in stores:
        kind = rng.choice(["buffer", "capacitor"])
        capacity = rng.randint(kind == "capacitor", 4)
        blocks.append(block(name, kind, initial=rng.randint(0, capacity), **sometimes(0.8, capacity=capacity)))
        wires[rng.choice([*machines, "Feed", "Feed"]), name] = {}
    for number, name in enumerate(machines):
        failures = {"mtbf": tenths(20), "mttr": tenths(5), "clock": rng.choice(["time", "work"])}
        values = sometimes(0.3, failures=failures) | sometimes(0.2, transfer=0.1)
        te = 0 if rng.random() < 0.08 else tenths(9)
        blocks.append(block(name, "transistor", te=te, k=rng.choice([1, 1, 2, 3]), control=varying(1), **values))
        for source in rng.sample([*stores, *stores, *machines[:number], "Feed"], rng.choice([1, 1, 1, 2])):
            wires[source, name] = sometimes(0.15, quantity=rng.randint(2, 3))
        for target in rng.sample([*stores, "Out", "Out"], rng.choice([1, 1, 2])):
            wires[name, target] = {}
    blocks.append(block("Feed", "source", **arrivals("when_full", "wait")))
    wires["Feed", stores[0]] = {}
    if rng.random() < 0.4:
        blocks.append(block("Supply", "source", rate="unlimited"))
        wires["Supply", rng.choice([*machines, *(item["name"] for item in blocks if "capacity" in item)])] = {}
    for name in ("Shop", "Stall")[: rng.choice([0, 1, 1, 2])]:
        blocks.append(block(name, "demand", **arrivals("when_empty", "backlog") | sometimes(0.15, rate="unlimited")))
        wires[rng.choice([*stores, *machines]), name] = {}
    if rng.random() < 0.3:
        blocks.append(block("Cards", "cards", count=rng.randint(1, 6)))
        wires[rng.choice([*stores, *machines]), "Cards"] = wires["Cards", rng.choice(machines)] = {}
    return diagram(blocks, [wire(*ends, **values) for ends, values in wires.items()], run={"until": 12, "seed": seed})
