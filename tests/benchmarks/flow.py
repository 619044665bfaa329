"""The flow engine's speed: python -m tests.benchmarks.flow [--programs]"""

import random
import sys
import time
import tracemalloc

from solver.diagram.files.opening import open_diagram
from solver.diagram.targets import set_value
from solver.engine.progress import Progress
from solver.flow.events.simulation import Simulation
from solver.flow.milp.sizing import least_capacities
from solver.run.driver import solve
from tests.building import block, case, diagram, exponential, netlist

STEP = 0.01


def unreliable_line(stations):
    failures = {"mtbf": exponential(100), "mttr": exponential(10)}
    blocks = [block("Supply", "source", rate="unlimited")]
    for i in range(stations):
        blocks += [block(f"B{i:04}", "buffer", capacity=20, initial=10)] * (i > 0)
        blocks.append(block(f"M{i:04}", "transistor", te=1, failures=failures))
    return diagram([*blocks, block("Out", "ground")])


def time_steps(net, until):
    """Two stations in plain Python, a step at a time. Return the throughput, mean level, and shares empty and full."""
    (room,) = (store.capacity for store in net.stores if store.name.startswith("B"))

    def enter(station, mode):
        ways = station.modes[mode].switches
        left, following = min((random.expovariate(1 / way.after.mean), way.to) for way in ways)
        return station.modes[mode].speed / station.cycle * STEP, left, following

    first, second = net.stations
    (most_in, left_in, next_in), (most_out, left_out, next_out) = enter(first, 0), enter(second, 0)
    level = made = area = empty = full = 0.0
    for _ in range(round(until / STEP)):
        taken = min(most_out, level + most_in)
        level = min(room, level + most_in - taken)
        made += taken
        area += level * STEP
        if level <= 0:
            empty += STEP
        elif level >= room:
            full += STEP
        left_in -= STEP
        left_out -= STEP
        if left_in <= 0:
            most_in, left_in, next_in = enter(first, next_in)
        if left_out <= 0:
            most_out, left_out, next_out = enter(second, next_out)
    return made / until, area / until, empty / until, full / until


def best_of_three(work):
    """Return the least CPU time, and what the work gives."""
    times = []
    for _ in range(3):
        start = time.process_time()
        found = work()
        times.append(time.process_time() - start)
    return min(times), found


def against_time_steps(name, drawing):
    net = netlist(drawing, "flow", until=5e6)
    ours, result = best_of_three(lambda: solve(net))
    theirs, (throughput, *_) = best_of_three(lambda: time_steps(net, 1e4))
    print(
        f"{name}: {ours / 5e6 * 1e9:.1f} ns a unit of time, against {theirs / 1e4 * 1e6:.1f} us in steps of {STEP}: "
        f"{theirs / 1e4 / (ours / 5e6):,.0f} times as fast "
        f"(throughputs {result.system['throughput']:.3f} and {throughput:.3f})"
    )


def cost_of_an_event(drawing, until):
    run = Simulation(netlist(drawing, "flow", until=until), 0)

    def another_quarter():
        events, stop = run.events, run.time + until / 4
        while run.time < stop:
            run.advance(stop)
        return run.events - events

    another_quarter()
    seconds, events = best_of_three(another_quarter)
    return seconds / events


def peak_memory(until):
    net = netlist(unreliable_line(10), "flow", until=until)
    tracemalloc.start()
    solve(net)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def programs():
    """The run lengths of the paper's Table 2, on the line that gives its counts. Times are by the wall clock."""
    print("until  binaries  variables  constraints  trajectory (s)  least capacity (s)")
    for until in range(10_000, 150_001, 10_000):
        net = netlist(table_2_line(), "flow", until=until, method="milp")
        start = time.perf_counter()
        found = solve(net).system
        middle = time.perf_counter()
        least_capacities(net, ["B1"], found["throughput"], Progress())
        print(
            f"{until:>6} {found['binary_variables']:>8.0f} {found['variables']:>10.0f} {found['constraints']:>12.0f}"
            f" {middle - start:>15.2f} {time.perf_counter() - middle:>19.2f}"
        )


def table_2_line():
    rates = {"p": 0.005, "r": 0.15, "p2": 0.015, "r2": 0.15, "g": 0.01, "h": 0.2, "rQ": 0.15, "Z": 17}
    drawing = open_diagram("quality")
    for name, value in rates.items():
        drawing = set_value(drawing, name, repr(value))
    return drawing


def main():
    solve(netlist(case("quality"), "flow"))
    against_time_steps("Two stations, MTBF 100 and MTTR 10", unreliable_line(2))
    against_time_steps("The quality model", case("quality"))
    short, long = (cost_of_an_event(unreliable_line(count), 3e7 / count) for count in (10, 1000))
    print(f"An event: {short * 1e9:.0f} ns with 10 stations, {long * 1e9:.0f} ns with 1,000: {long / short:.2f} times")
    print(f"An event of the bottling line's conveyors: {cost_of_an_event(open_diagram('bottling'), 2e6) * 1e9:.0f} ns")
    print(f"Peak memory: {peak_memory(1e4):,} bytes to t = 10,000, and {peak_memory(1e7):,} to t = 10,000,000")
    if "--programs" in sys.argv:
        programs()


if __name__ == "__main__":
    main()
