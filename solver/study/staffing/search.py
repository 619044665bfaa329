"""Iterative staffing: start from the offered load, correct all periods at once, and then take away who can be spared.

The offered load is the number at work when there are always enough, so it lags the arrivals as the work does. By the
square-root rule, a period's service level depends on its spare people over the root of that load.
"""

import numpy as np

from solver.diagram.problems import InputError
from solver.engine.meters import Floats
from solver.study.staffing.service import Day, People

_SLOPE = 1.4  # About what one more root of the load adds to the normal score of a service level.
_FIRST_CORRECTIONS = 4
_MOST_RAISES = 60
_ONE_BY_ONE = 48


def fewest_people(day: Day, load: Floats, level: float, runs: int) -> People:
    """Return a plan that holds the level in every period, on ``runs`` replications."""
    people = _plan(np.maximum(1, np.ceil(load + np.sqrt(load) * max(0.0, float(_score(level))))))
    for _ in range(_FIRST_CORRECTIONS):
        levels = day.service(people, max(2, runs // 5)).levels
        corrected = _plan(np.maximum(people + np.trunc(_lacking(levels, level, load)), np.minimum(people, 1)))
        if corrected == people:
            break
        people = corrected
    people = _raised(day, people, load, level, runs)
    count = len(people)
    exact = not day.service(people, runs).random
    for stride in (2, count) if exact and count <= _ONE_BY_ONE else (2,):
        before = None
        while people != before:
            before = people
            for first in range(min(stride, count)):
                people = _trimmed(day, people, range(first, count, stride), level, runs, load)
    return people


def _raised(day: Day, people: People, load: Floats, level: float, runs: int) -> People:
    for _ in range(_MOST_RAISES):
        levels = day.service(people, runs).levels
        if not (short := levels < level).any():
            return people
        people = _plan(people + short * np.maximum(1, np.trunc(_lacking(levels, level, load))))
    raise InputError(f"no plan was found that holds a service level of {level:.0%}.")


def _trimmed(day: Day, people: People, periods: range, level: float, runs: int, load: Floats) -> People:
    """Take one from each of some periods that are not neighbours, and give back those who turn out to be needed."""
    service = day.service(people, runs)
    hopeful = _lacking(service.levels, level, load) < (-0.4 if service.random else 1.0)
    fewer = {period for period in periods if people[period] and hopeful[period]}
    counts = [max(2, runs // 4), runs] if service.random else [runs]
    while fewer:
        trial, count = tuple(each - (period in fewer) for period, each in enumerate(people)), counts[0]
        if not any(trial):
            break
        # A few runs show the loss well enough to give most back, as they share their random numbers with all of them.
        loss = service.first(count).levels - day.service(trial, count).levels
        short = np.flatnonzero(service.levels - loss < level).tolist()
        if not short and count == runs:
            return trial
        fewer -= {_last_before(failed, fewer, len(people)) for failed in short}
        counts = counts[-1:]
    return people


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


def _plan(people: Floats) -> People:
    return tuple(int(count) for count in people)
