"""Small random Markovian lines: the exact answer must lie within the DEVS engine's interval."""

import os
import random

import numpy as np
import pytest

from solver.run.driver import solve
from tests.building import block, chain, diagram, exponential, netlist, wire
from tests.solver.markov.queues import failures

REPLICATIONS = 30
UNTIL = 300
KEYS = ("throughput", "lost", "busy", "starved", "blocked", "down", "off", "mean_level", "mean_waiting", "p_full")


class RandomLine:
    """Two stages between a source and an exit, and then some of the things that can be drawn round them."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.blocks = [self.terminal("Feed", "source"), self.store("A"), self.machine("M"), self.store("B")]
        self.blocks += [self.machine("N"), block("Out", "ground")]
        self.wires = chain("Feed", "A", "M", "B", "N", "Out")
        extras = [self.rival, self.merge, self.assembly, self.rework, self.cards, self.demand, self.split_source]
        for extra in [extras.pop(seed % len(extras)), self.random.choice(extras)]:
            extra()

    def duration(self, mean):
        return self.random.choice([exponential(mean)] * 2 + [{"dist": "erlang", "mean": mean, "phases": 2}])

    def terminal(self, name, kind):
        rate = self.random.uniform(0.4, 1.6)
        rates = [rate, f"{2 * rate}/(1 + B)", {"steps": [[0, rate], [20, rate / 4]], "repeat": 30}]
        choices = [{"rate": each, "arrivals": "poisson"} for each in rates]
        choices += [{"interarrival": self.duration(1 / rate)}, {"rate": "unlimited"}]
        if name != "Feed":
            waits = {"when_full": "wait"} if kind == "source" else {"when_empty": "backlog"}
            choices += [{"rate": {"steps": [[0, 0.2], [40, 0]], "repeat": 100}, "arrivals": "poisson", **waits}] * 2
        return block(name, kind, **self.random.choice(choices))

    def store(self, name):
        kind = self.random.choice(["buffer", "buffer", "capacitor"])
        capacity = self.random.randint(0, 2) if kind == "buffer" else self.random.randint(2, 3)
        return block(name, kind, capacity=capacity, initial=self.random.randint(0, capacity))

    def machine(self, name):
        k, clock = self.random.choice([1, 1, 2]), self.random.choice(["time", "work"])
        worn = [{"to": "down", "after": exponential(6), "clock": clock}, {"to": "up", "after": self.duration(5)}]
        modes = [
            {"name": "up", "speed": 1.5, "next": [{"to": "worn", "after": self.duration(8), "clock": clock}]},
            {"name": "worn", "speed": 0.5, "next": worn},
            {"name": "down", "speed": 0, "next": [{"to": "up", "after": exponential(2)}]},
        ]
        shifts = {"steps": [[0, 1.3], [18, 0]], "repeat": 25}
        traits = [{}, {}, {"failures": failures(9, 3, clock)}, {"modes": modes}, {"control": "1 + A/2"}]
        traits += [{"control": shifts, "failures": failures(9, 3, clock)}, {"te": 0, "failures": failures(9, 3)}]
        trait = self.random.choice(traits if name == "M" else traits[:-1] if name == "N" else traits[:3])
        return block(name, "transistor", **{"k": k, "te": self.duration(k * self.random.uniform(0.5, 1.5)), **trait})

    def rival(self):
        self.blocks.append(self.machine("Rival"))
        self.wires += chain("A", "Rival", "B")

    def merge(self):
        self.blocks.append(self.terminal("Side", "source"))
        self.wires.append(wire("Side", "B"))

    def assembly(self):
        self.blocks += [self.terminal("Parts", "source"), self.store("Bin")]
        self.wires += [wire("Parts", "Bin"), wire("Bin", "N", quantity=self.random.randint(1, 2))]

    def rework(self):
        self.wires.append(wire("N", self.random.choice("AB"), share=0.02))

    def cards(self):
        self.blocks.append(block("Cards", "cards", count=self.random.randint(1, 3)))
        self.wires += chain(self.random.choice("BN"), "Cards", "M")

    def demand(self):
        self.blocks.append(self.terminal("Orders", "demand"))
        self.wires.append(wire("B", "Orders"))

    def split_source(self):
        self.wires.append(wire("Feed", "B", share=0.3))


@pytest.mark.parametrize("seed", range(int(os.environ.get("WIPSCOPE_RANDOM_LINES", "14"))))
def test_the_exact_answer_is_within_the_simulated_interval(seed):
    line = RandomLine(seed)
    drawing = diagram(line.blocks, line.wires)
    exact = solve(netlist(drawing, "markov", until=UNTIL))
    # A rare deadlock skews every figure, and it takes many more replications to meet enough of them.
    count = REPLICATIONS * (20 if 1e-4 < exact.system.get("p_deadlock", 0) < 0.2 else 1)
    simulated = netlist(drawing, "devs", until=UNTIL)
    runs = [solve(simulated, replication).blocks for replication in range(count)]
    for name, figures in exact.blocks.items():
        for key in figures.keys() & KEYS:
            values = np.array([run[name][key] for run in runs])
            # Five standard errors, as hundreds of figures are compared; and room for an event too rare to be seen.
            reach = 5 * values.std(ddof=1) / np.sqrt(count) + (0.3 if key == "lost" else 1e-3)
            assert figures[key] == pytest.approx(values.mean(), abs=reach), f"{name}.{key}"
