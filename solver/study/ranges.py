"""The range over which a slider or a sweep moves a value, until the user gives another."""

import math
from collections.abc import Mapping
from contextlib import suppress

from palette.fields import PRODUCT
from palette.parameters import Kind, Parameter, Unit
from palette.settings import AUTO
from palette.values.errors import BadValue
from palette.values.formula import renamed
from palette.values.signals import LARGEST, Scope, read_number
from palette.values.typed_input import as_stored
from solver.diagram.edits.rewriting import Rewriter
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import Target, find_target, get_value
from solver.netlist.compiler import engine_of
from solver.netlist.reading import read_parameters
from solver.run.engines import TRAITS


def usual_range(target: Target, value: float | None, whole: bool) -> tuple[float, float]:
    """Return a range with the present value near its middle, and only values that make sense.

    ``value`` is infinite if it is unlimited, and None if it is no plain number.
    """
    parameter = target.parameter
    if value is None or value in (0, math.inf):
        high: float = 20 if target.unit in (Unit.PARTS, Unit.RATE) or whole else 1
    else:
        high = _rounded(2 * abs(value), 2)
    if whole:
        high = max(math.ceil(high), 5)
    if target.field is not None:
        high = min(high, as_stored(float(target.field.high)))
    if value is not None and value < 0:
        return -high, 0
    if parameter is not None and parameter.kind in (Kind.NUMBER, Kind.SIGNAL) and not parameter.positive:
        return as_stored(float(max(parameter.low, 0))), high
    if value == 0 or target.keys[-1] in ("cv", "station_cv", "speed"):
        return 0, high
    return (1 if whole else _rounded(high / 20, 1)), high


def range_of(diagram: Diagram, name: str) -> tuple[float, float]:
    """Return the range of a target's slider or, if it has none, the range that a new slider would get."""
    scope = Scope(read_parameters(diagram, []))
    for slider in diagram.sliders:
        if slider.get("set") == name:
            with suppress(BadValue):
                low, high = (read_number(slider.get(end), scope, low=-LARGEST) for end in ("low", "high"))
                return low, high
    try:
        target, value = find_target(diagram, name), None
        with suppress(BadValue):
            value = read_number(get_value(diagram, name), scope, low=-LARGEST)
    except InputError:  # Its block has been deleted since it was chosen.
        return 0, 1
    return usual_range(target, value, is_whole(diagram, target))


def is_whole(diagram: Diagram, target: Target) -> bool:
    """Say whether a target is a count. A diagram's parameter is one if any count is worked out from it."""
    counts = _Counts(diagram)
    if target.parameter is not None:
        return target.whole or (target.field is not None and counts.is_count(target.field))
    counts.sheet(diagram.sheet)
    for product in diagram.products:
        counts.record(product, PRODUCT)
    while more := {name for each in counts.names for name in _names_in(diagram.parameters.get(each))} - counts.names:
        counts.names |= more
    return target.keys[-1] in counts.names


class _Counts(Rewriter):
    """Gathers the names in the formulas of counts."""

    def __init__(self, diagram: Diagram) -> None:
        self.names: set[str] = set()
        self._whole_parts = has_whole_parts(diagram)

    def is_count(self, field: Parameter) -> bool:
        of_parts = field.unit is Unit.PARTS and field.key in ("capacity", "initial", "quantity", "group")
        return field.whole or field.key == "count" or (of_parts and self._whole_parts)

    def value(self, raw: object, field: Parameter) -> object:
        if self.is_count(field):
            steps = raw.get("steps") if isinstance(raw, Mapping) else None
            counts = [row[-1] for row in steps if isinstance(row, list) and row] if isinstance(steps, list) else [raw]
            self.names.update(name for count in counts for name in _names_in(count))
        return super().value(raw, field)


def _names_in(raw: object) -> list[str]:
    return names_in(raw) if isinstance(raw, str) else []


def has_whole_parts(diagram: Diagram) -> bool:
    """Say whether the diagram's engine may count whole parts. The diagram need not compile."""
    engine = engine_of(diagram)
    return engine == AUTO or TRAITS[engine].whole_parts


def names_in(formula: str) -> list[str]:
    """List the names that a formula uses."""
    names: list[str] = []

    def keep(name: str) -> str:
        names.append(name)
        return name

    renamed(formula, keep)
    return names


def _rounded(number: float, digits: int) -> float:
    return as_stored(float(f"{number:.{digits}g}"))
