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
from solver.engine.progress import Progress
from solver.run.driver import SAMPLES, solve
from solver.run.warm import warm
from tests.building import block, chain, diagram, exponential, netlist
from tests.solver.markov.queues import machine as station
from tests.solver.markov.queues import poisson, queue, series, steady, transient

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


def conwip(machines, cards):
    blocks = [block("Supply", "source", rate="unlimited"), station("M1", 1)]
    for number in range(2, machines + 1):
        blocks += [block(f"B{number}", "buffer"), station(f"M{number}", 1)]
    wires = chain(*(each["name"] for each in blocks), "Out") + chain(f"M{machines}", "Cards", "M1")
    return diagram([*blocks, block("Out", "ground"), block("Cards", "cards", count=cards)], wires)


def call_centre(rate, agents, **waiting):
    blocks = [
        poisson("Calls", rate),
        block("Queue", "buffer", target=1 / 3, **waiting),
        station("Agents", 0.25, k=agents),
    ]
    return diagram([*blocks, block("Out", "ground")], version=2)


class Watch(Progress):
    """Finds the longest that the Stop button would wait."""

    last = longest = 0.0

    def check(self):
        now = time.process_time()
        self.longest, self.last = max(self.longest, now - (self.last or now)), now


def shops():
    patience, loads = exponential(3), [60 + 30 * np.sin(np.pi * period / 24) for period in range(24)]
    rates = {"steps": [[30 * period, load / 4] for period, load in enumerate(loads)]}
    agents = {"steps": [[30 * period, round(load + 3)] for period, load in enumerate(loads)]}
    for name, work in {
        "Erlang C, 500 agents": lambda: steady(call_centre(120, 500)),
        "Erlang A, 500 agents": lambda: steady(call_centre(125, 500, patience=patience)),
        "Erlang A, 500 agents, 8 hours": lambda: transient(call_centre(125, 500, patience=patience), 480, SAMPLES),
        "A day of 24 half hours, 63 to 93 agents": lambda: transient(
            call_centre(rates, agents, patience=patience), 720
        ),
    }.items():
        seconds, result = timed(work, 2)
        print(f"{name}: service level {result.blocks['Queue']['service_level']:.4f} in {seconds:.3f} s")


def main():
    warm("markov")
    paper = netlist(load(FOLDER / "mm1.line"))
    seconds, _ = timed(lambda: solve(paper, samples=SAMPLES), 20)
    print(f"M/M/1 over time, {SAMPLES} samples: {1000 * seconds:.1f} ms")
    seconds, _ = timed(lambda: refused(queue(12)), 3)
    print(f"M/M/1 at utilisation 1, refused: {1000 * seconds:.1f} ms")

    seconds, _ = timed(lambda: transient(queue("8 + 3*sin(t)"), 40), 2)
    print(f"M/M/1 with a smooth rate: {seconds:.3f} s")
    seconds, _ = timed(lambda: refused(conwip(10, 30)))
    print(f"Ten machines with 30 cards, refused in {seconds:.3f} s")
    shops()

    seconds, five = timed(lambda: steady(series(5, 10)), 3)
    print(f"Five machines, buffers of 10: {five.system['states']:,} states in {seconds:.3f} s")
    watch = Watch()
    large_seconds, large = timed(lambda: solve(netlist(series(6, 13), "markov", steady=True), progress=watch))
    print(f"Six machines, buffers of 13: {large.system['states']:,} states in {large_seconds:.1f} s, {peak_memory()}")
    print(f"The longest wait for Stop: {watch.longest:.2f} s")
    refusal_seconds, message = timed(lambda: refused(series(10, 10)))
    print(f"Ten machines, refused in {refusal_seconds:.1f} s, {peak_memory()}: {message}")
    if "--quick" not in sys.argv:
        slow, (states, throughput) = timed(lambda: baseline(5, 10))
        print(f"Five by Python and spsolve: {states:,} states in {slow:.1f} s, {slow / seconds:.0f} times as long")
        print(f"The throughputs differ by {abs(throughput - five.system['throughput']):.1e}")


if __name__ == "__main__":
    main()
