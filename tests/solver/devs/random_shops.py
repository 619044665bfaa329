"""Small random shops that mix every feature, with times in tenths so that ties are everywhere."""

import random

from solver.diagram.problems import InputError
from tests.building import block, diagram, netlist, wire

PRODUCTS = ["A", "B", "C"]
RULES = ["priority", "fifo", "lifo", "spt", "edd", "least_setup", "random"]
PHASES = ["setup", "load", "run", "unload", "repair"]


def random_shop(seed, until=10):
    """Return the netlist of the first drawing from this seed that has no error."""
    rng = random.Random(seed)
    while True:
        try:
            return netlist(_Drawing(rng).diagram(), "devs", until=until, seed=seed)
        except InputError:
            continue


class _Drawing:
    def __init__(self, rng):
        self.rng, self.blocks, self.wires = rng, [block("Out", "ground"), block("Bin", "ground", scrap=True)], {}
        self.stores = [f"B{number}" for number in range(rng.randint(1, 4))]
        self.machines = [f"M{number}" for number in range(rng.randint(1, 4))]
        self.carriers = [name for name in ("Delay", "Belt") if rng.random() < 0.35]

    def diagram(self):
        rng, movers = self.rng, self.machines + self.carriers
        self.blocks += [
            *map(self.store, self.stores),
            *map(self.machine, self.machines),
            *map(self.carrier, self.carriers),
        ]
        for number, name in enumerate(movers):
            feeders = [self.stores[number % len(self.stores)]] * 5 + self.stores + movers[:number]
            for source in rng.sample(feeders, rng.choice([1] * 7 + [2])):
                self.wires[source, name] = self.wire_in() if source in self.stores else {}
            onward = [*self.stores[number + 1 :] * 3, *self.stores, "Out", "Out", "Out", "Bin"]
            for target in rng.sample(onward, rng.choice([1, 1, 2, 3])):
                self.wires[name, target] = self.wire_out()
        self.terminals(movers)
        self.operators()
        if rng.random() < 0.25:
            self.blocks.append(block("Cards", "cards", count=rng.randint(2, 6)))
            self.wires[rng.choice([*self.stores, *movers]), "Cards"] = self.wires["Cards", rng.choice(movers)] = {}
        wires = [wire(*ends[:2], **values) for ends, values in self.wires.items()]
        return diagram(self.blocks, wires, products=[self.product(name, movers) for name in PRODUCTS])

    def tenths(self, most):
        return self.rng.randint(1, most) / 10

    def sometimes(self, chance, **values):
        return values if self.rng.random() < chance else {}

    def time(self, most):
        return self.rng.choice([self.tenths(most), {"by_product": {"B": self.tenths(most), "*": self.tenths(most)}}])

    def shifts(self, usual, other):
        return {"steps": [[0, usual], [self.tenths(15), other]], "repeat": round(1.5 + self.tenths(15), 1)}

    def condition(self):
        level, time = f"{self.rng.choice(self.stores)} < {self.rng.randint(1, 4)}", self.tenths(60)
        return self.rng.choice([level, level, f"t >= {time}", f"t < {time} or {level}"])

    def wire_in(self):
        some = self.sometimes(0.12, products=self.rng.sample(PRODUCTS, 2))
        return some | self.sometimes(0.08, quantity=2) | self.sometimes(0.08, when=self.condition())

    def wire_out(self):
        return self.sometimes(0.1, products=self.rng.sample(PRODUCTS, 2)) | self.sometimes(0.12, when=self.condition())

    def routing(self):
        return self.sometimes(0.5, routing=self.rng.choice(["shortest_queue", "round_robin", "first_free"]))

    def store(self, name):
        rng, kind = self.rng, self.rng.choice(["buffer", "buffer", "capacitor"])
        capacity = rng.randint(2 * (kind == "capacitor"), 5)
        values = self.sometimes(0.6, capacity=capacity) | self.sometimes(0.4, initial=rng.randint(0, capacity))
        values |= self.sometimes(0.6, discipline=rng.sample(RULES, rng.randint(1, 3))) | {"target": self.tenths(9)}
        if rng.random() < 0.3:
            values["patience"] = rng.choice([self.time(20), {"by_product": {"A": self.tenths(20)}}])
            if rng.random() < 0.5:
                end = rng.choice([other for other in (*self.stores, "Bin", "Out") if other != name])
                self.wires[name, end, "gave_up"] = {"from_port": "gave_up"}
        return block(name, kind, **values)

    def machine(self, name):
        rng, some, k = self.rng, self.sometimes, self.rng.choice([1, 1, 2, 3])
        values = {"te": 0 if rng.random() < 0.05 else self.time(9), "k": k} | some(0.1, transfer=0.1) | self.routing()
        values |= some(0.2, k=self.shifts(k, rng.randint(0, 3))) | some(0.1, control=self.shifts(1, rng.choice([0, 2])))
        values |= some(0.05, control="if(B0 > 1, 0.5, 1)") | some(0.3, setup=self.time(4))
        rows = [{"from": "A", "to": "B", "time": self.tenths(6)}, {"from": "B", "to": "C", "time": 0}]
        values |= some(0.2, setups=[*rows, {"to": "A", "time": 0.2}])
        values |= some(0.3, load=self.time(3)) | some(0.3, unload=self.tenths(3))
        values |= some(0.2, **{"yield": 0.75}) | some(0.1, makes=2) | some(0.1, becomes=rng.choice(PRODUCTS))
        batch = {"max": 3, "min": rng.randint(1, 3), "mix": rng.random() < 0.4} | some(0.7, wait=self.tenths(12))
        values |= some(0.2, batch=batch) or some(0.3, preempt=True)
        each, kinds = rng.random() < 0.6, []
        for clock in rng.choices(["time", "work", "parts"], k=rng.choice([0, 0, 0, 1, 1, 2])):
            between = rng.randint(1, 4) if clock == "parts" else 0.5 + self.tenths(20)
            kinds.append(
                {"name": f"F{len(kinds)}", "mtbf": between, "mttr": self.tenths(5), "clock": clock, "each": each}
            )
        return block(name, "transistor", **values, **({"failures": kinds} if kinds else {}))

    def carrier(self, name):
        if name == "Delay":
            return block(name, "delay", time=0 if self.rng.random() < 0.1 else self.time(12), **self.routing())
        capacity, accumulating = self.rng.randint(1, 4), self.rng.random() < 0.5
        return block(
            name, "conveyor", time=self.tenths(12), capacity=capacity, accumulating=accumulating, **self.routing()
        )

    def arrivals(self):
        rng, rate = self.rng, self.rng.choice([1, 2, 2.5, 5])
        kinds = rng.choice([{"mix": {"A": 2, "B": 1, "C": 1}}, {"sequence": rng.choices(PRODUCTS, k=4)}, {}])
        return (
            {"rate": rng.choice([rate, rate, self.shifts(rate, 0)])}
            | kinds
            | self.sometimes(0.2, group=rng.randint(2, 3))
        )

    def terminals(self, movers):
        rng, some = self.rng, self.sometimes
        feed = self.arrivals() | some(0.7, mix={"A": 1, "B": 1, "C": 1}, sequence=None)
        sources = {"Feed": feed | some(0.15, limit=rng.randint(3, 15))}
        if rng.random() < 0.3:
            times = [rng.randint(0, 60) / 10 for _ in range(6)]
            orders = [{"time": time, "product": rng.choice(PRODUCTS), "quantity": rng.randint(1, 3)} for time in times]
            sources["Orders"] = {"orders": [order | some(0.5, due=self.tenths(90)) for order in orders]}
        if rng.random() < 0.2:
            sources["Supply"] = self.arrivals() | {"rate": "unlimited", "limit": rng.randint(5, 40)}
        for name, values in sources.items():
            given = {key: value for key, value in values.items() if value is not None}
            self.blocks.append(block(name, "source", **given, **some(0.5, when_full="wait"), **self.routing()))
            for target in {self.stores[0]} | {
                rng.choice([*self.stores * 4, *movers]) for _ in range(rng.randint(0, 1))
            }:
                self.wires[name, target] = {}
        if rng.random() < 0.3:
            values = self.arrivals() | some(0.5, when_empty="backlog") | some(0.15, rate="unlimited")
            self.blocks.append(block("Shop", "demand", **values))
            self.wires[rng.choice([*self.stores, *movers]), "Shop"] = {}
        for ends in [ends for ends in sorted(self.wires) if ends[0] in sources]:
            self.wires[ends] = self.wire_out()

    def operators(self):
        rng = self.rng
        for name in ("Crew", "Tools")[: rng.choice([0, 1, 1, 2])]:
            count = rng.randint(1, 3)
            values = {"count": count} | self.sometimes(0.5, count=self.shifts(count, rng.randint(0, 2)))
            self.blocks.append(block(name, "operators", at_shift_end=rng.choice(["finish", "pause"]), **values))
            for user in [*self.machines, *self.carriers[:1] * ("Delay" in self.carriers)]:
                phases = (
                    {} if user == "Delay" else self.sometimes(0.7, **{"for": rng.sample(PHASES, rng.randint(1, 4))})
                )
                if rng.random() < 0.7:
                    extras = self.sometimes(0.2, quantity=min(count, 2)) | self.sometimes(
                        0.3, priority=rng.randint(1, 2)
                    )
                    self.wires[name, user] = phases | extras

    def product(self, name, movers):
        rng, some = self.rng, self.sometimes
        entry = {"name": name} | some(0.7, priority=rng.randint(1, 3)) | some(0.6, due=self.tenths(40))
        if rng.random() < 0.35:
            route = [{"at": rng.choice([*movers, *movers, *self.stores])} for _ in range(rng.randint(1, 4))]
            for number, step in enumerate(route, 1):
                step |= some(0.4 * (step["at"] in self.machines), te=self.tenths(9)) | some(
                    0.2, priority=rng.randint(0, 3)
                )
                step |= some(0.2, family="hard") | some(0.15, rework={"to": rng.randint(1, number), "share": 0.3})
            entry["route"] = route + [{"at": "Out"}] * (rng.random() < 0.7)
            entry |= some(0.5 * ("Delay" in self.carriers), between="Delay")
        return entry
