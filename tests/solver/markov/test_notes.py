"""Each note has the kind that code reads, and names its blocks."""

import pytest

from solver.engine.notes import Kind
from solver.engine.progress import Progress
from solver.markov.engine import MarkovEngine
from solver.markov.traits import TRAITS
from solver.netlist.features import features
from tests.building import block, diagram, netlist
from tests.solver.markov.queues import failures, machine, queue


def kinds_and_blocks(line):
    engine = MarkovEngine(line, 0, Progress())
    engine.long_run()
    names = {each.path: each.name for each in (*line.stores, *line.movers)}
    return [(note.kind, [names[path] for path in note.blocks]) for note in engine.notes]


@pytest.mark.parametrize("server", [{"te": 0.05}, {"transfer": 0.01}, {"failures": failures(9, 1) | {"mttr": 0.5}}])
def test_a_fitted_time_is_an_approximation_of_its_block(server):
    line = netlist(queue(capacity=3, **server), "markov", steady=True)
    assert TRAITS.approximates.keys() <= features(line).keys()
    assert kinds_and_blocks(line) == [(Kind.APPROXIMATION, ["Server"])]


def test_a_rounded_capacity_is_an_approximation():
    assert kinds_and_blocks(netlist(queue(capacity=3.5), "markov", steady=True)) == [(Kind.APPROXIMATION, ["Queue"])]


def test_a_truncation_is_no_approximation():
    assert kinds_and_blocks(netlist(queue(), "markov", steady=True)) == [(Kind.REMARK, ["Queue"])]


def test_a_deadlock_names_its_machines():
    blocks = [block("Supply", "source", rate="unlimited"), machine("M", 1), block("Rack", "buffer", capacity=2)]
    assert kinds_and_blocks(netlist(diagram(blocks), "markov", steady=True)) == [(Kind.DEADLOCK, ["M"])]
