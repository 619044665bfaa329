"""A chain as the solvers see it, whether it was found from a line or drawn by hand."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.engine.meters import Floats
from solver.kernels.jit import kernel, routine
from solver.markov.classes import origins
from solver.markov.rate_functions import Dials
from solver.markov.records import Ints


class Moves(NamedTuple):
    """State s has the transitions ``first[s]`` to ``first[s + 1]``, each at ``weight`` times its kind's gain."""

    first: Ints
    target: Ints
    kind: Ints
    weight: Floats
    kind_gain: Ints


class Wiring(NamedTuple):
    """How a distribution gives the *outputs*: meters, histograms, and last the first ``shown`` states' chances.

    It is first summed into *cells*: one for each kind of transition, and after those one for each view that
    ``seen`` lists for a state. Each term then adds a cell, times a gain and a factor, to an output.
    """

    seen: Ints
    output: Ints
    cell: Ints
    gain: Ints
    factor: Floats
    cells: int
    shown: int


@dataclass(frozen=True)
class Chain:
    """The meters are the first outputs. Those marked ``summed`` are to be integrated over time.

    ``watched`` has a row for each output that must stand still in the steady state: its place, and that of a
    stand-in for when it is next to 0.
    """

    moves: Moves
    wiring: Wiring
    dials: Dials
    outputs: int
    summed: Floats
    watched: Ints

    @property
    def size(self) -> int:
        return len(self.moves.first) - 1

    @property
    def work(self) -> int:
        """The number of operations in one product with the generator."""
        return len(self.moves.target) + self.size

    @cached_property
    def origin(self) -> Ints:
        return origins(self.moves.first)

    def rates(self, gains: Floats) -> Floats:
        """Return the rate of each transition, or 0 if it leads nowhere else."""
        rates = gains[self.moves.kind_gain][self.moves.kind] * self.moves.weight
        rates[self.origin == self.moves.target] = 0.0
        return rates

    def matrix(self, gains: Floats) -> sparse.csr_array:
        """Return the generator without its diagonal, and with no stored zeros."""
        parts = self.rates(gains), self.moves.target.copy(), self.moves.first.copy()
        matrix = sparse.csr_array(parts, (self.size, self.size))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix

    def slope(self, p: Floats, gains: Floats) -> Floats:
        """Return the right-hand side of the forward equations."""
        slope = np.zeros(self.size)
        _slope(self.moves, gains, p, slope)
        return slope

    def measure(self, p: Floats, gains: Floats) -> Floats:
        outputs = np.empty(self.outputs)
        _measure(self.moves, self.wiring, gains, p, np.empty(self.wiring.cells), outputs)
        return outputs


@kernel
def _slope(moves: Moves, gains: Floats, p: Floats, slope: Floats) -> None:
    for state in range(len(p)):
        for move in range(moves.first[state], moves.first[state + 1]):
            if moves.target[move] != state:
                flow = p[state] * moves.weight[move] * gains[moves.kind_gain[moves.kind[move]]]
                slope[state] -= flow
                slope[moves.target[move]] += flow


@kernel
def _measure(moves: Moves, wiring: Wiring, gains: Floats, p: Floats, cells: Floats, outputs: Floats) -> None:
    measure(moves, wiring, gains, p, cells, outputs)


@routine
def measure(moves: Moves, wiring: Wiring, gains: Floats, p: Floats, cells: Floats, outputs: Floats) -> None:
    for cell in range(len(cells)):
        cells[cell] = 0.0
    views = cells[len(moves.kind_gain) :]
    for state in range(len(p)):
        chance = p[state]
        if chance != 0.0:
            for move in range(np.uint32(moves.first[state]), np.uint32(moves.first[state + 1])):
                cells[np.uint32(moves.kind[move])] += chance * moves.weight[move]
            for column in range(wiring.seen.shape[1]):
                views[np.uint32(wiring.seen[state, column])] += chance
    shown_from = len(outputs) - wiring.shown
    for place in range(len(outputs)):
        outputs[place] = p[place - shown_from] if place >= shown_from else 0.0
    for term in range(len(wiring.output)):
        outputs[wiring.output[term]] += cells[wiring.cell[term]] * gains[wiring.gain[term]] * wiring.factor[term]
