"""What a second worker gives, what naming the bottleneck costs, and how long nine buffers take to size.

python -m tests.benchmarks.studies
"""

import time
from collections.abc import Callable

from solver.run.driver import solve
from solver.study.answer import answer
from solver.study.optimize.goals import BestSplit, LeastCapacity, MostProfit
from solver.study.optimize.sizing import optimize
from tests.building import case, exponential, netlist
from tests.solver.study.lines import serial, unreliable

TEN_MACHINES = serial(
    [unreliable(te, 100, mttr) for te, mttr in zip([1, 0.9] * 5, [10, 8, 5, 15, 10] * 2, strict=True)], 10
)


def timed(work: Callable[[], object]) -> tuple[float, float, object]:
    """Return the seconds on the clock, those of this process's CPU, and the outcome."""
    clock, cpu = time.perf_counter(), time.process_time()
    outcome = work()
    return time.perf_counter() - clock, time.process_time() - cpu, outcome


def workers() -> None:
    tandem = serial([exponential(0.8)] * 10, rate=1, arrivals="poisson")
    studies = {
        "200 long runs on devs": netlist(tandem, "devs", until=50_000, replications=200),
        "2,000 runs on ode": netlist(case("three-stations-noisy"), "ode", until=600, replications=2000),
        "10,000 short runs on devs": netlist(tandem, "devs", until=100, replications=10_000),
    }
    for name, study in studies.items():
        solve(study)
        clocks, answers = {1: [], 2: []}, []
        for count in (1, 2) * 2:  # In turns, and the better of each, as a shared computer's speed drifts.
            clock, _, found = timed(lambda s=study, n=count: answer(s, workers=n).as_json())
            clocks[count].append(clock)
            answers.append(found)
        one, two, same = min(clocks[1]), min(clocks[2]), all(found == answers[0] for found in answers)
        print(f"{name}: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f} times; same digits: {same}")


def bottleneck() -> None:
    lines = {
        "booster cable": netlist(case("booster-cable"), "devs", until=28_800),
        "ten unreliable machines": netlist(TEN_MACHINES, "flow", until=3e6),
        "1,000 stations with blocking": netlist(serial([exponential(1)] * 1000, 2), "devs", until=5000),
    }
    for name, line in lines.items():
        answer(line, workers=1)
        (_, run, _), (_, whole, _) = timed(lambda n=line: solve(n)), timed(lambda n=line: answer(n, workers=1))
        print(f"{name}: the run takes {1000 * run:.0f} ms of CPU, and {1000 * whole:.0f} ms with its bottleneck")


def sizing() -> None:
    line, buffers = netlist(TEN_MACHINES, "flow", until=500_000), [f"B{number}" for number in range(1, 10)]
    print(f"Nine buffers of 10 give a throughput of {solve(line).system['throughput']:.4f}")
    for goal in (BestSplit(90), LeastCapacity(0.7), MostProfit(1000, 1)):
        clock, cpu, found = timed(lambda g=goal: optimize(line, buffers, g))
        print(
            f"{goal}: {clock:.1f} s ({cpu:.1f} s of CPU), {found.trials} trials, "
            f"total {found.best.total:.1f}, throughput {found.best.throughput:.4f}"
        )


if __name__ == "__main__":
    sizing()
    bottleneck()
    workers()
