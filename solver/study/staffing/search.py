"""Iterative staffing: start from the offered load, correct all periods at once, and then take away who can be spared.

The offered load is the number at work when there are always enough, so it lags the arrivals as the work does. By the
square-root rule, a period's service level depends on its spare people over the root of that load.
"""

from collections.abc import Iterable
from typing import SupportsInt

import numpy as np

from solver.diagram.problems import InputError
from solver.engine.meters import Floats
from solver.study.staffing.service import Day, People

_SLOPE = 1.4  # About what one more root of the load adds to the normal score of a service level.
_SPARE = 0.4  # A period that seems to have less of a person to spare than this has none.
_FIRST_CORRECTIONS = 4
_MOST_RAISES = 60
_CLEARLY_SHORT = 0.02


def first_plan(day: Day, load: Floats, level: float, runs: int) -> People:
    """Return a plan that is about right, from a few of the ``runs``."""
    people = _plan(np.maximum(1, np.ceil(load + np.sqrt(load) * max(0.0, float(_score(level))))))
    for _ in range(_FIRST_CORRECTIONS):
        levels = day.service(people, _few(runs)).levels
        corrected = _plan(np.maximum(people + np.trunc(_lacking(levels, level, load)), 1))
        if corrected == people:
            break
        people = corrected
    return people


class Search:
    """``day`` judges each plan on ``runs`` replications. A few runs of the ``simulated`` day rule out most before."""

    def __init__(self, day: Day, simulated: Day, load: Floats, level: float, runs: int) -> None:
        self._day, self._simulated, self._load, self._level, self._runs = day, simulated, load, level, runs
        self._needed: set[int] = set()  # The periods that can spare nobody.

    def fewest_people(self, people: People) -> People:
        people, before = self._raised(people), None
        while people != before:
            before = people
            for first in (0, 1):
                people = self._trimmed(people, range(first, len(people), 2))
        return people

    def _raised(self, people: People) -> People:
        for _ in range(_MOST_RAISES):
            levels = self._day.service(people, self._runs).levels
            if not (short := levels < self._level).any():
                return people
            people = _plan(people + short * np.maximum(1, np.trunc(_lacking(levels, self._level, self._load))))
        raise InputError(f"no plan was found that holds a service level of {self._level:.0%}.")

    def _trimmed(self, people: People, periods: range) -> People:
        """Take one from each of some periods that are not neighbours, and give back those who are needed."""
        service, few = self._day.service(people, self._runs), _few(self._runs)
        spare = -_lacking(service.levels, self._level, self._load)
        fewer = {each for each in periods if people[each] and spare[each] > _SPARE} - self._needed
        screened = False
        while fewer and any(trial := tuple(count - (period in fewer) for period, count in enumerate(people))):
            if screened:
                short = self._day.service(trial, self._runs).levels < self._level
                if not short.any():
                    return trial
            else:  # On common random numbers, a few runs show the loss far better than they show the level.
                loss = self._simulated.service(people, few).levels - self._simulated.service(trial, few).levels
                short, screened = service.levels - loss < self._level - (0 if service.random else _CLEARLY_SHORT), True
            self._needed |= {_last_before(period, fewer, len(people)) for period in np.flatnonzero(short).tolist()}
            fewer -= self._needed
        return people


def _few(runs: int) -> int:
    return max(2, runs // 4)


def _last_before(period: int, among: set[int], count: int) -> int:
    """Return the period itself, or else the nearest earlier one, going round the day if need be."""
    return min(among, key=lambda each: (period - each) % count)


def _lacking(levels: Floats, level: float, load: Floats) -> Floats:
    """Estimate how many more people each period needs. It is negative where there are some to spare."""
    more: Floats = (_score(level) - _score(levels)) * np.sqrt(np.maximum(load, 1.0)) / _SLOPE
    return more


def _score(levels: Floats | float) -> Floats:
    from scipy.special import ndtri

    scores: Floats = ndtri(np.clip(levels, 0.01, 0.99999))
    return scores


def _plan(people: Iterable[SupportsInt]) -> People:
    return tuple(int(count) for count in people)
