"""Where a table's headings are, which way it runs, and which column gives each field."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from palette.values.errors import BadValue, shown, suggest
from solver.diagram.importing.choices import MAIN, NO_COLUMN, Choices, Question, column_reply
from solver.diagram.importing.sheets.grid import MAX_COLUMNS, Cell, Grid, Row, cell_text
from solver.diagram.importing.tables.fields import FIELDS, GUESS, SERIES_FIELDS, Claim, Column, claim
from solver.diagram.importing.tables.headings import Measure, chosen_unit, read_heading, unit_named
from solver.diagram.importing.tables.numbers import is_blank, is_numeric
from solver.diagram.importing.tables.vocabulary import Word, plain
from solver.diagram.problems import InputError

_SEARCHED_ROWS = 50
_SAMPLED_ROWS = 60


@dataclass(frozen=True)
class Layout:
    """How to read ``grid``, which is turned if the stations run across the page.

    ``header`` is the row of the headings, or the upper of two, and ``first`` is the index of the first row under them.
    ``guesses`` are the fields that rest on little. ``questions`` have to be settled before the table is read.
    """

    grid: Grid
    header: Row
    first: int
    columns: Sequence[Column]
    fields: Mapping[str, Column] = field(default_factory=dict)
    units: Mapping[str, Measure | None] = field(default_factory=dict)
    guesses: frozenset[str] = frozenset()
    questions: tuple[Question, ...] = ()

    @property
    def score(self) -> float:
        """How much this looks like a table of stations."""
        sure = self.fields.keys() - self.guesses
        whole = "time" in self.fields and "station" in self.fields
        timed = "time" in self.fields and self.fields["time"].measures("time", "rate")
        last = self.grid.rows[self.first - 1] if self.first else self.header
        has_two_rows = last is not self.header and not all(is_blank(c) or unit_named(str(c)) for c in last.cells)
        has_units = last is not self.header and not has_two_rows
        return (
            len(sure)
            + 0.3 * len(self.guesses)
            + 2 * whole
            + 0.5 * timed
            - 0.6 * self.grid.turned
            + 0.1 * (has_units - has_two_rows)
        )


def find_layout(grid: Grid, choices: Choices) -> Layout:
    """Take the reading that makes most sense of the headings, whatever titles stand above them."""
    ways = [False, True] if choices.across is None else [choices.across]
    candidates = [
        _assigned(Layout(turned, *found), choices, guessing=True)
        for turned in (grid.transposed() if across else grid for across in ways)
        for found in _headings(turned, choices.headings)
    ]
    best = max(candidates, key=lambda layout: layout.score, default=None)
    if best is None or (not best.fields and choices.headings is None):
        named = bool(grid.rows) and not any(map(is_numeric, grid.rows[0].cells))
        return _assigned(Layout(grid, *next(_headings(grid, grid.rows[0].number if named else 0))), choices)
    return _assigned(best, choices)


def _headings(grid: Grid, number: int | None) -> Iterator[tuple[Row, int, list[Column]]]:
    """Yield each way to take one row, or two, as the headings. Row 0 stands for none."""
    width = min(grid.width, MAX_COLUMNS)
    if number == 0:
        yield Row(0, ()), 0, columns_under([""] * width, grid, 0)
    for index, row in enumerate(grid.rows[:_SEARCHED_ROWS]):
        if number == row.number or (number is None and is_worded(row)):
            yield row, index + 1, columns_under([row[column] for column in range(width)], grid, index + 1)
            below = grid.rows[index + 1] if index + 2 < len(grid.rows) else None
            if below and not any(map(is_numeric, (*row.cells, *below.cells))):
                yield row, index + 2, columns_under(joined(row, below, width), grid, index + 2)


def is_worded(row: Row) -> bool:
    filled = [cell for cell in row.cells[:MAX_COLUMNS] if not is_blank(cell)]
    return 2 * sum(not is_numeric(cell) for cell in filled) > len(filled) or not any(map(is_numeric, filled[:2]))


def joined(upper: Row, lower: Row, width: int) -> list[Cell]:
    """Join two rows of headings. An upper one stands over the lower ones to its right, until the next."""
    texts: list[Cell] = []
    over = ""
    for column in range(width):
        own = "" if column in lower.merged or is_blank(lower[column]) else cell_text(lower[column])
        over = cell_text(upper[column]) or (over if own else "")
        above = read_heading(over)
        if unit_named(own) or own == "m":
            texts.append(f"{over} ({own.strip('()[]')})")
        elif own and upper[column] == "" and column and lower[column - 1] == "":
            texts.append(own)
        else:  # A heading for a group, such as "Reliability", adds only its unit unless it is understood.
            unit = f"({above.unit.text})" if above.measures("time", "rate", "percent") and above.unit else ""
            texts.append(f"{own} {over if not own or not above.strange else unit}".strip())
    return texts


def columns_under(headings: Sequence[Cell], grid: Grid, first: int) -> list[Column]:
    """A column's values are judged without the hidden rows, and those that only their label shows to be summaries."""
    rows = [row for row in grid.rows[first : first + _SAMPLED_ROWS] if not row.hidden and not _is_total(row)]
    return [Column(index, read_heading(text), [row[index] for row in rows]) for index, text in enumerate(headings)]


def _is_total(row: Row) -> bool:
    labels = (read_heading(cell) for cell in row.cells[:3] if isinstance(cell, str) and not is_numeric(cell))
    return any(
        label.has(Word.TOTAL, Word.MEAN, Word.TAKT, Word.DEMAND) and not label.strange and not label.has(Word.TRADE)
        for label in labels
    )


def find_column(text: str, columns: Sequence[Column], grid: Grid) -> Column:
    """Return the column with this letter or heading."""
    wanted = plain(text).strip()
    by_letter = [column for column in columns if grid.column_name(column.index).casefold() == wanted]
    headed = [column for column in columns if plain(column.heading.text) == wanted]
    begun = [column for column in columns if plain(column.heading.text).startswith(wanted)]
    if found := by_letter or headed or (begun if len(begun) == 1 else []):
        return found[0]
    raise InputError(f"the table has no column {shown(text)}.{suggest(text, (c.heading.text for c in columns))}")


def named_fields(chosen: Mapping[str, str], main: str) -> dict[str, str]:
    """Check the fields of the user's choices, and give the one that names none to ``main``."""
    for name in chosen.keys() - {MAIN, *FIELDS, *SERIES_FIELDS}:
        raise InputError(f"{shown(name)} is not something that a column gives.{suggest(name, FIELDS | SERIES_FIELDS)}")
    return {name or main: text for name, text in chosen.items()}


def unit_of(name: str, column: Column, chosen: Mapping[str, str]) -> Measure | None:
    try:
        return chosen_unit(chosen[name]) if name in chosen else column.heading.unit
    except BadValue as error:
        raise InputError(f"--unit: {error}") from None


def _assigned(layout: Layout, choices: Choices, guessing: bool = False) -> Layout:
    """Give each field its column. While ``guessing`` where the headings are, the user's columns play no part."""
    chosen = {} if guessing else named_fields(choices.columns, "time")
    chosen = {name: text for name, text in chosen.items() if name in FIELDS}
    fields = {
        name: find_column(text, layout.columns, layout.grid) for name, text in chosen.items() if text != NO_COLUMN
    }
    taken = {column.index for column in fields.values()} | layout.grid.hidden_columns
    free = [column for column in layout.columns if column.index not in taken and column.heading.text]
    claims: defaultdict[str, list[tuple[Claim, Column]]] = defaultdict(list)
    for column in free:
        if found := claim(column, layout.columns):
            claims[found.field].append((found, column))
    for rivals in claims.values():
        rivals.sort(key=lambda rival: (not rival[1].filled, rival[0].rank))
    _name_the_rows(claims, [column for column in layout.columns if column.index not in taken], "station" in fields)

    guesses, questions = set(), []
    for name, ((best, column), *others) in ((name, rivals) for name, rivals in claims.items() if rivals):
        if name not in chosen:
            fields[name] = column
            guesses |= {name} if best.rank >= GUESS else set()
            ties = [rival for found, rival in others if found.rank == best.rank and rival.filled]
            if best.doubtful or (ties and name not in ("station", "task", "step", "product", "takt")):
                questions.append(_which(name, [column, *ties], layout, choices))
    units = {} if guessing else named_fields(choices.units, "time")
    measures = {name: unit_of(name, column, units) for name, column in fields.items()}
    return replace(layout, fields=fields, units=measures, guesses=frozenset(guesses), questions=tuple(questions))


def _name_the_rows(claims: dict[str, list[tuple[Claim, Column]]], free: Sequence[Column], is_chosen: bool) -> None:
    """Fall back on step numbers, or on the first column of text, for names. A second column of names gives tasks."""
    names = claims["station"]
    if claims["product"]:  # A route goes from machine to machine, whatever its steps are called.
        names.sort(key=lambda rival: not rival[1].heading.has(Word.STATION, Word.MACHINE))
    if not is_chosen and claims["time"] and (not names or names[0][0].rank >= 50):
        claimed = {column.index for rivals in claims.values() for _, column in rivals}
        texts = [column for column in free if column.holds_text and column.index not in claimed]
        texts = [column for column in texts if not column.heading.has(Word.OTHER, Word.PEOPLE, Word.DATE)]
        if not names and texts:
            names.append((Claim("station", GUESS), texts[0]))
        elif not names and (fallback := claims["step"] or claims["product"]):
            names.append((Claim("station", GUESS * (fallback is claims["product"])), fallback.pop(0)[1]))
    claims["task"] = [(Claim("task"), column) for _, column in names[not is_chosen :] if column.holds_text]
    claims["task"].sort(key=lambda rival: not rival[1].heading.has(Word.TASK, Word.PROCESS))


def _which(name: str, columns: Sequence[Column], layout: Layout, choices: Choices) -> Question:
    grid, label = layout.grid, FIELDS[name].lower()
    replies = [column_reply(choices, name, grid.column_name(column.index), column.heading.text) for column in columns]
    where = f"{grid.place(layout.header, columns[-1].index)} ({columns[-1].heading.text})"
    if len(columns) > 1:
        first = f"{'row' if grid.turned else 'column'} {grid.column_name(columns[0].index)}"
        return Question(f"{where}: {first} also gives the {label}. Which is meant?", *replies[:4])
    if name == "availability":
        other = column_reply(choices, "mtbf", grid.column_name(columns[0].index), "The time between failures")
    else:
        other = column_reply(choices, name, NO_COLUMN, "No, leave it out")
    return Question(f"{where}: does this give the {label}?", replies[0]._replace(label=f"Yes, the {label}"), other)
