"""The cells of a table whose layout is known, and which of its rows are stations."""

import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress

from palette.parameters import UNLIMITED, Unit
from palette.values.errors import BadValue, shown, some_of
from palette.values.typed_input import tidy
from palette.values.units import length_of
from solver.diagram.importing.choices import Choices, Question, column_reply, row_replies, unit_replies
from solver.diagram.importing.sheets.grid import UNCALCULATED, Cell, Row, cell_text
from solver.diagram.importing.tables.fields import FIELDS, SHARES, TIMES
from solver.diagram.importing.tables.headings import PERCENT, Measure, read_heading, unit_named
from solver.diagram.importing.tables.layout import Layout
from solver.diagram.importing.tables.numbers import (
    Numbers,
    at_cell,
    check_widths,
    is_blank,
    is_numeric,
    own_unit,
    rough_number,
    unit_in_cells,
)
from solver.diagram.importing.tables.summaries import Totals, hints_at_summary, says_summary, sums_the_rest
from solver.diagram.importing.tables.vocabulary import Word
from solver.diagram.problems import InputError

_ENDLESS = {UNLIMITED, "inf", "infinite", "infinity", "∞", "no limit"}
_LONGEST_CYCLE_IN_SECONDS = 600  # From a rate. Longer ones are stated in minutes.
_LABELS = ("station", "task", "product", "step")


class Table:
    """``rows`` are those that hold data, and ``left_out`` the others, with their labels. What is assumed goes into
    ``notes``. With no ``time_unit``, the table takes that of its cycle times."""

    def __init__(self, layout: Layout, choices: Choices, notes: list[str], time_unit: str | None = None) -> None:
        self.layout, self.choices, self.notes, self.grid = layout, choices, notes, layout.grid
        if layout.questions:
            raise layout.questions[0]
        notes += self.grid.remarks
        self.left_out: dict[Row, str] = {}
        body = self.grid.rows[layout.first :]
        if layout.header.cells:
            check_widths(self.grid, layout.header, body)
        self.rows = list(self._data_rows(body))
        if not self.rows:
            raise InputError("the table has a header, but no stations under it.")
        self._units = {field: self._unit(field) for field in layout.fields}
        numeric = [column.index for field, column in layout.fields.items() if field not in _LABELS]
        self.numbers = Numbers(self.grid, self.grid.mark(self.rows, numeric), time_unit or self._time_unit())
        self._say_what_is_left_out()

    def has(self, field: str) -> bool:
        return field in self.layout.fields

    def heading(self, field: str) -> str:
        return shown(self.layout.fields[field].heading.text or FIELDS[field])

    def cell(self, row: Row, field: str) -> Cell:
        return row[self.layout.fields[field].index] if self.has(field) else ""

    def text(self, row: Row, field: str) -> str:
        return "" if self.cell(row, field) == UNCALCULATED else cell_text(self.cell(row, field))

    def at(self, row: Row, field: str) -> AbstractContextManager[None]:
        column = self.layout.fields[field]
        return at_cell(self.grid, row, column.index, column.heading.text)

    def place(self, row: Row, field: str) -> str:
        return self.grid.place(row, self.layout.fields[field].index)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def cycle_time(self, row: Row) -> float:
        """Return a row's time for one part, which may be given as a rate."""
        cell, unit = self.cell(row, "time"), self.unit(row, "time")
        with self.at(row, "time"):
            if (rated := self.numbers.split(cell, unit)[1]) and rated.kind == "rate":
                self.note(f"{self.heading('time')} is a rate, and is read as that of one machine.")
                self.note_calendar(rated)
                rate = self.numbers.split(cell, unit)[0]
                time = self.numbers.read(1 / rate, Unit.TIME, rated._replace(kind="time")) if rate else 0.0
            else:
                time = self._number(row, "time")
                if (parts := self.optional(row, "per_cycle") or 1) != 1:
                    self.note(f"A cycle time is divided by {self.heading('per_cycle')}, to give the time of one part.")
                    time = tidy(time / parts)
            if not 1e-12 < time < 1e12:
                raise BadValue(f"a cycle time must be more than 0, and within reason, not {time:g}.")
        return time

    def optional(self, row: Row, field: str) -> float | None:
        """Return a cell's number, or None if it is blank. A share is a fraction, and a time in the diagram's unit."""
        cell = self.cell(row, field)
        if field.startswith("buffer") and cell_text(cell).casefold() == "none":
            with self.at(row, field):
                raise BadValue('"none" could mean no space or no limit. Write 0, or leave the cell empty.')
        if is_blank(cell) or (field.startswith("buffer") and cell_text(cell).casefold() in _ENDLESS):
            return None
        with self.at(row, field):
            number = self._number(row, field)
            if field in SHARES and number > 1:
                raise BadValue(f"a share cannot be more than 100%, and this is {number:.0%}.")
        return number

    def unit(self, row: Row, field: str) -> Measure | None:
        """A time with no unit has that of the row, or else that of the cycle time."""
        unit, of_row = self._units[field], unit_named(self.text(row, "unit"))
        if of_row and field in ("time", "sd", "takt") and not (unit and unit.kind in ("time", "rate")):
            return of_row
        return unit

    def note_calendar(self, unit: Measure) -> None:
        spans = {"shift": "A shift is taken as 8 hours", "month": "A month is 30 days", "year": "A year is 365 days"}
        spans |= {"day": "A day is taken as 24 working hours", "week": "A week is taken as 7 days of 24 hours"}
        if span := spans.get(unit.text.lstrip("/ 0123456789")):
            self.note(f"{span}. A run counts working time.")

    def _number(self, row: Row, field: str) -> float:
        cell, unit = self.cell(row, field), self.unit(row, field)
        if field in TIMES and not unit and cell_text(cell).count(":") == 1 and not self._units.get("time"):
            text = f"{self.place(row, field)}: {shown(cell)} could be minutes or hours."
            raise Question(text, *unit_replies(self.choices, field, "min", "h"))
        return self.numbers.read(cell, Unit.TIME if field in TIMES else Unit.NONE, unit)

    def _unit(self, field: str) -> Measure | None:
        column, unit = self.layout.fields[field], self.layout.units[field]
        cells = [row[column.index] for row in self.rows if not is_blank(row[column.index])]
        bare = [number for cell in cells if not own_unit(cell) and (number := rough_number(cell)) is not None]
        with at_cell(self.grid, self.layout.header, column.index, column.heading.text):
            if unit and unit.kind == "unknown" and field in TIMES and bare:
                length_of(unit.text, "s")
            if unit and field in ("machines", "buffer", "buffer_before") and unit.kind in ("time", "rate", "percent"):
                raise BadValue(f"this column cannot be measured in {unit.text}.")
        if field in SHARES and any(bare) and field not in self.choices.units:
            return self._scale_of_shares(field, unit, max(bare))
        if field == "time" and bare and not (unit and unit.kind in ("time", "rate")) and not self.has("unit"):
            if column.heading.has(Word.RATE) and not column.heading.has(Word.TIME, Word.CYCLE):
                text = f"{self.place(self.layout.header, field)} ({column.heading.text}): this rate has no unit."
                raise Question(text, *unit_replies(self.choices, field, "/h", "/min", "/shift"))
            marked = set(filter(None, map(own_unit, cells)))  # As when only the first cell says "20 s".
            unit = marked.pop() if len(marked) == 1 else None
        return None if unit and unit.kind in ("unknown", "pieces") else unit

    def _scale_of_shares(self, field: str, unit: Measure | None, most: float) -> Measure | None:
        """No availability is under 1%, but scrap can be."""
        if most > 1 or (unit == PERCENT and field in ("scrap", "downtime")):
            if unit != PERCENT:
                self.note(f"{self.heading(field)} is read as a percentage.")
            return PERCENT
        if field in ("scrap", "downtime"):
            if most >= 0.5:
                self.note(f"{self.heading(field)} is read as a percentage.")
                return PERCENT
            self.note(f"{self.heading(field)} is read as a fraction, so {most:g} is {100 * most:g}%.")
        return None

    def _time_unit(self) -> str:
        units = {
            field: self.unit(self.rows[0], field) or unit_in_cells(self.cell(row, field) for row in self.rows)
            for field in TIMES
            if self.has(field)
        }
        if (unit := units["time"]) and unit.kind == "rate":
            slowest = min(filter(None, (rough_number(self.cell(row, "time")) for row in self.rows)), default=1.0)
            return "s" if unit.seconds / slowest <= _LONGEST_CYCLE_IN_SECONDS else "min"
        if unit and unit.kind == "time":
            return unit.base
        if {other.base for other in units.values() if other} - {"min"}:
            column = self.layout.fields["time"]
            text = f"{self.place(self.layout.header, 'time')} ({column.heading.text}): the other times have a unit, "
            raise Question(f"{text}so this column needs one too.", *unit_replies(self.choices, "time", "s", "min", "h"))
        self.note('The cycle time has no unit, so it is read as minutes. For seconds, head it "Cycle time (s)".')
        return "min"

    def _label(self, row: Row) -> str:
        """A summary's label may stand in any column before the numbers."""
        texts = (cell for cell in row.cells if isinstance(cell, str) and not is_blank(cell) and not is_numeric(cell))
        return self.text(row, "station") or self.text(row, "product") or next(texts, "")

    def _data_rows(self, body: tuple[Row, ...]) -> Iterator[Row]:
        timed = self.layout.fields.get("time")
        totals = Totals(timed.index if timed else 0)
        numbered = [row for row in body if timed and is_numeric(row[timed.index]) and not self._is_labelled(row)]
        for row in body:
            reason = None
            if row.number in self.choices.skip_rows:
                reason = "as asked"
            elif row.number not in self.choices.keep_rows:
                reason = "as it is hidden" if row.hidden else self._not_a_station(row, totals, numbered)
            if reason is None:
                totals.add(row)
                yield row
            else:
                totals.start_group()
                self.left_out[row] = reason

    def _is_labelled(self, row: Row) -> bool:
        labels = [self._label(row), self.text(row, "task"), self.text(row, "step")]
        return any(says_summary(label) for label in labels)

    def _not_a_station(self, row: Row, totals: Totals, numbered: list[Row]) -> str | None:
        label, time = self._label(row), self.cell(row, "time")
        if self._is_labelled(row) or (self.has("time") and self.layout.fields["time"].index in row.summing):
            return "as it is a summary"
        if not self.has("time"):
            return None
        if cell_text(time) and cell_text(time) == cell_text(self.cell(self.layout.header, "time")):
            return "as it repeats the headings"
        words = read_heading(label)
        is_stock = words.has(Word.WAIT, Word.BUFFER) and words.only(Word.WAIT, Word.BUFFER, Word.TIME)
        if not is_numeric(time):
            return "as it has no time" if is_blank(time) and (is_stock or self._is_remark(row, numbered)) else None
        if is_stock:
            text = f"{self.place(row, 'station')}: is {shown(label)} a station, or time spent waiting?"
            raise Question(text, *row_replies(self.choices, row.number, "It is a station"))
        return "as it sums up the others" if self._is_sum(row, totals, numbered) else None

    def _is_remark(self, row: Row, numbered: list[Row]) -> bool:
        """A lone text is a title or a footnote, unless it stands where a station with no time could."""
        filled = [column for column, cell in enumerate(row.cells) if not is_blank(cell)]
        if any(column.index in filled for field, column in self.layout.fields.items() if field not in _LABELS):
            return False
        label = self._label(row)
        apart = bool(numbered) and row.number > numbered[-1].number + 1
        worded = len(label.split()) > 3 or re.search(r"^[*#-]|:", label) or read_heading(label).has(Word.OTHER)
        if apart or worded or not self.text(row, "station") or read_heading(label).has(Word.LINE, Word.AREA):
            return True
        text = f"{self.place(row, 'time')}: the cell is empty. Is {shown(label)} a title, and no station?"
        raise Question(text, row_replies(self.choices, row.number, "")[0])

    def _is_sum(self, row: Row, totals: Totals, numbered: list[Row]) -> bool:
        """A few stations often add up to another by chance, so the row's label and its place count too."""
        label, is_last = read_heading(self._label(row)), bool(numbered) and row is numbered[-1]
        addends = totals.addends(row)
        if numbered and row is numbered[0]:
            addends = sums_the_rest(row, numbered[1:], self.layout.fields["time"].index)
        if not label.text:
            return addends > 1 or totals.is_mean(row)
        if hints_at_summary(label) and (addends > 1 or (label.has(Word.MEAN) and totals.is_mean(row))):
            return True
        if label.has(Word.TOTAL) and not label.has(Word.TRADE):
            text = f"{self.place(row, 'station')}: is {shown(label.text)} a station, or a total?"
            raise Question(text, *row_replies(self.choices, row.number, "It is a station"))
        if addends < 2 or label.has(Word.TRADE) or is_numeric(label.text):
            return False
        others = [column.index for column in self.layout.columns if column.index != self.layout.fields["time"].index]
        usual = [at for at in others if all(not is_blank(other[at]) for other in numbered if other is not row)]
        if any(is_blank(row[at]) for at in usual):
            return True
        counted = [at for at in usual if is_numeric(row[at])]
        rest = [other for other in numbered if other is not row]
        if counted:
            return all(sums_the_rest(row, rest, at) for at in counted)
        if addends > 2 and (is_last or row is numbered[0]):
            return True
        if addends > 2 or is_last:
            self.note(f"{shown(label.text)} takes as long as the rows above it together, but is read as a station.")
        return False

    def _say_what_is_left_out(self) -> None:
        for reason in dict.fromkeys(self.left_out.values()):
            labels = [self._label(row) for row, why in self.left_out.items() if why == reason]
            names = some_of([shown(label) if label else "with no name" for label in labels], most=8)
            plural = reason.replace("it is a summary", "they are summaries").replace("it is", "they are")
            plural = plural.replace("it has", "they have").replace("it repeats", "they repeat")
            one, many = f"row {names} is left out, {reason}", f"rows {names} are left out, {plural}"
            self.note(f"The {one if len(labels) == 1 else many.replace('it sums', 'they sum')}.")
        used = {column.index for column in self.layout.fields.values()}
        unused = [c for c in self.layout.columns if c.index not in used and any(r[c.index] != "" for r in self.rows)]
        if unused:
            names = some_of([shown(c.heading.text) if c.heading.text else "one with no heading" for c in unused], 12)
            self.note(f"The column {names} is not used." if len(unused) == 1 else f"The columns {names} are not used.")
        for field in sorted(self.layout.guesses & self.layout.fields.keys()):
            people = field == "machines" and self.layout.fields[field].heading.has(Word.PEOPLE)
            meaning = "machines side by side, one for each person" if people else f"the {FIELDS[field].lower()}"
            self.note(f"{self.heading(field)} is read as {meaning}.")


def require(layout: Layout, choices: Choices, *fields: str) -> None:
    """Refuse a table that lacks one of these fields, offering the columns that might give it."""
    for field in (field for field in fields if field not in layout.fields):
        found = ", ".join(shown(column.heading.text) for column in layout.columns[:12] if column.heading.text)
        where = f" Row {layout.header.number} has {found}." if found and not layout.grid.turned else ""
        takt = " Takt is a target, and no cycle time." * (field == "time" and "takt" in layout.fields)
        text = f'the table needs a column headed "{FIELDS[field]}".{where}{takt}'
        with suppress(StopIteration):
            column = next(c for c in layout.columns if c.filled and c.holds_text == (field != "time"))
            name = layout.grid.column_name(column.index)
            raise Question(text, column_reply(choices, field, name, f"Use {column.heading.text or name}"))
        raise InputError(text)
