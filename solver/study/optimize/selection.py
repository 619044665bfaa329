"""Ranking and selection by racing: replications go to the designs that may yet beat the leader.

A design is dropped once the chance that it is both feasible and better, by paired t-tests, is small. Designs have
different numbers of runs, so each one's objective is corrected for the luck of the replications that it has had,
which shows in the design that has had the most.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from solver.engine.meters import Floats
from solver.study.optimize.designs import Design, Designs
from solver.study.optimize.optimum import Candidate
from solver.study.statistics.intervals import Estimate
from solver.study.variants import estimate_of

DOUBT = 0.025
INDIFFERENCE = 0.002  # No runs are spent on a gain of less than this share of the objective.
_LEADERS_RUNS = 8
_SIDE_BY_SIDE = 6
_BUDGET = 8  # All the races together get this many times the most runs of one design.


class Standing(NamedTuple):
    """A design after so many ``runs``. ``shortfall`` adds up what it lacks; ``chance`` is that of being feasible."""

    runs: int
    objective: float
    shortfall: float
    least_slack: float
    chance: float


class Selection:
    """No design gets more than ``most`` runs. ``on_best`` hears of each new leader that is feasible."""

    def __init__(self, designs: Designs, most: int, on_best: Callable[[Candidate], None]) -> None:
        self.designs, self.most = designs, most
        self._sign = -1.0 if designs.objective.maximize else 1.0
        self._on_best = on_best
        self._standings: dict[Design, Standing] = {}
        self._luck = np.zeros(most + 1)  # In the mean of the first so many replications.
        self._left = _BUDGET * most
        self._told: Design | None = None

    def standing(self, design: Design) -> Standing:
        found = self._standings.get(design)
        if found is None or found.runs != design.runs:
            slacks, chance = [], 1.0
            for column, constraint in enumerate(self.designs.constraints, 1):
                own = np.array(list(map(constraint.slack, design.samples[:, column].tolist())))
                slacks.append(float(np.nanmean(own)))
                chance *= _chance_above_0(own)
            objective, shortfall = float(np.nanmean(design.samples[:, 0])), sum(max(0.0, -each) for each in slacks)
            found = self._standings[design] = Standing(
                design.runs, objective, shortfall, min(slacks, default=0), chance
            )
        return found

    def cost(self, design: Design) -> float:
        """Return the objective, corrected for luck, with the sign that makes less better."""
        return self._sign * (self.standing(design).objective - design.random * float(self._luck[design.runs]))

    def rank(self, design: Design) -> tuple[int, float, float]:
        """Order designs: the feasible by cost and then by room to spare, then the others by how near they come."""
        if design.excluded:
            return 3, 0.0, 0.0
        if not design.runs:
            return 2, self.designs.known_shortfall(design), 0.0
        standing = self.standing(design)
        if standing.shortfall:
            return 1, standing.shortfall, self.cost(design)
        return 0, float(f"{self.cost(design):.12g}"), -standing.least_slack

    def is_feasible(self, design: Design) -> bool:
        return self.rank(design)[0] == 0

    def is_beaten(self, design: Design, leader: Design) -> bool:
        """Say whether a design's values alone make it worse than a leader that is surely feasible."""
        known = design.known.get(self.designs.objective.formula)
        sure = self.is_feasible(leader) and self.standing(leader).chance > 1 - DOUBT
        return sure and known is not None and self._sign * known > self.cost(leader)

    def leader(self) -> Design:
        """Return the best design so far in which no queue grows. It is excluded only if all are."""
        if alive := self.alive():
            objectives = max(alive, key=lambda design: design.runs).samples[:, 0]
            if np.ptp(objectives) > 0:
                means = np.cumsum(objectives) / np.arange(1, len(objectives) + 1)
                self._luck[:] = 0.0
                self._luck[1 : len(means) + 1] = means - means[-1]
        ranked = sorted(self.designs.tried.values(), key=self.rank)
        leader = next(filter(self.designs.is_stable, ranked), ranked[0])
        if leader is not self._told and self.is_feasible(leader):
            self._told = leader
            self._on_best(self.candidate(leader))
        return leader

    def alive(self) -> list[Design]:
        return [design for design in self.designs.tried.values() if design.runs and not design.excluded]

    def race(self) -> Design:
        """Double the runs of the leader and its likeliest rivals, until no doubt or no budget is left."""
        while True:
            leader = self.leader()
            if not leader.runs or leader.excluded:
                return leader
            rivals = self.rivals(leader, INDIFFERENCE) if self._left > 0 else []
            wanted = {rival: 2 * rival.runs for rival in rivals if self._can_run(rival) and rival.runs <= leader.runs}
            wanted = dict(list(wanted.items())[:_SIDE_BY_SIDE])
            chance = self.standing(leader).chance
            doubtful = chance > DOUBT and (leader.runs < _LEADERS_RUNS or (chance < 1 - DOUBT and self._left > 0))
            caught_up = any(rival.runs >= leader.runs or not rival.random for rival in rivals)
            if self._can_run(leader) and (doubtful or caught_up):
                wanted[leader] = 2 * leader.runs
            if not leader.random:
                wanted = {rival: 2 * rival.runs for rival in rivals[:_SIDE_BY_SIDE] if self._can_run(rival)}
            if not wanted:
                return leader
            self._left -= sum(design.runs for design in wanted)
            self.designs.run({design: min(count, self.most) for design, count in wanted.items()})

    def rivals(self, leader: Design, margin: float) -> list[Design]:
        """List the designs that may be feasible and beat the leader by a share ``margin``, the likeliest first."""
        gain, has_lead = margin * abs(self.cost(leader)), self.is_feasible(leader)
        chances = {}
        for design in self.alive():
            chance = self.standing(design).chance
            if design is not leader and chance > DOUBT:
                chances[design] = chance * (self._chance_of_gain(design, leader, gain) if has_lead else 1.0)
        return sorted((design for design in chances if chances[design] > DOUBT), key=lambda design: -chances[design])

    def candidate(self, design: Design) -> Candidate:
        figures = {
            formula: Estimate(design.known[formula], 0.0)
            for formula in self.designs.formulas
            if formula in design.known
        }
        for column, formula in enumerate(self.designs.formulas if design.runs else ()):
            if formula not in figures and (found := estimate_of(design.samples[:, column], not design.random)):
                figures[formula] = found if column else found._replace(mean=self._sign * self.cost(design))
        return Candidate(design.values, figures, self.is_feasible(design))

    def _can_run(self, design: Design) -> bool:
        return design.random and design.runs < self.most

    def _chance_of_gain(self, design: Design, leader: Design, gain: float) -> float:
        common = min(design.runs, leader.runs) if design.random and leader.random else None
        return _chance_above_0(self._sign * (leader.samples[:common, 0] - design.samples[:common, 0]) - gain)


def _chance_above_0(samples: Floats) -> float:
    """Return the confidence, by Student's t, that the true mean is not negative."""
    present = samples[np.isfinite(samples)]
    if len(present) < min(2, len(samples)) or not len(present):
        return 0.5
    mean = float(present.mean())
    error = math.sqrt(float(((present - mean) ** 2).sum()) / max(1, len(present) - 1) / len(present))
    return float(stdtr(len(present) - 1, mean / error)) if error else float(mean >= 0)
