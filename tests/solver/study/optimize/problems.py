"""Seeded random design problems on a line of three exponential stations, and their best designs by markov."""

import math
import random
from itertools import product
from typing import NamedTuple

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
    """``ceiling`` is a formula of the parameters that the objective's value cannot beat."""

    diagram: Diagram
    variables: list[Options]
    objective: Objective
    constraints: list[Constraint]
    ceiling: str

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
    if seed % 2:
        middling = {each.target: draw.choice(each.values[len(each.values) // 2 :]) for each in variables}
        wanted = exactly(line, middling, ["system.throughput"])["system.throughput"] * draw.uniform(0.85, 0.98)
        return Problem(
            line, variables, Objective("Cost"), [Constraint("system.throughput", True, round(wanted, 3))], "Cost"
        )
    price, fastest = draw.randint(170, 260), ", ".join(f"k{n} / ({time})" for n, time in times.items())
    profit = Objective(f"{price}*system.throughput - 0.5*system.wip - Cost", maximize=True)
    return Problem(line, variables, profit, [], f"{price}*min({fastest}) - Cost")


def exactly(line, values, formulas):
    return solve(compile_asking(with_values(line.with_run(engine="markov", steady=True), values), formulas)).measures


def true_value(problem, values):
    """Return the objective of a design on markov, and the least share by which it meets a constraint."""
    found = exactly(problem.diagram, values, [problem.objective.formula, *(c.formula for c in problem.constraints)])
    slack = min((each.slack(found[each.formula]) for each in problem.constraints), default=0.0)
    return found[problem.objective.formula], slack


def true_best(problem):
    """Enumerate on markov, from the best ceiling on, until no design that is left could win."""
    sign = 1 if problem.objective.maximize else -1
    names = [each.target for each in problem.variables]
    grid = product(*(each.values for each in problem.variables))
    designs = [dict(zip(names, values, strict=True)) for values in grid]
    ceiling = parse(problem.ceiling.replace("Cost", f"({problem.diagram.measures['Cost']})"))
    bounds = [sign * bind(ceiling, lambda name, own=_START | values: float(own[name])) for values in designs]
    best = -math.inf
    for bound, values in sorted(zip(bounds, designs, strict=True), key=lambda pair: -pair[0]):
        if bound <= best:
            break
        value, slack = true_value(problem, values)
        best = max(best, sign * value) if slack >= 0 else best
    return sign * best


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
    best, (value, slack) = true_best(problem), true_value(problem, found.best.values)
    loss = (best - value if problem.objective.maximize else value - best) / abs(best)
    return Outcome(loss, slack, found.runs, found.runs / (problem.size * REPLICATIONS))
