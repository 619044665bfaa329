"""Buffer allocation by pattern search: capacity moves in ever smaller steps to the store where it earns most.

Each round tries one step more and one step less at every store. Those trials rank the moves, and a move is kept
only if running it shows a gain. Throughput is concave in the capacities of a fluid line, and nearly so for parts,
so this local search ends at or near the best.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import permutations

from solver.diagram.problems import InputError
from solver.study.optimize.goals import BestSplit, Goal, MostProfit
from solver.study.optimize.line_search import ROUNDING, LineSearch, least_for, most_profit, surplus_over
from solver.study.optimize.trials import Capacities, Trial, Trials

_Score = Callable[[Trial], float]
_Move = Mapping[int, float]  # The change in capacity, by store.
_FEW = 4  # With no more stores than this, trials are few enough to search finely.
_MOST_ROUNDS = 40
_SLIGHT = 1e-4  # With more stores, a round that gains less than this share is the last of its step.


def allocate(trials: Trials, goal: Goal) -> Trial:
    """On a long run, the large steps are taken on a shorter one, and only the smallest on the whole of it."""
    start = None
    if len(trials.least) > _FEW and (shorter := trials.shortened()):
        with suppress(InputError):  # By chance the target may be out of reach on the shorter run alone.
            start = allocate(shorter, goal).capacities
    if isinstance(goal, BestSplit):
        return _best_split(trials, goal.total, start)
    if isinstance(goal, MostProfit):
        return _most_profit(trials, goal, start)
    return _least_total(trials, goal.throughput, start)


def _best_split(trials: Trials, total: float, start: Capacities | None) -> Trial:
    if trials.whole and total != round(total):
        raise InputError(f"the {trials.netlist.settings.engine} engine needs a whole total, not {total:g}.")
    if total < sum(trials.least):
        raise InputError(f"a total of {total:g} is less than the {sum(trials.least):g} that the stores need at least.")
    best = trials.at(start) if start else LineSearch(trials).at(total - sum(trials.least))
    for step in _steps(trials, best, near=bool(start)):
        best = _improve(trials, best, _throughput, step)
    return best


def _least_total(trials: Trials, throughput: float, start: Capacities | None) -> Trial:
    """Take turns at splitting the total better, and at cutting it back to what the throughput needs."""
    surplus = surplus_over(throughput)
    roomier = trials.at(tuple(capacity + math.ceil(capacity / 4) for capacity in start)) if start else None
    near = roomier is not None and surplus(roomier) >= 0
    best = _cut_back(trials, roomier, surplus, 1e-3) if roomier and near else least_for(trials, throughput, within=1e-2)
    for step in _steps(trials, best, near):
        best = _cut_back(trials, _improve(trials, best, _throughput, step), surplus, 1e-3)
        best = _drop_idle(trials, best, _throughput, step)
    if not trials.whole:
        return _cut_back(trials, best, surplus, 1e-7)
    while smaller := _apply(trials, best, [{store: -1.0} for store in range(len(trials.least))]):
        candidate = max(smaller, key=_throughput)
        if surplus(candidate) < 0:
            candidate = _improve(trials, candidate, _throughput, 1.0)
        if surplus(candidate) < 0:
            break
        best = candidate
    return best


def _most_profit(trials: Trials, goal: MostProfit, start: Capacities | None) -> Trial:
    def profit(trial: Trial) -> float:
        return goal.profit(trial.throughput, trial.level)

    best = trials.at(start) if start else most_profit(trials, goal, closely=False)
    for step in _steps(trials, best, near=bool(start), least_room=1.0):
        best = _drop_idle(trials, _improve(trials, best, profit, step, fixed_total=False), profit, step)
    return best


def _throughput(trial: Trial) -> float:
    return trial.throughput


def _steps(trials: Trials, start: Trial, near: bool, least_room: float = 0.0) -> list[float]:
    """Halve the step from half of a store's mean room. From a start that is ``near`` the answer, one will do."""
    count = len(trials.least)
    room = max((start.total - sum(trials.least)) / count, least_room)
    if not room:
        return []
    steps = [room / 2**power for power in range(1, 11 if count <= _FEW else 5)]
    if trials.whole:
        steps = [2.0**power for power in range(max(0, math.floor(math.log2(room)) - 1), -1, -1)]
    return steps[-1:] if near else steps


def _improve(trials: Trials, best: Trial, score: _Score, step: float, fixed_total: bool = True) -> Trial:
    """Make moves of one size for as long as any gains."""
    stores = range(len(trials.least))
    for _ in range(_MOST_ROUNDS):
        spare = [min(step, best.capacities[store] - trials.least[store]) for store in stores]
        singles = [*({store: step} for store in stores), *({store: -spare[store]} for store in stores)]
        tried = trials.each(_moved(best, move) for move in singles)
        gains = [score(trial) - score(best) for trial in tried]
        more, less = gains[: len(stores)], gains[len(stores) :]
        moves = _swaps(more, less, spare, step, thorough=trials.whole and step == 1)
        if not fixed_total:
            helpful = {store: step if more[store] > less[store] else -spare[store] for store in stores}
            helpful = {store: change for store, change in helpful.items() if max(more[store], less[store]) > 0}
            moves += [*singles, helpful, dict.fromkeys(stores, step), {store: -spare[store] for store in stores}]
        better = max(_apply(trials, best, moves), key=score, default=best)
        if score(better) <= score(best) + ROUNDING * abs(score(best)):
            break
        slight = score(better) < score(best) + _SLIGHT * abs(score(best))
        best = better
        if slight and not trials.whole and len(stores) > _FEW:
            break
    return best


def _swaps(more: list[float], less: list[float], spare: list[float], step: float, thorough: bool) -> list[_Move]:
    """List the likeliest moves from one store to another, and the move that makes all the good ones at once."""

    def promise(pair: tuple[int, int]) -> float:
        return less[pair[0]] + more[pair[1]] * spare[pair[0]] / step

    pairs = sorted(
        (pair for pair in permutations(range(len(more)), 2) if spare[pair[0]] > 0), key=promise, reverse=True
    )
    together: dict[int, float] = {}
    for giver, taker in pairs:
        if promise((giver, taker)) > 0 and giver not in together and taker not in together:
            together |= {giver: -spare[giver], taker: spare[giver]}
    likeliest = pairs[: _FEW * (_FEW - 1) if thorough else 3]
    return [together, *({giver: -spare[giver], taker: spare[giver]} for giver, taker in likeliest)]


def _cut_back(trials: Trials, best: Trial, surplus: _Score, within: float) -> Trial:
    search = LineSearch.through(trials, best)
    high = search.room(best)
    if surplus(search.at(high)) < 0:  # Only by rounding.
        return best
    low = math.floor(0.9 * high) if trials.whole else 0.9 * high
    if surplus(search.at(low)) >= 0:
        low, high = 0.0, low
    return search.least_where(surplus, low, high, within)


def _drop_idle(trials: Trials, best: Trial, score: _Score, step: float) -> Trial:
    """Take away capacity that is doing nothing, which no swap would do if no other store can use it."""
    for store, least in enumerate(trials.least):
        while best.capacities[store] > least:
            smaller = trials.at(_moved(best, {store: -min(step, best.capacities[store] - least)}))
            if score(smaller) < score(best) - 1e-13 * abs(score(best)):
                break
            best = smaller
    return best


def _moved(start: Trial, move: _Move) -> Capacities:
    return tuple(max(0.0, capacity + move.get(store, 0.0)) for store, capacity in enumerate(start.capacities))


def _apply(trials: Trials, start: Trial, moves: list[_Move]) -> list[Trial]:
    def allowed(move: _Move) -> bool:
        return all(start.capacities[store] + change >= trials.least[store] - 1e-9 for store, change in move.items())

    return trials.each(_moved(start, move) for move in moves if allowed(move))
