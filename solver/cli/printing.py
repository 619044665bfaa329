"""Prints sentences, notes and tables. All text goes through ``Text``, so a name is never taken for markup."""

import re
import sys
from collections.abc import Iterable, Sequence
from functools import singledispatch

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from solver.engine.notes import Note

_UNWRAPPED = 10_000


@singledispatch
def show(answer: object) -> None:
    """Print a result or a study as tables."""
    raise TypeError(type(answer))


def _plain(text: str, style: str = "") -> Text:
    return Text(re.sub("[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text), style)


def say(text: str, style: str = "") -> None:
    Console().print(_plain(text, style), soft_wrap=True)


def print_notes(notes: Iterable[Note], prefix: str = "") -> None:
    for note in notes:
        say(f"Note: {prefix}{note}", "bold yellow" if note.is_warning else "")


def print_table(rows: Sequence[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, heading in enumerate(rows[0]):
        table.add_column(_plain(heading), justify="right" if place else "left", overflow="fold")
    for row in rows[1:]:
        table.add_row(*map(_plain, row))
    console = Console(width=None if sys.stdout.isatty() else _UNWRAPPED)
    console.print()
    console.print(table)
