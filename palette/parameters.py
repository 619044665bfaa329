"""Parameters as blocks declare them. Forms, tooltips, checks and the reference all come from these."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from palette.values.distributions import read_duration
from palette.values.errors import BadValue, shown, suggest
from palette.values.modes import read_failures, read_modes
from palette.values.signals import LARGEST, Scope, read_number, read_signal

UNLIMITED = "unlimited"


class Kind(Enum):
    NUMBER = auto()  # A number, or a formula of parameters.
    SIGNAL = auto()  # A number, a table, or a formula that may use the time and levels.
    DURATION = auto()  # A number, a formula of parameters, or a distribution.
    CHOICE = auto()
    FLAG = auto()
    TEXT = auto()
    FAILURES = auto()
    MODES = auto()
    GRAPH = auto()  # One part of a DEVS graph; the parts are read together by ``read_graph``.


class Unit(Enum):
    """What a value measures. ``{time}`` stands for the diagram's unit of time."""

    NONE = ""
    TIME = "{time}"
    RATE = "parts/{time}"
    PER_TIME = "1/{time}"
    PARTS = "parts"

    def label(self, time_unit: str) -> str:
        return self.value.format(time=time_unit)


@dataclass(frozen=True)
class Parameter:
    """One key of a block, a wire or the run settings.

    A value that is left out, or null, takes ``default``. Where ``unlimited`` is set, the word "unlimited"
    reads as infinity.
    """

    key: str
    label: str
    kind: Kind
    help: str
    unit: Unit = Unit.NONE
    default: Any = None
    required: bool = False
    low: float = 0.0
    high: float = LARGEST
    positive: bool = False
    whole: bool = False
    unlimited: bool = False
    choices: tuple[str, ...] = ()

    def read(self, raw: object, scope: Scope) -> Any:
        """Return what ``raw`` means, or raise ``BadValue``."""
        raw = self.default if raw is None else raw
        if raw is None:
            if self.required:
                raise BadValue("a value is needed.")
            return None
        if self.unlimited and isinstance(raw, str) and raw.strip().casefold() == UNLIMITED:
            return math.inf
        match self.kind:
            case Kind.NUMBER:
                return read_number(raw, scope, low=self.low, high=self.high, positive=self.positive, whole=self.whole)
            case Kind.SIGNAL:
                return read_signal(raw, scope)
            case Kind.DURATION:
                return read_duration(raw, scope, station=self.key == "te")
            case Kind.FAILURES:
                return read_failures(raw, scope)
            case Kind.MODES:
                return read_modes(raw, scope)
            case Kind.CHOICE:
                choice = str(raw).strip().casefold()
                if choice not in self.choices:
                    raise BadValue(f"{shown(raw)} is not a choice.{suggest(choice, self.choices)}")
                return choice
            case Kind.FLAG if not isinstance(raw, bool):
                raise BadValue(f"expected true or false, not {shown(raw)}.")
            case Kind.TEXT if not isinstance(raw, str):
                raise BadValue(f"expected text, not {shown(raw)}.")
        return raw
