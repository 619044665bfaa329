"""A continuous-time Markov chain as the solvers see it: a sparse generator, its rewards and its closed classes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from solver.engine.meters import Floats
from solver.kernels.jit import kernel, routine
from solver.markov.rate_functions import RateFunctions
from solver.markov.records import Ints


class Transitions(NamedTuple):
    """State s has the transitions ``first[s]`` to ``first[s + 1]``, as in compressed sparse rows.

    A transition's rate is its ``weight`` times the factor of its ``kind``: see ``rate_functions``.
    """

    first: Ints
    target: Ints
    kind: Ints
    weight: Floats
    kind_factor: Ints


class Rewards(NamedTuple):
    """The linear map from a distribution to the *outputs*: meters, histograms, and the first ``shown`` states.

    The distribution is first summed into *cells*: the flow through each kind of transition, for impulse rewards,
    and then the probability of each view that ``view_of`` lists, for rate rewards. Each term adds its ``cell``,
    times its ``factor`` and its ``reward``, to its ``output``.
    """

    view_of: Ints
    output: Ints
    cell: Ints
    factor: Ints
    reward: Floats
    cells: int
    shown: int


@dataclass(frozen=True)
class Chain:
    """A Markov reward model. The meters are its first outputs, and the ``accumulated`` ones are integrals over time.

    ``watched`` has a row for each output that must be constant in the steady state: its place, and that of a
    stand-in for when it is next to 0.
    """

    transitions: Transitions
    rewards: Rewards
    functions: RateFunctions
    outputs: int
    accumulated: Floats
    watched: Ints

    @property
    def size(self) -> int:
        return len(self.transitions.first) - 1

    @property
    def work(self) -> int:
        """The number of operations in one product with the generator."""
        return len(self.transitions.target) + self.size

    @cached_property
    def origin(self) -> Ints:
        """The state that each transition leaves."""
        return origins(self.transitions.first)

    def rates(self, factors: Floats) -> Floats:
        """Return the rate of each transition, or 0 for a self-loop."""
        rates = factors[self.transitions.kind_factor][self.transitions.kind] * self.transitions.weight
        rates[self.origin == self.transitions.target] = 0.0
        return rates

    def matrix(self, factors: Floats) -> sparse.csr_array:
        """Return the generator without its diagonal, and with no stored zeros."""
        parts = self.rates(factors), self.transitions.target.copy(), self.transitions.first.copy()
        matrix = sparse.csr_array(parts, (self.size, self.size))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix

    def slope(self, p: Floats, factors: Floats) -> Floats:
        """Return pQ, the right-hand side of the forward equations."""
        slope = np.zeros(self.size)
        _slope(self.transitions, factors, p, slope)
        return slope

    def measure(self, p: Floats, factors: Floats) -> Floats:
        """Return the outputs under the distribution ``p``. An accumulated meter gives the rate at which it grows."""
        outputs = np.empty(self.outputs)
        _measure(self.transitions, self.rewards, factors, p, np.empty(self.rewards.cells), outputs)
        return outputs


@kernel
def _slope(transitions: Transitions, factors: Floats, p: Floats, slope: Floats) -> None:
    add_slope(transitions, factors, p, slope)


@routine
def add_slope(transitions: Transitions, factors: Floats, p: Floats, slope: Floats) -> None:
    """Add pQ to ``slope``."""
    for state in range(len(p)):
        for transition in range(transitions.first[state], transitions.first[state + 1]):
            if transitions.target[transition] != state:
                flow = (
                    p[state]
                    * transitions.weight[transition]
                    * factors[transitions.kind_factor[transitions.kind[transition]]]
                )
                slope[state] -= flow
                slope[transitions.target[transition]] += flow


@kernel
def _measure(
    transitions: Transitions, rewards: Rewards, factors: Floats, p: Floats, cells: Floats, outputs: Floats
) -> None:
    measure(transitions, rewards, factors, p, cells, outputs)


@routine
def measure(
    transitions: Transitions, rewards: Rewards, factors: Floats, p: Floats, cells: Floats, outputs: Floats
) -> None:
    """Fill in the ``outputs`` under the distribution ``p``, with ``cells`` as scratch space."""
    for cell in range(len(cells)):
        cells[cell] = 0.0
    views = cells[len(transitions.kind_factor) :]
    for state in range(len(p)):
        probability = p[state]
        if probability != 0.0:
            for transition in range(np.uint32(transitions.first[state]), np.uint32(transitions.first[state + 1])):
                cells[np.uint32(transitions.kind[transition])] += probability * transitions.weight[transition]
            for column in range(rewards.view_of.shape[1]):
                views[np.uint32(rewards.view_of[state, column])] += probability
    shown_from = len(outputs) - rewards.shown
    for place in range(len(outputs)):
        outputs[place] = p[place - shown_from] if place >= shown_from else 0.0
    for term in range(len(rewards.output)):
        outputs[rewards.output[term]] += (
            cells[rewards.cell[term]] * factors[rewards.factor[term]] * rewards.reward[term]
        )


def origins(first: NDArray[np.integer]) -> NDArray[np.int32]:
    """Return the state that each transition leaves, given where each state's transitions begin."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def closed_classes(graph: sparse.csr_array) -> tuple[int, NDArray[np.int32]]:
    """Return the number of closed classes, and each state's class, or -1 for a transient state.

    A closed class is a strongly connected component that no transition leaves.
    """
    count, labels = connected_components(graph, connection="strong")
    if count == 1:
        return 1, labels
    leaving = labels[origins(graph.indptr)]
    closed = np.ones(count, bool)
    closed[leaving[leaving != labels[graph.indices]]] = False
    return int(closed.sum()), np.where(closed, np.cumsum(closed) - 1, -1).astype(np.int32)[labels]
