"""How fast the Markov engine builds and solves a chain, in CPU time.

The baseline is what one would write in an afternoon: a search over tuples in Python, and scipy's spsolve.
It takes about half a minute, and ``--quick`` leaves it out.
"""

import sys
import time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from solver.diagram.files.examples import FOLDER
from solver.diagram.files.line_file import load
from solver.engine.interface import Refusal
from solver.run.driver import SAMPLES, solve
from solver.run.warm import warm
from tests.building import netlist
from tests.solver.markov.queues import queue, series, steady

IDLE, BUSY, BLOCKED = range(3)


def after_finish(state, machine, capacity):
    machines, buffers = map(list, state)
    machines[machine] = BLOCKED if machine < len(buffers) else IDLE
    moved = True
    while moved:
        moved = False
        for n in range(len(buffers)):
            if machines[n] == BLOCKED and (buffers[n] < capacity or machines[n + 1] == IDLE):
                machines[n], buffers[n], moved = IDLE, buffers[n] + 1, True
            if machines[n + 1] == IDLE and buffers[n]:
                machines[n + 1], buffers[n], moved = BUSY, buffers[n] - 1, True
    machines[0] = machines[0] or BUSY
    return tuple(machines), tuple(buffers)


def baseline(machines, capacity):
    """Return the number of states and the throughput of exponential machines of rate 1 in series."""
    states = [((BUSY, *[IDLE] * (machines - 1)), (0,) * (machines - 1))]
    numbers, moves = {states[0]: 0}, []
    for origin, state in enumerate(states):
        for machine in (n for n in range(machines) if state[0][n] == BUSY):
            after = after_finish(state, machine, capacity)
            if numbers.setdefault(after, len(states)) == len(states):
                states.append(after)
            moves += [(1.0, numbers[after], origin), (-1.0, origin, origin)]
    values, rows, columns = zip(*moves, strict=True)
    balance = sparse.csc_array((values, (rows, columns)))
    p = np.append(1.0, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray()))
    return len(states), p @ [state[0][-1] == BUSY for state in states] / p.sum()


def timed(work, repeats=1):
    best = np.inf
    for _ in range(repeats):
        start = time.process_time()
        outcome = work()
        best = min(best, time.process_time() - start)
    return best, outcome


def refused(drawing):
    try:
        steady(drawing)
    except Refusal as refusal:
        return str(refusal)
    raise AssertionError("it was solved")


def peak_memory():
    if sys.platform != "linux":
        return "not measured"
    import resource

    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB"


def main():
    warm("markov")
    paper = netlist(load(FOLDER / "mm1.line"))
    seconds, _ = timed(lambda: solve(paper, samples=SAMPLES), 20)
    print(f"M/M/1 over time, {SAMPLES} samples: {1000 * seconds:.1f} ms")
    seconds, _ = timed(lambda: refused(queue(12)), 3)
    print(f"M/M/1 at utilisation 1, refused: {1000 * seconds:.1f} ms")

    seconds, five = timed(lambda: steady(series(5, 10)), 3)
    print(f"Five machines, buffers of 10: {five.system['states']:,} states in {seconds:.3f} s")
    large_seconds, large = timed(lambda: steady(series(6, 13)))
    print(f"Six machines, buffers of 13: {large.system['states']:,} states in {large_seconds:.1f} s, {peak_memory()}")
    refusal_seconds, message = timed(lambda: refused(series(10, 10)))
    print(f"Ten machines, refused in {refusal_seconds:.1f} s, {peak_memory()}: {message}")
    if "--quick" not in sys.argv:
        slow, (states, throughput) = timed(lambda: baseline(5, 10))
        print(f"Five by Python and spsolve: {states:,} states in {slow:.1f} s, {slow / seconds:.0f} times as long")
        print(f"The throughputs differ by {abs(throughput - five.system['throughput']):.1e}")


if __name__ == "__main__":
    main()
