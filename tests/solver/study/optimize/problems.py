"""Seeded random design problems on a line of three exponential stations, and their best designs by markov."""

import math
import random
from itertools import product
from typing import NamedTuple

import numpy as np

from palette.values.formula import bind, parse
from solver.diagram.edits.scenarios import with_values
from solver.diagram.model import Diagram
from solver.engine.progress import Progress
from solver.run.driver import solve
from solver.study.optimize.best_design import find_optimum
from solver.study.optimize.problem import Constraint, Objective, Options
from solver.study.variants import compile_asking
from solver.study.workers.pool import Pool
from tests.building import block, diagram, exponential

REPLICATIONS = 10
"""What plain enumeration would give each design: the least that automatic replications ever make."""

_LEVELS = {2: (8, 8), 3: (6, 6, 6), 4: (4, 4, 4, 4), 5: (4, 4, 4, 4, 4), 6: (4, 4, 4, 4, 3, 3)}
_START = {"b1": 1, "b2": 1, "k1": 2, "k2": 2, "k3": 2, "s1": 1, "s2": 1, "s3": 1}
_LEAST = {"b": 0, "k": 1, "s": 0}


class Problem(NamedTuple):
    """``hope`` is the best that the objective could be, as a formula of the parameters and the ``most`` throughput."""

    diagram: Diagram
    variables: list[Options]
    objective: Objective
    constraints: list[Constraint]
    hope: str

    @property
    def size(self):
        return math.prod(len(each.values) for each in self.variables)


def random_problem(seed):
    """Buffers b, machines k and grades of speed s. Even seeds ask for the most profit, and odd ones for the least
    cost that reaches a throughput."""
    draw = random.Random(seed)
    levels = _LEVELS[2 + seed // 2 % 5]
    names = draw.sample(sorted(_START), len(levels))
    least = [_LEAST[name[0]] for name in names]
    variables = [Options(name, range(low, low + count)) for name, low, count in zip(names, least, levels, strict=True)]
    times = {n: f"{draw.uniform(1.6, 3):.2f} / (1 + 0.15*s{n})" for n in (1, 2, 3)}
    blocks = [block("Feed", "source", rate="unlimited")]
    for n, time in times.items():
        blocks.append(block(f"M{n}", "transistor", k=f"k{n}", te=exponential(time)))
        blocks.append(block(f"B{n}", "buffer", capacity=f"b{n}") if n < 3 else block("Out", "ground"))
    prices = {"b": (1, 4), "k": (6, 14), "s": (2, 6)}
    cost = " + ".join(f"{draw.uniform(*prices[name[0]]):.2f}*{name}" for name in _START)
    line = diagram(
        blocks,
        parameters=_START,
        measures={"Cost": cost},
        run={"engine": "devs", "until": 2000, "warmup": 50, "seed": seed},
    )
    most = f"min(most, {', '.join(f'k{n} / ({time})' for n, time in times.items())})"
    if seed % 2:
        middling = {each.target: draw.choice(each.values[len(each.values) // 2 :]) for each in variables}
        reached = exactly(line, middling, ["system.throughput"])["system.throughput"]
        wanted = Constraint("system.throughput", True, round(reached * draw.uniform(0.85, 0.98), 3))
        return Problem(line, variables, Objective("Cost"), [wanted], f"if({most} >= {wanted.bound}, Cost, 1e9)")
    price = draw.randint(170, 260)
    profit = Objective(f"{price}*system.throughput - 0.5*system.wip - Cost", maximize=True)
    return Problem(line, variables, profit, [], f"{price}*{most} - Cost")


def exactly(line, values, formulas):
    return solve(compile_asking(with_values(line.with_run(engine="markov", steady=True), values), formulas)).measures


def true_value(problem, values):
    """Return a design's objective on markov, the least share by which it meets a constraint, and its throughput."""
    found = exactly(problem.diagram, values, [problem.objective.formula, "system.throughput"])
    slack = min((each.slack(found[each.formula]) for each in problem.constraints), default=0.0)
    return found[problem.objective.formula], slack, found["system.throughput"]


def true_best(problem, best):
    """Enumerate on markov, to beat the value ``best``. More of anything never lowers such a line's throughput, so a
    design needs no solving if it would lose even with the throughput of a larger one, or of its slowest station."""
    sign, names = 1 if problem.objective.maximize else -1, [each.target for each in problem.variables]
    hope = parse(problem.hope.replace("Cost", f"({problem.diagram.measures['Cost']})"))
    solved, throughputs = np.empty((0, len(names))), np.empty(0)
    for point in sorted(product(*(each.values for each in problem.variables)), key=sum, reverse=True):
        values = dict(zip(names, point, strict=True))
        known = _START | values | {"most": throughputs[(solved >= point).all(axis=1)].min(initial=1e9)}
        if sign * bind(hope, lambda name, known=known: float(known[name])) > sign * best:
            value, slack, throughput = true_value(problem, values)
            solved, throughputs = np.vstack([solved, point]), np.append(throughputs, throughput)
            best = value if slack >= 0 and sign * value > sign * best else best
    return best


class Outcome(NamedTuple):
    """``loss`` is the share by which the design found is worse than the best, and ``slack`` is below 0 if it breaks
    its constraint."""

    loss: float
    slack: float
    runs: int
    share_of_runs: float

    @property
    def is_good(self):
        return self.loss <= 0.01 and self.slack >= 0


def attempt(problem):
    found = find_optimum(
        problem.diagram, problem.variables, problem.objective, problem.constraints, Pool(1), Progress()
    )
    value, slack, _ = true_value(problem, found.best.values)
    best = true_best(problem, value if slack >= 0 else 1e6)
    loss = (best - value if problem.objective.maximize else value - best) / abs(best)
    return Outcome(loss, slack, found.runs, found.runs / (problem.size * REPLICATIONS))
