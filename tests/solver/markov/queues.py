"""Small diagrams for the Markov tests, and a birth-and-death chain solved by scipy to check them against."""

import numpy as np
from scipy.integrate import solve_ivp

from solver.run.driver import solve
from tests.building import block, diagram, exponential, netlist


def poisson(name, rate, kind="source", **values):
    return block(name, kind, rate=rate, arrivals="poisson", **values)


def machine(name, rate, **values):
    return block(name, "transistor", **{"te": exponential(1 / rate), **values})


def failures(mtbf, mttr, clock="time"):
    return {"mtbf": exponential(mtbf), "mttr": exponential(mttr), "clock": clock}


def queue(arrival=8, service=12, capacity=None, initial=0, **server):
    store = block("Queue", "capacitor", initial=initial, **({} if capacity is None else {"capacity": capacity}))
    return diagram([poisson("Feed", arrival), store, machine("Server", service, **server), block("Out", "ground")])


def series(machines, capacity):
    blocks = [block("Supply", "source", rate="unlimited"), machine("M1", 1)]
    for number in range(1, machines):
        blocks += [block(f"B{number}", "buffer", capacity=capacity), machine(f"M{number + 1}", 1)]
    return diagram([*blocks, block("Out", "ground")])


def steady(drawing):
    return solve(netlist(drawing, "markov", steady=True))


def transient(drawing, until, samples=0, **settings):
    return solve(netlist(drawing, "markov", until=until, **settings), samples=samples)


def birth_and_death(births, deaths, top, times, start=None):
    """Return the distribution at the last of ``times``, and its integral. The rates, of n and t, jump only then."""
    levels = np.arange(top + 1)

    def slope(time, y):
        time, p = min(time, np.nextafter(end, 0)), y[: top + 1]
        up, down = p * births(levels, time) * (levels < top), p * deaths(levels, time) * (levels > 0)
        return np.concatenate((np.roll(up, 1) + np.roll(down, -1) - up - down, p))

    y = np.concatenate((levels == 0 if start is None else start, np.zeros(top + 1)))
    for begin, end in zip([0, *times], times, strict=False):
        y = solve_ivp(slope, (begin, end), y, "DOP853", rtol=1e-11, atol=1e-14).y[:, -1]
    return y[: top + 1], y[top + 1 :]
