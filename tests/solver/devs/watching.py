"""Short ways to run a diagram on the devs engine and read its event log."""

from solver.diagram.files.examples import FOLDER
from solver.diagram.files.line_file import load
from solver.run.driver import solve
from tests.building import block, diagram, netlist

OUT = block("Out", "ground")
SUPPLY = block("Supply", "source", rate="unlimited")


def example(name):
    return load(FOLDER / f"{name}.line")


def machine(name, te, **values):
    return block(name, "transistor", te=te, **values)


def watched(blocks, wires=None, *, until, warmup=0, **fields):
    return solve(netlist(diagram(blocks, wires, **fields), "devs", until=until, warmup=warmup), samples=1)


def events_of(result, model, port):
    """The (time, value) of each event on one port."""
    rows = map(result.detail.events.row, range(len(result.detail.events)))
    return [(time, value) for time, *place, value in rows if place == [model, port]]


def times_of(result, model, port="out"):
    return [time for time, _ in events_of(result, model, port)]
