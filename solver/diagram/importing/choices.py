"""What the user has settled about how to read a table, and the questions that only they can settle."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from solver.diagram.problems import InputError

NO_COLUMN = "none"
MAIN = ""
"""The field of a ``--column`` or ``--unit`` that names none: the cycle time, or the values of a series."""


@dataclass(frozen=True)
class Choices:
    """Whatever is left out here is guessed. A column goes by its letter or its heading, and a row by its number.

    ``repeats`` says what consecutive rows of one station are: "add" or "separate". ``station`` picks from a file of
    several stations' measured times, and ``every`` is when a schedule starts again: "day", "week" or "never".
    """

    worksheet: str | None = None
    headings: int | None = None
    across: bool | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    keep_rows: frozenset[int] = frozenset()
    skip_rows: frozenset[int] = frozenset()
    repeats: str | None = None
    station: str | None = None
    every: str | None = None

    def with_column(self, name: str, column: str) -> "Choices":
        """A column gives one field, and brings its own unit."""
        others = {key: old for key, old in self.columns.items() if old != column or old == NO_COLUMN}
        units = {key: unit for key, unit in self.units.items() if key != name}
        return replace(self, columns=others | {name: column}, units=units)

    def with_unit(self, name: str, unit: str) -> "Choices":
        return replace(self, units={**self.units, name: unit})

    def with_row(self, number: int, kept: bool) -> "Choices":
        row = frozenset({number})
        if kept:
            return replace(self, keep_rows=self.keep_rows | row, skip_rows=self.skip_rows - row)
        return replace(self, keep_rows=self.keep_rows - row, skip_rows=self.skip_rows | row)


class Reply(NamedTuple):
    """One way to settle a question: its button in the window, its flag on the command line, and its effect."""

    label: str
    flag: str
    choices: Choices


class Question(InputError):
    """Two readings are likely, and would differ."""

    def __init__(self, text: str, *replies: Reply) -> None:
        self.text, self.replies = text, replies
        super().__init__(f"{text} Give {' or '.join(reply.flag for reply in replies)}.")


def column_reply(choices: Choices, name: str, letter: str, label: str) -> Reply:
    return Reply(label, f"--column {name}={letter}", choices.with_column(name, letter))


def unit_replies(choices: Choices, name: str, *units: str) -> list[Reply]:
    labels = (unit.replace("/", "Per ") if "/" in unit else f"In {unit}" for unit in units)
    return [
        Reply(label, f"--unit {name}={unit}", choices.with_unit(name, unit))
        for label, unit in zip(labels, units, strict=True)
    ]


def row_replies(choices: Choices, number: int, keep: str) -> list[Reply]:
    return [
        Reply("Leave it out", f"--skip-row {number}", choices.with_row(number, kept=False)),
        Reply(keep, f"--keep-row {number}", choices.with_row(number, kept=True)),
    ]
