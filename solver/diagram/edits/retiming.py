"""Restating a diagram's times and rates in another unit, for pasting it into a diagram that uses that one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from palette.block_type import Role
from palette.parameters import UNLIMITED, Kind, Parameter, Unit
from palette.values.errors import BadValue
from palette.values.signals import LARGEST, Scope, read_number
from palette.values.typed_input import tidy
from palette.values.units import length_of
from solver.diagram.model import Block, Diagram, Sheet

_TIME_KEYS = ("mean", "low", "mode", "high", "values", "mtbf", "mttr", "next", "after", "repeat")
_POWERS = {Unit.TIME: 1, Unit.RATE: -1, Unit.PER_TIME: -1}


def in_time_unit(diagram: Diagram, unit: str) -> Diagram:
    """Convert every block's values, or raise ``BadValue`` if a unit or a value leaves any doubt.

    A formula with names, an atomic model and a chi-square time cannot be converted.
    """
    return replace(diagram, time_unit=unit, sheet=_sheet(diagram.sheet, length_of(diagram.time_unit, unit)))


def _sheet(sheet: Sheet, factor: float) -> Sheet:
    return replace(sheet, blocks=tuple(_block(block, factor) for block in sheet.blocks))


def _block(block: Block, factor: float) -> Block:
    if block.role is Role.ATOMIC:
        raise BadValue("an atomic model's lifetimes can be anything.")
    values = {key: _value(raw, block.kind.parameter(key), factor) for key, raw in block.values.items()}
    return replace(block, values=values, inside=block.inside and _sheet(block.inside, factor))


def _value(raw: Any, parameter: Parameter | None, factor: float) -> Any:
    if parameter is None or raw is None or str(raw).strip().casefold() == UNLIMITED:
        return raw
    if parameter.kind in (Kind.DURATION, Kind.FAILURES, Kind.MODES):
        return _times(raw, factor)
    own = factor ** _POWERS.get(parameter.unit, 0)
    if parameter.kind is Kind.SIGNAL and isinstance(raw, Mapping):
        rows = {key: _rows(raw[key], factor, own) for key in ("steps", "points") if key in raw}
        return _times(raw, factor) | rows
    return _scaled(raw, own) if parameter.kind is Kind.SIGNAL or parameter.unit in _POWERS else raw


def _rows(rows: Any, factor: float, own: float) -> list[list[float]]:
    if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) == 2 for row in rows):
        raise BadValue("the table is damaged.")
    return [[_scaled(time, factor), _scaled(value, own)] for time, value in rows]


def _times(raw: Any, factor: float) -> Any:
    if isinstance(raw, list):
        return [_times(item, factor) for item in raw]
    if not isinstance(raw, Mapping):
        return raw if raw is None else _scaled(raw, factor)
    if raw.get("dist") == "chi_square":
        raise BadValue("the mean of a chi-square time is also its shape.")
    return {key: _times(value, factor) if key in _TIME_KEYS else value for key, value in raw.items()}


def _scaled(raw: Any, factor: float) -> float:
    return tidy(read_number(raw, Scope(), low=-LARGEST) * factor)
