"""What a sizing can be asked for."""

import math
from dataclasses import dataclass

from solver.diagram.problems import InputError


@dataclass(frozen=True)
class LeastCapacity:
    """The least capacity, in all, whose throughput is at least this or, if ``of_best``, this share of the best."""

    throughput: float
    of_best: bool = False

    def __post_init__(self) -> None:
        _check("throughput to reach", self.throughput)


@dataclass(frozen=True)
class MostProfit:
    """The most of price * throughput - holding * the mean level of the sized stores."""

    price: float
    holding: float

    def __post_init__(self) -> None:
        _check("price", self.price)
        _check("holding cost", self.holding)

    def profit(self, throughput: float, level: float) -> float:
        return self.price * throughput - self.holding * level


@dataclass(frozen=True)
class BestSplit:
    """The most throughput from capacities that add up to this."""

    total: float

    def __post_init__(self) -> None:
        _check("total capacity", self.total)


Goal = LeastCapacity | MostProfit | BestSplit


def _check(what: str, value: float) -> None:
    if not 0 <= value < math.inf:
        raise InputError(f"the {what} must be a number that is not negative, not {value:g}.")
