"""What a kind of block declares about itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from palette.parameters import Parameter
from palette.shapes import HALF, Point, Shape


class Role(Enum):
    """What a block does, which decides how it can be wired and what it is lowered to."""

    SOURCE = auto()
    STORE = auto()
    MACHINE = auto()
    CARRIER = auto()  # A delay or a conveyor.
    OPERATORS = auto()
    DEMAND = auto()
    GROUND = auto()
    CARDS = auto()
    LEVEL = auto()
    RATE = auto()
    ATOMIC = auto()
    SUBSYSTEM = auto()
    INLET = auto()
    OUTLET = auto()
    NOTE = auto()


@dataclass(frozen=True)
class Port:
    """Where a wire ends. A ``signal`` port carries an atomic model's messages, not material."""

    name: str
    is_input: bool
    at: Point
    signal: bool = False


IN = Port("in", True, (-HALF, 0))
OUT = Port("out", False, (HALF, 0))


@dataclass(frozen=True)
class BlockType:
    """A block of the palette.

    ``title`` is its name in a circuit and ``meaning`` its name on the shop floor. A new block is called
    ``stem`` and a number, and starts with the values in ``fresh``.
    """

    key: str
    role: Role
    title: str
    meaning: str
    help: str
    stem: str
    symbol: tuple[Shape, ...]
    ports: tuple[Port, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    fresh: Mapping[str, Any] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return f"{self.title}: {self.meaning}"

    def parameter(self, key: str) -> Parameter | None:
        return next((parameter for parameter in self.parameters if parameter.key == key), None)
