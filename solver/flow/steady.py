"""The exact long run of two stations whose modes last exponential times."""

import math

import numpy as np

from solver.diagram.problems import Problem
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.meters import Floats, Reading
from solver.engine.progress import Progress
from solver.flow.fluid_queue import LongRun, closed_classes, long_run, stationary
from solver.flow.layout import Pump
from solver.flow.network import SAME_RATE
from solver.flow.pair import Pair, find_pair
from solver.netlist.primitives import Netlist

MAX_STATES = 400
_EXPONENTIAL_AT_CV_1 = ("exponential", "erlang", "gamma", "weibull", "chi_square")
_SOLVER = "the flow engine's exact long run"
_CURE = "Make a long run without steady, or use the markov engine."


def steady_pair(netlist: Netlist) -> Pair | Problem:
    """Return the two stations, or what keeps them from being solved."""
    pair = find_pair(netlist, _SOLVER, _CURE)
    if isinstance(pair, Problem):
        return pair
    pumps = [pair.layout.pumps[index] for index in pair.movers]
    if math.prod(len(pump.modes) for pump in pumps) > MAX_STATES:
        return pumps[0].owner.problem(f"{_SOLVER} takes at most {MAX_STATES} pairs of modes. {_CURE}")
    for pump in pumps:
        times = [switch.after for mode in pump.modes for switch in mode.switches]
        if not all(time.family in _EXPONENTIAL_AT_CV_1 and math.isclose(time.cv, 1.0) for time in times):
            return pump.owner.problem(f"{_SOLVER} needs exponential times between modes. {_CURE}")
        if not isinstance(pump.signal, float):
            return pump.owner.problem(f"{_SOLVER} needs a rate or control that stays the same. Run without steady.")
        if len(closed_classes(_mode_rates(pump))) > 1:
            return pump.owner.problem("chance decides in which modes it ends up, so there is no one long run.")
    return pair


def steady_reading(pair: Pair, progress: Progress) -> Reading:
    """Return the meters after one unit of time in the long run."""
    pumps = [pair.layout.pumps[index] for index in pair.movers]
    chains = [_mode_rates(pump) for pump in pumps]
    lasting = [closed_classes(rates)[0] for rates in chains]
    shares = [stationary(rates, closed) for rates, closed in zip(chains, lasting, strict=True)]
    up, down = (rates[np.ix_(closed, closed)] for rates, closed in zip(chains, lasting, strict=True))
    states = [(i, j) for i in np.flatnonzero(lasting[0]) for j in np.flatnonzero(lasting[1])]
    chances = np.array([shares[0][i] * shares[1][j] for i, j in states])
    gates = np.tile(np.array([pump.signal for pump in pumps], float), (len(states), 1))
    speeds = np.array([[pumps[0].modes[i].speed, pumps[1].modes[j].speed] for i, j in states])
    capacities = gates * speeds * [pump.base for pump in pumps]
    drifts, store = pair.drifts(capacities), pair.layout.netlist.stores[pair.store]

    if drifts.any():
        if pair.room == math.inf and chances @ drifts >= -SAME_RATE * (chances @ abs(drifts)):
            raise Refusal(store.problem("it gets at least as much as it can pass on, so no long run exists."))
        rates = np.kron(up, np.eye(len(down))) + np.kron(np.eye(len(up)), down)
        answer = long_run(rates, drifts, pair.room, progress)
    elif all(closed.all() for closed in lasting) and store.initial <= pair.room:
        answer = LongRun(chances * (store.initial == 0), chances * (store.initial == pair.room), store.initial)
    else:
        raise Refusal(store.problem("its level comes to rest wherever the start leaves it. Run without steady."))

    movers = pair.meters(capacities, gates, chances, np.where(drifts > 0, answer.full, answer.empty)).sum(axis=0)
    movers[:, m.FLOW], movers[:, m.MODE] = movers[:, m.TOTAL], [np.argmax(share) for share in shares]
    meters = np.zeros(m.STORE_COLUMNS)
    meters[[m.LEVEL, m.LEVEL_AREA]] = answer.mean_level
    meters[[m.EMPTY, m.FULL]] = (answer.empty.sum(), answer.full.sum()) if pair.room else 1.0
    return pair.reading(1.0, meters, movers, from_start=False)


def _mode_rates(pump: Pump) -> Floats:
    rates = np.zeros((len(pump.modes), len(pump.modes)))
    for index, mode in enumerate(pump.modes):
        for switch in mode.switches:
            rates[index, switch.to] += 1.0 / switch.after.mean
    return rates
