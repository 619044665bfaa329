"""The values at which a slider stops."""

import math
from dataclasses import dataclass

from gui.forms.entries import plain
from palette.values.errors import BadValue
from palette.values.signals import LARGEST


@dataclass(frozen=True)
class Scale:
    """The stops of a slider: both its ends, and round numbers between them."""

    low: float
    high: float
    step: float

    @classmethod
    def between(cls, low: float, high: float, whole: bool) -> "Scale":
        if whole:
            low, high = math.ceil(low), math.floor(high)
        if not high - low > 1e-9 * abs(high) + 1 / LARGEST:
            raise BadValue("the right end must be above the left.")
        rough = (high - low) / 100
        power = 10.0 ** math.floor(math.log10(rough) + 1e-9)
        step = max(power * factor for factor in (1, 2, 5) if power * factor <= rough * (1 + 1e-6))
        return cls(low, high, max(step, 1.0) if whole else step)

    @property
    def _first(self) -> int:
        return math.floor(self.low / self.step + 1e-6)

    @property
    def last_stop(self) -> int:
        return math.ceil(self.high / self.step - 1e-6) - self._first

    def value(self, stop: int) -> float:
        return plain(min(max((self._first + stop) * self.step, self.low), self.high), 14)

    def stop(self, value: float) -> int:
        if not self.low < value < self.high:
            return 0 if value <= self.low else self.last_stop
        return round(value / self.step) - self._first
