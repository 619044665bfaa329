"""Which designs are tried: all of a small space; in a large one, differential evolution and then a local search."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations, product

import numpy as np

from solver.engine.meters import Floats
from solver.study.optimize.designs import Design, Point
from solver.study.optimize.selection import Selection

SMALL = {True: 128, False: 512}
"""The most designs that are enumerated, by whether runs are random."""

_EVOLVED = {True: 30, False: 100}  # The designs that the evolution may run, for each variable.
_GENERATIONS = 100
_AT_A_TIME = 4
_MOST_MOVES = {True: 12, False: 200}
_MOST_SWAPS = 60


def enumerate_all(selection: Selection) -> Design:
    """If the objective needs no run, go from its best value on, and stop at the first design that is feasible."""
    designs = selection.designs
    waiting = [designs.at(point) for point in product(*map(range, designs.shape))]
    waiting = [design for design in waiting if not design.excluded and not designs.known_shortfall(design)]
    formula, sign = designs.objective.formula, -1 if designs.objective.maximize else 1
    ordered = all(formula in design.known for design in waiting)
    if ordered:
        waiting.sort(key=lambda design: sign * design.known[formula])
    size = _AT_A_TIME * (1 if ordered else 8)
    for start in range(0, len(waiting), size):
        designs.try_each(design.point for design in waiting[start : start + size])
        leader, rest = selection.race() if ordered else selection.leader(), waiting[start + size :]
        if (
            ordered
            and rest
            and selection.is_feasible(leader)
            and sign * rest[0].known[formula] > selection.cost(leader)
        ):
            break
    return selection.race()


def evolve(selection: Selection, starts: Sequence[Point], random: bool, seed: int) -> None:
    """Search the whole space, on the first runs of each design. Feasible ones beat the rest, as in Deb's rules."""
    from scipy.optimize import differential_evolution
    from scipy.stats import qmc

    designs, shape = selection.designs, np.array(selection.designs.shape)
    rng = np.random.default_rng(seed)

    def scores(columns: Floats) -> list[float]:
        points = np.clip(np.rint(columns.T), 0, shape - 1).astype(int).tolist()
        tried = designs.try_each(map(tuple, points))
        selection.leader()
        return [2000.0 * tier + math.asinh(value) for tier, value, _ in map(selection.rank, tried)]

    def is_spent(intermediate_result: object) -> bool:
        return sum(bool(design.runs) for design in designs.tried.values()) >= _EVOLVED[random] * len(shape)

    size = max(8, (4 if random else 8) * len(shape))
    spread = np.floor(qmc.LatinHypercube(len(shape), seed=rng).random(size) * shape)
    differential_evolution(
        scores,
        [(0, count - 1) for count in designs.shape],
        init=np.vstack([starts, spread]),
        integrality=[True] * len(shape),
        maxiter=_GENERATIONS,
        callback=is_spent,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=rng,
    )


def climb(selection: Selection, ordered: Sequence[bool], random: bool) -> Design:
    """Move to the best neighbour for as long as there is a better one: first on few runs, and then by racing."""
    designs = selection.designs
    for choose in (selection.leader, selection.race):
        leader, visited = choose(), set[Design]()
        while leader not in visited and len(visited) < _MOST_MOVES[random]:
            visited.add(leader)
            near = map(designs.at, neighbours(leader.point, designs.shape, ordered))
            designs.try_each([design.point for design in near if not selection.is_beaten(design, leader)])
            leader = choose()
    return leader


def neighbours(point: Point, shape: Sequence[int], ordered: Sequence[bool]) -> Iterator[Point]:
    """Yield each step of 1, 4, 16... in a variable, each other choice, and each step up in one and down in another."""
    moves: list[dict[int, int]] = []
    for index, count in enumerate(shape):
        steps = [sign * 4**power for power in range(max(1, math.ceil(math.log(count / 2, 4)))) for sign in (1, -1)]
        moves += [{index: step} for step in (steps if ordered[index] else range(-count, count)) if step]
    pairs = permutations((index for index, has_order in enumerate(ordered) if has_order), 2)
    moves += [{up: 1, down: -1} for up, down in sorted(pairs, key=lambda pair: abs(pair[0] - pair[1]))[:_MOST_SWAPS]]
    for move in moves:
        moved = tuple(place + move.get(index, 0) for index, place in enumerate(point))
        if all(0 <= place < count for place, count in zip(moved, shape, strict=True)):
            yield moved
