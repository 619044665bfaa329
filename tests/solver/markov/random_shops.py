"""Seeded random small shops that mix the features, and their figures on markov beside those of devs."""

import math
import random

import numpy as np

from solver.diagram.problems import InputError
from solver.engine.notes import Kind
from solver.engine.progress import Cancelled
from solver.markov.effort import Allowance
from solver.run.driver import Run, solve
from tests.building import block, diagram, netlist, wire

_KEYS = (
    "mean_level", "level", "total", "lost", "gave_up", "scrapped", "busy", "starved", "blocked", "down", "off", "setup",
    "unstaffed", "mean_busy", "wip", "backlog",
)  # fmt: skip
_RATIOS = ("p_wait", "service_level")


class _Shop:
    """A source, one to three stages of a queue and its machines, and a way out."""

    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.names = ["A", "B", "C"][: draw.choice([1, 1, 2, 2, 2, 3])]
        self.products = [{"name": name, "priority": draw.choice([1, 2])} for name in self.names]
        self.blocks, self.wires, self.machines = [block("Out", "ground")], [], []
        givers = [self.source()]
        for stage in range(draw.choice([1, 1, 2, 2, 2])):
            givers = self.stage(stage, givers)
        self.ending(givers)
        self.operators()
        self.route()

    def maybe(self, chance):
        return self.random.random() < chance

    def time(self, mean):
        mean = round(mean * self.random.uniform(0.6, 1.4), 2)
        return (
            {"dist": "erlang", "mean": mean, "phases": 2} if self.maybe(0.12) else {"dist": "exponential", "mean": mean}
        )

    def times(self, mean):
        return {"by_product": {name: self.time(mean) for name in self.names}} if self.maybe(0.5) else self.time(mean)

    def shifts(self, first, second):
        return {"steps": [[0, first], [4, second]], "repeat": 7}

    def products_of(self):
        if len(self.names) == 1:
            return {}
        if self.maybe(0.2):
            return {"sequence": [*self.names, "A"]}
        return {"mix": {name: self.random.choice([1, 2]) for name in self.names}}

    def source(self):
        values = {"rate": self.shifts(1.5, 0.5) if self.maybe(0.1) else 1, "arrivals": "poisson", **self.products_of()}
        if self.maybe(0.15):
            values["rate"] = "unlimited"
        elif self.maybe(0.2):
            values |= {"rate": 0.5, "group": {"dist": "empirical", "values": [1, 2, 3]}}
        elif self.maybe(0.1):
            values |= {"rate": 0.3, "when_full": "wait"}
        values |= {"limit": 6} if self.maybe(0.08) else {}
        self.blocks.append(block("Feed", "source", **values))
        return self.blocks[-1]

    def queue(self, name):
        draw = self.random
        values = {"capacity": draw.choice([1, 1, 2, 2, 3]), "initial": draw.choice([0, 0, 0, 1])}
        rules = ["fifo", "lifo", "spt", "least_setup", "random", ["priority", "least_setup"], ["spt", "lifo"]]
        values |= {"discipline": draw.choice(rules)} if self.maybe(0.4) else {}
        values |= {"target": 0.5} if self.maybe(0.5) else {}
        if self.maybe(0.25):
            values["patience"] = self.times(2)
            if self.maybe(0.4):
                self.blocks.append(block(f"{name}Lost", "ground", scrap=self.maybe(0.5)))
                self.wires.append(wire(name, f"{name}Lost", from_port="gave_up"))
        self.blocks.append(block(name, "capacitor" if self.maybe(0.15) else "buffer", **values))
        return self.blocks[-1]

    def failures(self):
        each, kinds = self.maybe(0.6), []
        for name in ("jam", "tool")[: self.random.choice([1, 1, 2])]:
            clock = self.random.choice(["time", "time", "work", "parts"])
            between = self.random.choice([2, self.time(3)]) if clock == "parts" else self.time(5)
            between = 3 if clock == "parts" and isinstance(between, dict) and "phases" in between else between
            kinds.append({"name": name, "mtbf": between, "mttr": self.time(1), "clock": clock, "each": each})
        return kinds

    def machine(self, name, queue):
        if self.maybe(0.12) and queue:
            self.blocks.append(block(name, "delay", time=self.time(0.3)))
            return self.blocks[-1]
        is_buffer = bool(queue) and queue["type"] == "buffer"
        options = [
            (0.3, {"k": 2}),
            (0.06, {"k": self.shifts(2, self.random.choice([0, 1]))}),
            (0.06, {"control": self.shifts(1, 0)}),
            (0.25, {"setup": self.times(0.4)}),
            (
                0.08,
                {
                    "setups": [
                        {"to": "A", "time": self.time(0.5)},
                        {"from": "A", "to": self.names[-1], "time": self.time(1)},
                    ]
                },
            ),
            (0.12, {"load": self.time(0.2)}),
            (0.12, {"unload": self.time(0.2)}),
            (0.25, {"failures": self.failures()}),
            (0.15, {"yield": 0.8}),
            (0.06, {"makes": 2}),
            (0.05, {"becomes": self.names[0]}),
            (0.15 * is_buffer, {"batch": {"max": 3, "min": self.random.choice([1, 2]), "mix": self.maybe(0.5)}}),
        ]
        values = {key: value for chance, option in options if self.maybe(chance) for key, value in option.items()}
        if queue and "discipline" not in queue and "batch" not in values and self.maybe(0.35):
            values["preempt"] = True
        self.blocks.append(block(name, "transistor", te=self.times(0.7), **values))
        self.machines.append(self.blocks[-1])
        return self.blocks[-1]

    def stage(self, number, givers):
        """Return the blocks from which parts go on."""
        draw, lanes = self.random, 2 if self.maybe(0.25) and len(givers) == 1 else 1
        heads, takers = [], []
        for lane in range(lanes):
            queue = self.queue(f"Q{number}{lane}") if len(givers) > 1 or self.maybe(0.8) else None
            for rival in range(2 if queue and lanes == 1 and self.maybe(0.2) else 1):
                takers.append(self.machine(f"M{number}{lane}{rival}", queue))
                if queue:
                    when = {"when": draw.choice([f"{queue['name']} > 1", "t > 2"])} if self.maybe(0.08) else {}
                    only = {"products": ["A"]} if rival and self.maybe(0.5) else {}
                    self.wires.append(wire(queue["name"], takers[-1]["name"], **when, **only))
            heads.append(queue or takers[-1])
        for giver in givers:
            self.wires += [wire(giver["name"], head["name"]) for head in heads]
        if lanes == 2:
            givers[0]["routing"] = draw.choice(["share", "shortest_queue", "round_robin", "first_free"])
            if heads[1]["type"] == "buffer" and self.maybe(0.3):
                self.wires[-1]["when"] = f"{heads[1]['name']} < 1"
        return takers

    def ending(self, givers):
        draw, end = self.random, "Out"
        if self.maybe(0.2):
            end = self.queue("Stock")["name"]
            values = {"rate": 0.8, "arrivals": "poisson", "when_empty": "lose", **self.products_of()}
            self.blocks.append(block("Orders", "demand", **values, **({"group": 2} if self.maybe(0.2) else {})))
            self.wires.append(wire("Stock", "Orders"))
        self.wires += [wire(giver["name"], end) for giver in givers]
        if len(self.machines) > 1 and self.maybe(0.2):
            self.blocks.append(block("Cards", "cards", count=draw.choice([2, 3, 4])))
            self.wires += [wire("Cards", self.machines[0]["name"])] + [wire(giver["name"], "Cards") for giver in givers]
        if self.machines and self.maybe(0.12):
            self.blocks += [block("Parts", "source", rate=1.5, arrivals="poisson"), block("Bin", "buffer", capacity=2)]
            self.wires += [wire("Parts", "Bin"), wire("Bin", self.machines[-1]["name"])]

    def operators(self):
        draw = self.random
        users = [each for each in self.blocks if each["type"] in ("transistor", "delay")]
        for pool in ("Crew", "Tools")[: draw.choice([0, 0, 1, 1, 1, 2])]:
            count = self.shifts(2, draw.choice([0, 1])) if self.maybe(0.12) else draw.choice([1, 1, 2])
            self.blocks.append(block(pool, "operators", count=count))
            for user in (user for user in users if self.maybe(0.75)):
                phases = [None, None, ["run"], ["setup", "load", "unload"], ["repair"], ["repair", "setup", "run"]]
                values = {"for": draw.choice(phases) if user["type"] == "transistor" else None}
                values |= {
                    "priority": draw.choice([None, None, 1, 2]),
                    "quantity": 2 if count == 2 and self.maybe(0.3) else None,
                }
                self.wires.append(wire(pool, user["name"], **{key: value for key, value in values.items() if value}))

    def route(self):
        if self.machines and self.maybe(0.25):
            steps = [{"at": self.random.choice(self.machines)["name"]} for _ in range(self.random.choice([1, 2, 3]))]
            steps[-1] |= {"te": self.time(0.4), "priority": 0} if self.maybe(0.5) else {}
            steps[-1] |= {"rework": {"to": 1, "share": 0.2}} if self.maybe(0.3) else {}
            self.products[-1]["route"] = [*steps, {"at": "Out"}]


def random_shop(seed):
    shop = _Shop(seed)
    return diagram(shop.blocks, shop.wires, version=2, products=shop.products)


def exact_run(drawing, seconds, until=30, warmup=1.5):
    """Return markov's result, or the reason why the shop is left out. ``seconds`` are counted, and not timed."""
    try:
        line = netlist(drawing, "markov", until=until, warmup=warmup)
    except InputError:
        return "not a valid diagram"
    try:
        result = solve(line, progress=Allowance(seconds))
    except InputError:
        return "refused"
    except Cancelled:
        return "too large"
    return "approximated" if any(note.kind is Kind.APPROXIMATION for note in result.notes) else result


def _replicate(line, replication):
    run = Run(line, replication, stretches=1)
    run.advance(run.end)
    return run.result()


def deviations(drawing, exact, replications):
    """Return, for each figure, how many standard errors the mean of devs is from markov's, and the two values."""
    settings = exact.netlist.settings
    line = netlist(drawing, "devs", until=settings.until, warmup=settings.warmup)
    runs = [_replicate(line, replication) for replication in range(replications)]
    found = {}
    for table in ("blocks", "products"):
        for name, figures in getattr(exact, table).items():
            rows = [getattr(run, table)[name] for run in runs]
            for key in figures.keys() & {*_KEYS, *_RATIOS}:
                values, weights = np.array([row.get(key, 0.0) for row in rows]), np.ones(replications)
                if key in _RATIOS:  # These are shares of all the runs' parts together.
                    waits = [run.histograms.get(("blocks", name)) for run in runs]
                    weights = np.array([each.counts.sum() if each else 0.0 for each in waits])
                if not weights.any():
                    continue
                mean = values @ weights / weights.sum()
                error = np.linalg.norm(weights * (values - mean)) / weights.sum()
                floor = max(1.0, abs(mean)) / weights.sum()  # For what is too rare to have been seen.
                found[name, key] = (mean - figures[key]) / math.hypot(error, floor), mean, figures[key]
    return found
