"""Can the numbers in bold be believed? Seeded random lines with the default settings, against long devs runs.

``python -m tests.benchmarks.trust [COUNT [FIRST]]`` prints how each line fared, and then the counts.
"""

import math
import random
import sys
from collections import Counter
from typing import NamedTuple

from solver.engine.notes import Kind
from solver.engine.progress import Progress
from solver.netlist.compiler import compile_diagram
from solver.run import work
from solver.run.engines import with_settings
from solver.study.answer import answer
from solver.study.statistics.replications import replicate
from solver.study.workers.pool import Pool
from tests.building import block, chain, diagram, exponential, wire

HEADLINE = ("throughput", "wip", "cycle_time")
TOLERANCE = 0.05
ABOUT_THE_FIGURES = (Kind.UNSTABLE, Kind.UNSETTLED, Kind.DISAGREEMENT, Kind.DEADLOCK)


def random_line(seed):
    """One to five stations, with a part every 0.01 to 0.5 units, so that the default run has 200 to 10,000."""
    draw = random.Random(seed)
    gap = math.exp(draw.uniform(math.log(0.01), math.log(0.5)))
    style = draw.choice(["fixed", "exponential", "any", "any", "any"])
    saturated = draw.random() < 0.2
    arrivals = {} if style == "fixed" else {"arrivals": "poisson"}
    blocks = [
        block("Feed", "source", rate="unlimited") if saturated else block("Feed", "source", rate=1 / gap, **arrivals)
    ]
    count, heaviest = draw.randint(1, 5), draw.uniform(0.4, 1.1)
    loads = draw.sample([heaviest, *(heaviest * draw.uniform(0.5, 1) for _ in range(count - 1))], count)
    for number, load in enumerate(loads, 1):
        k = draw.choice([1, 1, 1, 2, 3, 8])
        mean, values = load * k * gap, {}
        if style != "fixed" and draw.random() < 0.25:
            mtbf = gap * draw.uniform(20, 200)
            values["failures"] = {"mtbf": exponential(mtbf), "mttr": exponential(mtbf / 12)}
            mean *= 12 / 13
        elif style != "exponential" and draw.random() < 0.08:
            values["control"] = {"steps": [[0, 1], [7, 0]], "repeat": 8}
            mean *= 7 / 8
        family = draw.choice(["constant", "exponential", "gamma", "lognormal", "uniform"]) if style == "any" else style
        cv = draw.uniform(0.1, 0.5 if family == "uniform" else 1.5)
        te = {"fixed": mean, "constant": mean, "exponential": exponential(mean)}.get(family)
        limited = {"capacity": k + draw.randint(0, 12)} if saturated or draw.random() < 0.35 else {}
        blocks.append(block(f"Q{number}", draw.choice(["buffer", "capacitor"]), **limited))
        blocks.append(
            block(f"M{number}", "transistor", k=k, te=te or {"dist": family, "mean": mean, "cv": cv}, **values)
        )
    wires = chain(*(each["name"] for each in blocks), "Out")
    blocks.append(block("Out", "ground"))
    if style != "fixed" and draw.random() < 0.2:
        blocks.append(block("Rejects", "ground", scrap=True))
        wires.append(wire(f"M{draw.randint(1, count)}", "Rejects", share=draw.uniform(0.02, 0.2)))
    return diagram(blocks, wires, version=2, run={"engine": "auto", "replications": "auto", "seed": seed})


class Outcome(NamedTuple):
    """``errors`` are relative. ``covered`` says of each interval whether it holds the long run's figure."""

    engine: str
    warnings: set
    errors: dict
    covered: dict

    @property
    def close(self):
        return all(abs(error) <= TOLERANCE for error in self.errors.values())

    @property
    def verdict(self):
        if self.warnings:
            return "warned, though within 5%" if self.close else "warned, and off by more"
        if self.close:
            return "within 5%"
        excused = all(abs(error) <= TOLERANCE or self.covered.get(key) for key, error in self.errors.items())
        return "within its interval" if excused else "misleading"


def long_run(netlist, operations):
    """Two runs on other random numbers, each at least ten times as long as the default, with a warm-up."""
    devs = with_settings(netlist, engine="devs", seed=netlist.settings.seed + 10**6, auto_replications=False)
    until = max(1000.0, work.longest_within(devs, operations / 2, 1e7))
    return replicate(with_settings(devs, until=until, warmup=until / 10, replications=2), Pool(1), Progress())


def judge(seed, operations=1.5e6):
    netlist = compile_diagram(random_line(seed))
    result = answer(netlist, workers=1)
    warnings = {note.kind.name.lower() for note in result.notes if note.kind in ABOUT_THE_FIGURES}
    warnings |= {"rough check"} if result.check and result.check.agrees and not result.check.close else set()
    for effort in (operations, 6 * operations):  # A near thing is judged against a longer run still.
        truth = long_run(netlist, effort)
        errors = {key: result.system[key] / truth.system[key] - 1 for key in HEADLINE}
        if warnings or all(abs(error) < 0.8 * TOLERANCE for error in errors.values()):
            break
    widths = {key: width for key in HEADLINE if (width := result.system_half_width.get(key))}
    covered = {key: abs(result.system[key] - truth.system[key]) <= width for key, width in widths.items()}
    if "unstable" in warnings and truth.system["wip"] < 2 * result.system["wip"]:
        warnings.add("unstable, falsely")
    return Outcome(result.engine, warnings, errors, covered)


def main(count=200, first=0):
    outcomes = []
    for seed in range(first, first + count):
        outcomes.append(found := judge(seed))
        errors = " ".join(f"{error:+.1%}" for error in found.errors.values())
        print(seed, found.engine, errors, found.verdict, *sorted(found.warnings), sep="\t", flush=True)
    print("Lines:", dict(Counter(each.verdict for each in outcomes)))
    print("Engines:", dict(Counter(each.engine for each in outcomes)))
    print("Warnings:", dict(Counter(kind for each in outcomes for kind in each.warnings)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
