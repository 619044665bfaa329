"""Values given as text on the command line: ``M1.te=90s``, ``Feed.rate=@arrivals.csv``, ``demand=6,8,10``."""

import re
from pathlib import Path
from typing import Any

from palette.parameters import Kind, Unit
from palette.values.errors import BadValue, shown
from palette.values.typed_durations import read_typed_duration
from palette.values.typed_input import read_typed, split_list
from solver.diagram.files.decoding import Notify
from solver.diagram.files.edited_json import parse
from solver.diagram.importing.choices import Choices
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError, Problem
from solver.diagram.targets import Target, find_target


def split_assignment(text: str) -> tuple[str, str]:
    """Split ``NAME=VALUE`` at its first sign, unless the name itself starts with one."""
    cut = text.find("=", 1)
    if cut < 0:
        raise InputError(f"{shown(text)} should have the form NAME=VALUE.")
    return text[:cut].strip(), text[cut + 1 :].strip()


def read_option(diagram: Diagram, name: str, text: str, notify: Notify, choices: Choices | None = None) -> Any:
    """Return the value, as a file would hold it, that ``text`` means for the target ``name``."""
    target = find_target(diagram, name)
    try:
        if text.startswith("@"):
            return _read_table(Path(text[1:]), target, diagram.time_unit, notify, choices or Choices())
        if re.match(r"\{|\[\s*[\d{\"]|(true|false|null)$", text):
            return parse(text)
        kind = target.field and target.field.kind
        if kind in (Kind.CHOICES, Kind.PRODUCTS):
            return names[0] if len(names := split_list(text)) == 1 else names
        if kind in (Kind.PRODUCT, Kind.TEXT):
            return text
        read = read_typed_duration if kind is Kind.DURATION else read_typed
        return read(text, target.unit, diagram.time_unit, diagram.parameters, target.takes_a_rate)
    except BadValue as error:
        raise InputError(Problem(str(error), target.block, ".".join(target.keys))) from None


def read_amount(diagram: Diagram, option: str, text: str, unit: Unit) -> float:
    try:
        amount = read_typed(text, unit, diagram.time_unit)
    except BadValue as error:
        raise InputError(f"{option}: {error}") from None
    if isinstance(amount, str):
        raise InputError(f"{option}: {shown(text)} is not a number.")
    return amount


def _read_table(path: Path, target: Target, time_unit: str, notify: Notify, choices: Choices) -> Any:
    """Read a schedule for a rate, a control or a count, and measured times for a duration."""
    from solver.diagram.importing.series.value import Wanted, series_of, value_of  # Only a table pays for these.
    from solver.diagram.importing.sheets.reading import read_grids

    is_schedule = target.parameter is not None and (target.parameter.kind is Kind.SIGNAL or target.parameter.stepped)
    wanted = Wanted(is_schedule, target.unit, time_unit, "".join(target.block[-1:]), target.keys[0])
    try:
        if not is_schedule and target.unit is not Unit.TIME:
            raise InputError("only a rate, a control, staffing or a duration can come from a table.")
        series = series_of(read_grids(path), choices, wanted)
        value = value_of(series, wanted)
    except InputError as error:
        raise BadValue(f"{path}: {error}") from None
    for note in series.notes:
        notify(wanted.assumption(note))
    return value
