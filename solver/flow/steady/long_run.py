"""The exact long run of two stations whose modes last exponential times, as a Markov-modulated fluid queue.

The two stations change mode independently, so the chain of pairs of modes is the Kronecker sum of their chains.
"""

import math

import numpy as np

from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.meters import Floats, Reading
from solver.engine.progress import Progress
from solver.flow.lowering import FluidMover
from solver.flow.steady.fluid_queue import Stationary, closed_classes, gth, solve_queue
from solver.flow.tolerances import SAME_RATE
from solver.flow.two_stations import Pair


def steady_reading(pair: Pair, progress: Progress) -> Reading:
    """Return the meters after one unit of time in the long run."""
    stations = [pair.network.movers[index] for index in pair.movers]
    chains = [mode_rates(mover) for mover in stations]
    recurrent = [closed_classes(rates)[0] for rates in chains]
    distributions = [gth(rates, closed) for rates, closed in zip(chains, recurrent, strict=True)]
    up, down = (rates[np.ix_(closed, closed)] for rates, closed in zip(chains, recurrent, strict=True))
    states = [(i, j) for i in np.flatnonzero(recurrent[0]) for j in np.flatnonzero(recurrent[1])]
    probabilities = np.array([distributions[0][i] * distributions[1][j] for i, j in states])
    signals = np.tile(np.array([mover.signal for mover in stations], float), (len(states), 1))
    speeds = np.array([[stations[0].modes[i].speed, stations[1].modes[j].speed] for i, j in states])
    capacities = signals * speeds * [mover.nominal_rate for mover in stations]
    drifts, store = pair.drifts(capacities), pair.network.netlist.stores[pair.store]

    if drifts.any():
        if pair.room == math.inf and probabilities @ drifts >= -SAME_RATE * (probabilities @ abs(drifts)):
            raise Refusal(store.problem("it gets at least as much as it can pass on, so no long run exists."))
        rates = np.kron(up, np.eye(len(down))) + np.kron(np.eye(len(up)), down)
        answer = solve_queue(rates, drifts, pair.room, progress)
    elif all(closed.all() for closed in recurrent) and store.initial <= pair.room:
        answer = Stationary(
            probabilities * (store.initial == 0), probabilities * (store.initial == pair.room), store.initial
        )
    else:
        raise Refusal(store.problem("its level comes to rest wherever the start leaves it. Run without steady."))

    at_bound = np.where(drifts > 0, answer.full, answer.empty)
    movers = pair.meters(capacities, signals, probabilities, at_bound).sum(axis=0)
    movers[:, m.FLOW], movers[:, m.MODE] = movers[:, m.TOTAL], [np.argmax(each) for each in distributions]
    meters = np.zeros(m.STORE_COLUMNS)
    meters[[m.LEVEL, m.LEVEL_AREA]] = answer.mean_level
    meters[[m.EMPTY, m.FULL]] = (answer.empty.sum(), answer.full.sum()) if pair.room else 1.0
    return pair.reading(1.0, meters, movers, from_start=False)


def mode_rates(mover: FluidMover) -> Floats:
    """Return the transition rates between a mover's modes."""
    rates = np.zeros((len(mover.modes), len(mover.modes)))
    for index, mode in enumerate(mover.modes):
        for switch in mode.switches:
            rates[index, switch.to] += 1.0 / switch.after.mean
    return rates
