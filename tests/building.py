"""Short ways to write diagrams in tests."""

import json
from itertools import pairwise
from pathlib import Path

from solver.diagram.files.line_file import load, loads
from solver.netlist.compiler import compile_diagram
from solver.run.driver import solve

CASES = Path(__file__).parent / "cases"


def case(name):
    return load(CASES / f"{name}.line")


def block(name, kind, **values):
    return {"name": name, "type": kind, **values}


def wire(source, target, **values):
    return {"from": source, "to": target, **values}


def chain(*names):
    return [wire(source, target) for source, target in pairwise(names)]


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def diagram(blocks, wires=None, **fields):
    """With no wires given, the blocks are wired in a row."""
    wires = chain(*(item["name"] for item in blocks)) if wires is None else wires
    return loads(json.dumps({"format": "wipscope", "version": 1, "blocks": blocks, "wires": wires, **fields}))


def netlist(drawing, engine=None, **settings):
    return compile_diagram(drawing.with_run(engine=engine, **settings))


def figures(drawing, engine, **settings):
    """Each block's figures after one run."""
    return solve(netlist(drawing, engine, **settings)).blocks
