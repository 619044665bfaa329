"""Small helpers for the views of a study's answer."""

from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from gui.common.table import Cell, Table
from solver.export.numbers import figure
from solver.study.statistics.intervals import Estimate


def scrolled(view: QWidget) -> QScrollArea:
    """Return an area that a view fills, and that scrolls down if the view needs more room."""
    area = QScrollArea(widgetResizable=True)
    area.setWidget(view)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


def show_text_rows(table: Table, rows: Sequence[Sequence[str]]) -> None:
    """Show a table whose first row is its headings. A cell that starts with a number sorts by it."""
    table.set_rows(rows[0] if rows else [], [list(map(_cell, row)) for row in rows[1:]])


def estimate_cell(value: Estimate | None, factor: float, signed: bool = False) -> Cell:
    """Write a figure with its interval. Its unit goes in the heading."""
    if value is None:
        return Cell("")
    text = figure(factor * value.mean, value.half_width and factor * value.half_width, value.half_width is None)
    return Cell("+" * (signed and value.mean > 0) + text, value.mean)


def in_two_lines(heading: str) -> str:
    """Put a block's name above the rest of a heading, to keep its column narrow."""
    return heading.replace(": ", ":\n", 1)


def _cell(text: str) -> Cell:
    with suppress(ValueError):
        if (first := text.partition(" ")[0].rstrip("%").replace(",", ""))[-1:].isdigit():
            return Cell(text, float(first))
    return Cell(text)
