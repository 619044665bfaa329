"""Line search (bisection, Brent, golden section) over one capacity, or the total of several in fixed proportions."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from solver.diagram.problems import InputError
from solver.study.optimize.goals import MostProfit
from solver.study.optimize.trials import Capacities, Trial, Trials

ROUNDING = 1e-10
_GOLDEN = (3 - math.sqrt(5)) / 2
_MOST_CUTS = 24
_MOST_WHOLE_CUTS = 200


class LineSearch:
    """A search along one direction. It shares the room above the least capacities in proportion to ``weights``."""

    def __init__(self, trials: Trials, weights: Sequence[float] | None = None) -> None:
        self.trials = trials
        weights = weights if weights and any(weights) else [1.0] * len(trials.least)
        self._shares = [weight / sum(weights) for weight in weights]

    @classmethod
    def through(cls, trials: Trials, trial: Trial) -> "LineSearch":
        return cls(trials, [capacity - least for capacity, least in zip(trial.capacities, trials.least, strict=True)])

    def room(self, trial: Trial) -> float:
        return max(0.0, trial.total - sum(self.trials.least))

    def capacities(self, room: float) -> Capacities:
        parts = [room * share for share in self._shares]
        if self.trials.whole:  # Round down, and give what is left to the largest remainders.
            rounded = [math.floor(part + 1e-9) for part in parts]
            order = sorted(range(len(parts)), key=lambda index: rounded[index] - parts[index])
            rounded_up = order[: round(room) - sum(rounded)]
            parts = [part + (index in rounded_up) for index, part in enumerate(rounded)]
        return tuple(least + part for least, part in zip(self.trials.least, parts, strict=True))

    def at(self, room: float) -> Trial:
        return self.trials.at(self.capacities(room))

    def least_where(self, surplus: Callable[[Trial], float], low: float, high: float, within: float = 1e-7) -> Trial:
        """Find the least room with a surplus that is not negative. At ``high`` it is not."""
        if surplus(self.at(low)) >= 0:
            return self.at(low)
        if self.trials.whole:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if surplus(self.at(middle)) >= 0 else (middle, high)
            return self.at(high)
        from scipy.optimize import brentq

        enough = [high]

        def signed(room: float) -> float:
            if (value := surplus(self.at(room))) >= 0:
                enough.append(room)
            return value or 1e-300  # An exact 0 may lie anywhere on a plateau, and must not end the search.

        brentq(signed, low, high, xtol=high * within * 1e-2, rtol=within, disp=False)
        return self.at(min(enough))


def surplus_over(throughput: float) -> Callable[[Trial], float]:
    return lambda trial: trial.throughput - throughput * (1 - ROUNDING)


def least_for(trials: Trials, throughput: float, within: float = 1e-7) -> Trial:
    """Find the least capacity, the same for each store, that reaches a throughput."""
    search, surplus = LineSearch(trials), surplus_over(throughput)
    best = trials.unlimited()
    if best is None or surplus(best) >= 0 or surplus(trials.at(trials.least)) >= 0:
        low = 0.0
        for trial in trials.doublings():
            if surplus(trial) >= 0:
                return search.least_where(surplus, low, search.room(trial), within)
            low = search.room(trial)
    raise unreachable(trials, throughput)


def unreachable(trials: Trials, throughput: float) -> InputError:
    best = max(reversed(trials.tried.values()), key=lambda trial: trial.throughput)
    names, unit = ", ".join(trials.names), trials.netlist.time_unit
    wanted = f"no capacity of {names} reaches a throughput of {throughput:g} per {unit}."
    if best.total == math.inf or not best.fills or not best.states:
        return InputError(f"{wanted} The best rate possible is {best.throughput:.6g}.")
    return InputError(
        f"{wanted} The best rate possible is {best.throughput:.6g}, with capacities of up to "
        f"{max(best.capacities):g}. The devs engine can try larger ones."
    )


def most_profit(trials: Trials, goal: MostProfit, closely: bool = True) -> Trial:
    """Search the whole range of equal capacities, as profit may have several peaks.

    Throughput and level both rise with capacity. So nothing between two trials can earn more than the larger's
    throughput at the smaller's level, and only the gaps where that beats the best so far are cut further.
    """
    search = LineSearch(trials)

    def profit(trial: Trial) -> float:
        return goal.profit(trial.throughput, trial.level)

    ceiling, seen = trials.unlimited(), list[Trial]()
    for trial in trials.doublings():
        seen.append(trial)
        most = ceiling.throughput if ceiling else _likely_limit(seen)
        if goal.profit(most, trial.level) < max(map(profit, seen)):
            break
    slack = ROUNDING * goal.price * seen[-1].throughput
    for _ in range(_MOST_WHOLE_CUTS if trials.whole and closely else _MOST_CUTS if closely else 4):
        gaps = [
            (goal.profit(high.throughput, low.level), (search.room(low) + search.room(high)) / 2)
            for low, high in pairwise(seen)
            if high.total - low.total > (1 if trials.whole else 1e-4 * high.total)
        ]
        if not gaps or max(gaps)[0] <= max(map(profit, seen)) + slack:
            break
        seen = sorted([*seen, search.at(max(gaps)[1] // 1 if trials.whole else max(gaps)[1])], key=search.room)
    if closely and not trials.whole:
        seen = sorted({*seen, *_golden_section(search, profit, seen)}, key=search.room)
    enough = max(map(profit, seen)) - slack
    first = next(place for place, trial in enumerate(seen) if profit(trial) >= enough)
    if not closely or not first:
        return seen[first]
    return search.least_where(
        lambda trial: profit(trial) - enough, search.room(seen[first - 1]), search.room(seen[first]), 1e-5
    )


def _likely_limit(doublings: list[Trial]) -> float:
    """Bound the throughput of unlimited stores, generously, from what the last doubling gained."""
    if len(doublings) < 4 or not doublings[-3].throughput:
        return 1e100
    before, gain = (high.throughput - low.throughput for low, high in pairwise(doublings[-3:]))
    return doublings[-1].throughput + 10 * gain if gain < before else 1e100


def _golden_section(search: LineSearch, profit: Callable[[Trial], float], seen: list[Trial]) -> list[Trial]:
    """Golden-section search round the best trial. It needs no slope, so a peak may be a corner."""
    peak = max(range(len(seen)), key=lambda place: profit(seen[place]))
    low, best, high = (search.room(seen[place]) for place in (max(peak - 1, 0), peak, min(peak + 1, len(seen) - 1)))
    width, found = 1e-5 * high, []
    while high - low > width:
        room = best + _GOLDEN * (high - best if high - best > best - low else low - best)
        found.append(search.at(room))
        if profit(found[-1]) > profit(search.at(best)):
            best, room = room, best
        low, high = (room, high) if room < best else (low, room)
    return found
