"""One value in a few characters, for a label. It may be wrong: nothing here checks it."""

import re
from collections.abc import Iterable, Mapping

from palette.values.errors import BadValue
from palette.values.signals import read_formula
from palette.values.units import rate_unit
from solver.diagram.model import Diagram

_FRACTION = re.compile(r"[0-9]+/[0-9]+")  # It says more than its decimals.
_MOST_PARAMETERS = 6  # A formula that goes through more is shown as it is written.


def brief(number: float) -> str:
    """Write a number in about three figures, with no exponent unless it is huge or tiny."""
    return f"{number:,.0f}" if 999.5 <= abs(number) < 1e9 else f"{number:.3g}"


def rate_words(rate: float, time_unit: str, usual: float | None = None) -> str:
    """Write a rate in the unit that suits it, or that suits its ``usual`` size, so that the unit does not flicker."""
    factor, unit = rate_unit(usual or rate, time_unit)
    return f"{brief(rate * factor)}/{unit}"


def counted(count: object, noun: str) -> str:
    return f"{count} {noun}{'s' * (str(count) != '1')}"


def by_product(raw: object) -> list[object] | None:
    """Return each product's entry, or None if the value is the same for all."""
    entries = raw.get("by_product") if isinstance(raw, Mapping) else None
    return list(entries.values()) if isinstance(entries, Mapping) else None


class Words:
    """Writes values as the file has them, but a formula of parameters as the number that it comes to."""

    def __init__(self, diagram: Diagram) -> None:
        self.parameters, self.unit = diagram.parameters, diagram.time_unit
        self._known: dict[str, float | None] = {}

    def number(self, raw: object) -> float | None:
        try:
            value = read_formula(raw, self._parameter)
        except BadValue:
            return None
        return value if isinstance(value, float) else None

    def _parameter(self, name: str) -> float:
        if name not in self._known and len(self._known) < _MOST_PARAMETERS:
            self._known[name] = None  # So that a formula that leads back to it ends here.
            self._known[name] = self.number(self.parameters.get(name))
        if (value := self._known.get(name)) is None:
            raise BadValue(name)
        return value

    def plain(self, raw: object) -> str:
        if (number := self.number(raw)) is not None and not (isinstance(raw, str) and _FRACTION.fullmatch(raw)):
            return f"{number:.4g}" if abs(number) < 1000 else brief(number)
        return raw.strip() if isinstance(raw, str) else "?"

    def mean(self, raw: object) -> float | None:
        """Return a number, or the mean that a distribution states."""
        if not isinstance(raw, Mapping):
            return self.number(raw)
        return None if raw.get("shift") else self.number(raw.get("mean"))

    def span(self, raws: Iterable[object]) -> str:
        """Write the least and the greatest of some numbers or means, or nothing if any is neither."""
        found = list(map(self.mean, raws))
        numbers = [number for number in found if number is not None]
        if not numbers or len(numbers) < len(found):
            return ""
        return "–".join(dict.fromkeys(map(self.plain, (min(numbers), max(numbers)))))

    def count(self, raw: object) -> str:
        """Write a number of machines or operators, which may be a table of steps."""
        steps = raw.get("steps") if isinstance(raw, Mapping) else None
        if not isinstance(steps, list):
            return self.plain(raw)
        return self.span(step[-1] if isinstance(step, list) and step else None for step in steps) or "?"

    def rate(self, raw: object) -> str:
        if isinstance(raw, Mapping):
            return "schedule"
        number = self.number(raw)
        if number is None:
            return self.plain(raw)
        factor, unit = rate_unit(number, self.unit)
        return f"{self.plain(number * factor)}/{unit}"

    def duration(self, raw: object, added: str = "") -> str:
        if (entries := by_product(raw)) is not None:
            if not (amount := self.span(entries)):
                return "by product"
        elif not isinstance(raw, Mapping):
            amount = self.plain(raw)
        elif "mean" in raw:
            amount = self.plain(raw["mean"])
        elif "low" in raw:
            amount = f"{self.plain(raw['low'])}–{self.plain(raw.get('high'))}"
        else:
            return "measured"
        return f"{amount}{added} {self.unit}"

    def spread(self, raw: object) -> str:
        if not isinstance(raw, Mapping) or raw.get("dist") == "empirical":
            return ""
        if (cv := raw.get("cv", raw.get("station_cv"))) is not None:
            return f"cv {self.plain(cv)}"
        if "sd" in raw:
            return f"sd {self.plain(raw['sd'])}"
        if "phases" in raw:
            return f"Erlang {self.plain(raw['phases'])}"
        return str(raw.get("dist", "")).replace("_", "-")
