"""Seeded random diagrams, and a solver for them that shares no code or method with the engine."""

import math
import random

import numpy as np
from scipy.integrate import odeint

from solver.netlist.primitives import Holds
from tests.building import block, diagram, exponential, wire


def random_line(seed, *, eventful=False):
    """Merges, splits, assembly, parallel machines, loops, cards and demands.

    An ``eventful`` one also has failures, noise, tables, formulas, and machines that are very fast or instant.
    """
    rng = random.Random(seed)
    blocks, wires = [block("Out", "ground")], {}

    def signal(size):
        if not eventful or rng.random() < 0.7:
            return size
        store = rng.choice(stores)
        return rng.choice(
            [
                {"steps": [[0, size], [1.5, 0], [2, 2 * size]], "repeat": 3},
                {"points": [[0, 0], [2, 2 * size], [3, 0]], "repeat": 4},
                f"{size} * max(0, sin(t))",
                f"{size} * 3 / (1 + {store})",
                f"if({store} < {rng.choice([1, 2.5])}, {2 * size}, 0)",
            ]
        )

    stores = [f"S{number}" for number in range(rng.randint(1, 5))]
    for name in stores:
        capacity = rng.choice([None, 0, 1, 2.5, 4, 6])
        initial = rng.choice([0, 0, rng.uniform(0, 5 if capacity is None else capacity)])
        kind = "capacitor" if rng.random() < 0.5 and capacity != 0 else "buffer"
        blocks.append(block(name, kind, capacity=capacity, initial=initial))
    machines = [f"M{number}" for number in range(len(stores) + rng.randint(0, 2))]
    for number, name in enumerate(machines):
        values = {"k": rng.randint(1, 4), "te": rng.uniform(0.3, 1.5)}
        if eventful:
            noisy = {"dist": "gamma", "mean": values["te"], "cv": 0.5}
            values["te"] = rng.choice([values["te"], values["te"], noisy, 0.001, 0 if number == 0 else 1])
            values["control"] = signal(1.0) if values["te"] else 1
            if rng.random() < 0.3:
                clock = rng.choice(["time", "work"])
                values["failures"] = {"mtbf": exponential(3), "mttr": exponential(1), "clock": clock}
        blocks.append(block(name, "transistor", **values))
        at = number if number < len(stores) else rng.randrange(len(stores))
        wires[stores[at], name] = {}
        onward = [*stores[at + 1 :], "Out"]
        wires[name, onward[0] if rng.random() < 0.7 else rng.choice(onward + machines[number + 1 :])] = {}
        if rng.random() < 0.2:
            wires[rng.choice(stores), name] = {"quantity": rng.choice([1, 2])}
        if rng.random() < 0.35:
            wires.setdefault((name, rng.choice([*stores, "Out"])), {"share": rng.uniform(0.1, 0.5)})
    for number in range(rng.randint(1, 2)):
        name, into = f"Feed{number}", stores[0] if number == 0 else rng.choice(stores)
        endless = number == 0 and rng.random() < 0.3 and blocks[1]["capacity"] is not None
        rate = "unlimited" if endless and blocks[len(stores) + 1]["te"] else signal(rng.uniform(1, 6))
        blocks.append(block(name, "source", rate=rate, when_full=rng.choice(["lose", "wait"])))
        wires[name, into] = {}
    if rng.random() < 0.4:
        blocks.append(
            block("Sales", "demand", rate=signal(rng.uniform(0.5, 3)), when_empty=rng.choice(["lose", "backlog"]))
        )
        wires[rng.choice(stores), "Sales"] = {}
    if rng.random() < 0.4:
        blocks.append(block("Cards", "cards", count=rng.choice([1, 2, 3.5, 6])))
        wires[rng.choice(machines + stores), "Cards"] = wires["Cards", rng.choice(machines)] = {}
    return diagram(blocks, [wire(*ends, **values) for ends, values in wires.items()], run={"engine": "ode", "until": 8})


SOFTNESS = 1e-7
_YIELD = 30  # How many times the softness a flow holds back, if others go before it.


def soft_solution(netlist):
    """Return what waits in each store, and each mover's total, at the end of a line that is not eventful.

    There are no events here, and no choosing of which bound holds. Each bound is a stiff spring: a flow is at
    most its weight times the fluid, or the room, that is left, over ``SOFTNESS``.
    """
    stores, movers = netlist.stores, netlist.movers
    count = len(stores)
    reach = np.eye(count, dtype=bool)
    for _ in stores:
        for mover in movers:
            for source, _ in mover.inputs:
                reach[source] |= reach[[store for store, _ in mover.outputs]].any(axis=0)

    def slopes(state, time):
        waiting, inside = state[:count].tolist(), state[count : count + len(movers)].tolist()
        level = list(waiting)
        for index, station in enumerate(netlist.stations):
            for store, quantity in station.inputs:
                level[store] += quantity * inside[index] * (stores[store].holds is Holds.WIP)
        room = [(store.capacity - now) / SOFTNESS + 4 * _YIELD for store, now in zip(stores, level, strict=True)]
        change = [0.0] * len(state)

        def move(flow, taken, given):
            for store, amount in taken:
                change[store] -= amount * flow
            for store, amount in given:
                change[store] += amount * flow

        for index, mover in enumerate(movers):
            taken, given = dict(mover.inputs), dict(mover.cards_on_start)
            supply = min((waiting[s] / SOFTNESS for s in taken if taken[s] > given.get(s, 0)), default=math.inf)
            if index < len(netlist.stations):
                weight = mover.k / mover.cycle
                start = weight * min(supply, (mover.k - inside[index]) / SOFTNESS, 3e6)
                flow = inside[index] / mover.cycle
                for store, share in mover.outputs:
                    if stores[store].holds is not Holds.WIP or share > taken.get(store, 0):
                        looped = reach[store, list(taken)].any()
                        flow = min(flow, weight * max(0, room[store] - _YIELD * (not looped)))
                move(start, mover.inputs, mover.cards_on_start)
                move(flow, (), (*mover.outputs, *mover.cards_on_finish))
                change[count + index] = start - flow
            else:
                endless = mover.rate == math.inf
                supply = min(supply, 2e4 * (time > 1e-5)) if endless else supply  # After the machines have loaded.
                pull = min([supply, *(max(0, room[store] - _YIELD * (1 + endless)) for store, _ in mover.outputs)])
                flow = pull if endless else mover.rate * min(pull, inside[index] / SOFTNESS if mover.waits else 1)
                move(flow, mover.inputs, (*mover.outputs, *mover.cards_on_start, *mover.cards_on_finish))
                change[count + index] = mover.rate - flow if mover.waits and not endless else 0.0
            change[count + len(movers) + index] = flow
        return change

    start = [store.initial for store in stores] + [0.0] * 2 * len(movers)
    end = odeint(slopes, start, [0, netlist.settings.until], rtol=1e-10, atol=1e-11, mxstep=20_000, h0=1e-10)[-1]
    return end[:count], end[count + len(movers) :]
