"""Small diagrams whose answers are known, for the window's tests."""

import numpy as np

from tests.building import block, diagram, exponential


def one_station(engine="ode", until=10, **run):
    """With 8 parts a minute into 10 machines of 1 min, the fluid WIP is ``filling(t)``."""
    blocks = [
        block("Feed", "source", rate=8),
        block("WIP", "capacitor"),
        block("Mill", "transistor", k=10, te=1),
        block("Out", "ground"),
    ]
    return diagram(blocks, run={"engine": engine, "until": until, **run})


def filling(times, rate=8):
    return rate * (1 - np.exp(-np.asarray(times)))


def queue(engine, until=100, **run):
    """M/M/1 at utilisation 2/3."""
    blocks = [
        block("Feed", "source", rate=2, arrivals="poisson"),
        block("Queue", "capacitor"),
        block("Server", "transistor", te=exponential(1 / 3)),
        block("Out", "ground"),
    ]
    return diagram(blocks, run={"engine": engine, "until": until, **run})
