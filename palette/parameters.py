"""Parameters as blocks declare them. Forms, tooltips, checks and the reference all come from these."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

from palette.values.arrivals import read_mix, read_orders, read_products
from palette.values.by_product import is_by_product, read_by_product, read_product
from palette.values.cycle import read_batch, read_changeovers
from palette.values.distributions import read_duration
from palette.values.errors import BadValue, flag, listed, shown, suggest
from palette.values.modes import read_failures, read_modes
from palette.values.signals import LARGEST, Scope, read_counts, read_number, read_signal

UNLIMITED = "unlimited"


class Kind(Enum):
    NUMBER = auto()  # A number, or a formula of parameters.
    SIGNAL = auto()  # A number, a table, or a formula that may use the time and levels.
    DURATION = auto()  # A number, a formula of parameters, or a distribution.
    CHOICE = auto()
    FLAG = auto()
    TEXT = auto()
    CHOICES = auto()  # One of ``choices``, or a list of them.
    PRODUCT = auto()
    PRODUCTS = auto()  # A list of products.
    MIX = auto()
    ORDERS = auto()
    CHANGEOVERS = auto()
    BATCH = auto()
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
    reads as infinity, and each of ``words`` reads as itself. A ``stepped`` number may be a table of steps, and a
    value ``by_product`` may differ from product to product. A form folds each ``section`` away until it is wanted.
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
    words: tuple[str, ...] = ()
    stepped: bool = False
    by_product: bool = False
    section: str = ""

    @cached_property
    def default_meaning(self) -> Any:
        """What is read where no value is given. Most values are left out, so it is worked out once."""
        return self.read(None, Scope())

    def read(self, raw: object, scope: Scope) -> Any:
        """Return what ``raw`` means, or raise ``BadValue``."""
        raw = self.default if raw is None else raw
        if raw is None:
            if self.required and not (self.by_product and scope.products):  # Routes may give the times.
                raise BadValue("a value is needed.")
            return None
        word = raw.strip().casefold() if isinstance(raw, str) else None
        if self.unlimited and word == UNLIMITED:
            return math.inf
        if word in self.words:
            return word
        if self.by_product and is_by_product(raw):
            return read_by_product(raw, scope, lambda entry: self._read_one(entry, scope))
        return self._read_one(raw, scope)

    def _read_one(self, raw: object, scope: Scope) -> Any:
        match self.kind:
            case Kind.NUMBER if self.stepped and isinstance(raw, Mapping):
                return read_counts(raw, scope, self.high)
            case Kind.NUMBER:
                return read_number(raw, scope, low=self.low, high=self.high, positive=self.positive, whole=self.whole)
            case Kind.DURATION:
                return read_duration(raw, scope, station=self.key == "te")
            case Kind.CHOICE:
                return self._choice(raw)
            case Kind.CHOICES:
                if not (entries := [raw] if isinstance(raw, str) else listed(raw, "choices")):
                    raise BadValue(f"the list is empty.{suggest('', self.choices)}")
                return tuple(dict.fromkeys(map(self._choice, entries)))
            case Kind.FLAG:
                return flag(raw)
            case Kind.TEXT if not isinstance(raw, str):
                raise BadValue(f"expected text, not {shown(raw)}.")
        return _READERS[self.kind](raw, scope) if self.kind in _READERS else raw

    def _choice(self, raw: object) -> str:
        choice = str(raw).strip().casefold()
        if choice not in self.choices:
            raise BadValue(f"{shown(raw)} is not a choice.{suggest(choice, self.choices)}")
        return choice


_READERS: dict[Kind, Callable[[object, Scope], object]] = {
    Kind.SIGNAL: read_signal,
    Kind.PRODUCT: read_product,
    Kind.PRODUCTS: read_products,
    Kind.MIX: read_mix,
    Kind.ORDERS: read_orders,
    Kind.CHANGEOVERS: read_changeovers,
    Kind.BATCH: read_batch,
    Kind.FAILURES: read_failures,
    Kind.MODES: read_modes,
}
