"""Lines that the studies' tests and benchmarks share."""

import math

from tests.building import block, diagram, exponential


def queue(rate=0.8, capacity="unlimited"):
    """M/M/1/K with a service rate of 1."""
    return diagram(
        [
            block("Feed", "source", rate=rate, arrivals="poisson"),
            block("Queue", "capacitor", capacity=capacity),
            block("Server", "transistor", te=exponential(1)),
            block("Out", "ground"),
        ]
    )


def serial(machines, capacity="unlimited", rate="unlimited", **feed):
    """M1, B1, M2 and so on. A machine is its te or all its values. A limited supply has a queue, B0, after it."""
    blocks = [block("Feed", "source", rate=rate, **feed), *[block("B0", "buffer")] * (rate != "unlimited")]
    for number, values in enumerate(machines, 1):
        is_te = not isinstance(values, dict) or "dist" in values
        blocks.append(block(f"M{number}", "transistor", **({"te": values} if is_te else values)))
        if number < len(machines):
            blocks.append(block(f"B{number}", "buffer", capacity=capacity))
    return diagram([*blocks, block("Out", "ground")])


def unreliable(te=1, mtbf=100, mttr=10, **failures):
    return {"te": te, "failures": {"mtbf": exponential(mtbf), "mttr": exponential(mttr), **failures}}


def two_machine_throughput(first, second, capacity):
    """Two exponential machines at these rates, with a buffer between, are an M/M/1 queue with two more places."""
    ratio = first / second
    return second * (1 - 1 / sum(ratio**level for level in range(capacity + 3)))


def tills(rate=10, k=34, time=3, target=1 / 3, **fields):
    """M/M/k, where the parameter ``agents`` is k."""
    blocks = [
        block("Feed", "source", rate=rate, arrivals="poisson"),
        block("Queue", "buffer", target=target),
        block("Agents", "transistor", k="agents", te=exponential(time)),
        block("Out", "ground"),
    ]
    return diagram(blocks, version=2, parameters={"agents": k}, **fields)


def erlang_c(k, load):
    """The chance of having to wait in M/M/k."""
    lost = 1.0
    for count in range(1, k + 1):
        lost = load * lost / (count + load * lost)
    return lost / (1 - load / k * (1 - lost))


def service_level(k, rate=10, time=3, target=1 / 3):
    return 1 - erlang_c(k, rate * time) * math.exp(-(k / time - rate) * target) if k > rate * time else 0.0
