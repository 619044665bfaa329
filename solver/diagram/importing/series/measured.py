"""Measured times: a column of durations, start and end stamps, or the gaps between arrivals' stamps."""

from dataclasses import replace
from itertools import pairwise

from palette.parameters import Unit
from palette.values.errors import BadValue, shown
from palette.values.typed_input import tidy
from palette.values.units import length_of
from solver.diagram.importing.choices import Question, Reply, column_reply
from solver.diagram.importing.series.columns import Series, is_data
from solver.diagram.importing.series.moments import DAY, has_day_first, is_moment, read_moment
from solver.diagram.importing.sheets.grid import Row, cell_text
from solver.diagram.importing.tables.fields import Column
from solver.diagram.importing.tables.headings import read_heading
from solver.diagram.importing.tables.numbers import Numbers, at_cell, is_blank
from solver.diagram.importing.tables.summaries import Totals
from solver.diagram.importing.tables.vocabulary import Word, plain
from solver.diagram.problems import InputError

_NO_MEASUREMENT = (
    Word.NUMBER,
    Word.COUNT,
    Word.DATE,
    Word.PRODUCT,
    Word.PEOPLE,
    Word.WAIT,
    Word.LEAD,
    Word.SETUP,
    Word.TAKT,
)
_DERIVED = (Word.MEAN, Word.EXTREME, Word.SD, Word.CV, Word.TOTAL, Word.TARGET)


def measured_times(series: Series, time_unit: str, block: str = "", are_gaps: bool = False) -> list[float]:
    """Return the times in the diagram's unit. ``block`` picks from several stations, unless the user has.

    If they ``are_gaps`` between arrivals, a column of stamps gives them too.
    """
    rows, is_one_station = _rows_of_station(series, block)
    chosen, start, end = series.chosen("values"), _stamps(series, "start", Word.START), _stamps(series, "end", Word.END)
    arrivals = (start or _arrival_stamps(series)) if chosen is None else None
    if arrivals and (are_gaps or (not end and not _candidates(series, [arrivals]))):
        series.used["start"] = [arrivals]
        times = _gaps(series, rows, arrivals, time_unit)
    elif start and end and chosen is None:
        series.used.update(start=[start], end=[end])
        times = _spans(series, rows, start, end, time_unit)
    else:
        columns = series.used["values"] = [chosen] if chosen else _likeliest(series, block, is_one_station)
        times = [time for column in columns for time in _durations(series, rows, column, time_unit)]
    if not times:
        raise InputError("the column has no times.")
    return times


def stations_in(series: Series) -> tuple[Column | None, list[str]]:
    """Return the column that says where each time was measured, and its stations."""
    named = series.headed(Word.STATION, Word.PROCESS, Word.MACHINE, Word.TASK)
    grouping = (c for c in named if not c.heading.has(Word.TIME) and not c.measures("time") and not c.counts_rows)
    column = series.chosen("station") or next(grouping, None)
    names = (cell_text(row[column.index]) for row in series.rows) if column else ()
    return column, list(dict.fromkeys(filter(None, names)))


def _rows_of_station(series: Series, block: str) -> tuple[list[Row], bool]:
    column, stations = stations_in(series)
    if column is None or len(stations) < 2:
        return list(series.rows), column is not None
    wanted = plain(series.choices.station or block)
    if (station := next((name for name in stations if plain(name) == wanted), None)) is None:
        replies = (Reply(name, f"--station {shown(name)}", replace(series.choices, station=name)) for name in stations)
        raise Question(f"{series.place(column)}: the times are those of several stations. Which?", *list(replies)[:6])
    series.notes.append(f"Only the rows of {shown(station)} are read.")
    rows, current = [], ""
    for row in series.rows:
        current = cell_text(row[column.index]) or current
        rows += [row] * (current == station)
    return rows, True


def _stamps(series: Series, field: str, word: Word) -> Column | None:
    headed = (column for column in series.headed(word) if is_data(column.filled[0]))
    return None if series.is_ruled_out(field) else series.chosen(field) or next(headed, None)


def _arrival_stamps(series: Series) -> Column | None:
    """Find a column of clock times that rise, and that its heading or its dates show to be no durations."""
    for column in (column for column in series.columns if len(column.filled) > 1):
        if all(map(is_moment, column.filled)) and not column.heading.measures("time"):
            moments = [moment for cell in column.filled if (moment := read_moment(cell, has_day_first([cell])))]
            dated = any(moment.day is not None and moment.seconds for moment in moments)
            rising = all(a.seconds <= b.seconds for a, b in pairwise(moments)) and moments[0].seconds >= 3600
            if dated or column.heading.has(Word.ARRIVALS, Word.CLOCK) or (rising and len(moments) > 4):
                return column
    return None


def _candidates(series: Series, stamps: list[Column]) -> list[Column]:
    def is_id(column: Column) -> bool:
        steps = {after - before for before, after in pairwise(column.numbers)}
        counts = column.counts_rows and (
            column.numbers[0] > 999 or (len(steps) == 1 and column.numbers[0] in (0, 1, 10))
        )
        headed = column.heading.has(*_NO_MEASUREMENT, Word.STATION, Word.MACHINE) and not column.heading.has(Word.TIME)
        return not column.measures("time") and (headed or (counts and not column.heading.has(Word.TIME, Word.CYCLE)))

    numeric = [c for c in series.columns if c.numbers and not c.holds_text and c not in stamps]
    return [c for c in numeric if not is_id(c) and not c.measures("rate", "percent") and not c.heading.has(Word.DATE)]


def _likeliest(series: Series, block: str, is_one_station: bool) -> list[Column]:
    columns = _candidates(series, [])
    if not columns:
        raise InputError("no column holds measured times. Name one with --column values=B.")

    def rank(column: Column) -> tuple[bool, bool, bool]:
        heading = column.heading
        timed = column.measures("time") or heading.has(Word.TIME, Word.CYCLE)
        return not heading.has(*_DERIVED, *_NO_MEASUREMENT[5:]), timed, heading.has(Word.CYCLE, Word.WORK, Word.PROCESS)

    wanted = plain(series.choices.station or block)
    named = [c for c in columns if wanted and wanted in (plain(c.heading.text), *plain(c.heading.text).split(" (")[:1])]
    best = named or [column for column in columns if rank(column) == max(map(rank, columns))]
    stems = {"".join(sign for sign in column.heading.text if not sign.isdigit()) for column in best}
    if best[1:] and not (len(stems) == 1 and (is_one_station or read_heading(stems.pop()).has(Word.OTHER, Word.CYCLE))):
        replies = (
            column_reply(series.choices, "values", series.grid.column_name(c.index), series.name(c)) for c in best
        )
        raise Question(f"{series.place(best[1])}: several columns could hold the times. Which?", *list(replies)[:6])
    if len([column for column in series.columns if column.numbers]) > 1:
        series.notes.append(f"The times are read from {', '.join(map(series.name, best))}.")
    return best


def _durations(series: Series, rows: list[Row], column: Column, time_unit: str) -> list[float]:
    numbers, unit = (
        Numbers(series.grid, series.grid.mark(rows, [column.index]), time_unit),
        series.unit("values", column),
    )
    if unit is None and not column.measures("time"):
        series.notes.append(f"The times have no unit, so they are read in {time_unit}.")
    filled = [row for row in rows if not is_blank(row[column.index])]
    if len(filled) < len(rows):
        series.notes.append(f"{len(rows) - len(filled):,} of the {len(rows):,} rows have no time, and are passed over.")
    times = []
    for row in _without_sums(series, filled, column):
        with at_cell(series.grid, row, column.index, column.heading.text):
            times.append(numbers.read(row[column.index], Unit.TIME, unit))
    return times


def _without_sums(series: Series, rows: list[Row], column: Column) -> list[Row]:
    """Leave out a row that adds up those above it, or that is their mean and stands apart from them."""
    totals = Totals(column.index)
    kept: list[Row] = []
    for row in rows:
        usual = [at for at, cell in enumerate(kept[0].cells) if is_data(cell) and at != column.index] if kept else []
        unlike = any(not is_data(row[at]) for at in usual)
        apart = unlike or (row is rows[-1] and bool(kept) and row.number > kept[-1].number + 1)
        is_sum = totals.addends(row) > (1 if apart else 2) and (apart or row is rows[-1])
        if (is_sum or (apart and totals.is_mean(row))) and row.number not in series.choices.keep_rows:
            series.notes.append(f"The time {cell_text(row[column.index])} is left out, as it sums up the others.")
            totals.start_group()
        else:
            totals.add(row)
            kept.append(row)
    return kept


def _clock(series: Series, rows: list[Row], field: str, column: Column, time_unit: str) -> list[float | None]:
    """Return each row's stamp in the diagram's unit, or None where it has none."""
    numbers, unit = Numbers(series.grid, series.grid.mark(rows, [column.index]), time_unit), series.unit(field, column)
    with at_cell(series.grid, rows[0], column.index, column.heading.text):
        day_first = has_day_first(row[column.index] for row in rows)
    stamps: list[float | None] = []
    for row in rows:
        with at_cell(series.grid, row, column.index, column.heading.text):
            cell = row[column.index]
            is_stopwatch = unit is not None and unit.base in ("s", "min") and cell_text(cell).count(":") == 1
            if is_blank(cell):
                stamps.append(None)
            elif not is_stopwatch and (moment := read_moment(cell, day_first)):
                stamps.append((moment.seconds + DAY * ((moment.day or 0) % 10_000)) * length_of("s", time_unit))
            else:
                stamps.append(numbers.read(cell, Unit.TIME, unit))
    return stamps


def _between(series: Series, row: Row, column: Column, start: float, end: float, time_unit: str) -> float:
    if end < start:
        day = DAY * length_of("s", time_unit)
        moment = read_moment(row[column.index])
        if moment is None or moment.day is not None or end + day - start > day / 2:
            with at_cell(series.grid, row, column.index, column.heading.text):
                raise BadValue("this is earlier than the time that it should follow.")
        end += day  # It is past midnight.
    return tidy(float(f"{round(end - start, 7 - len(str(int(end - start)))):.12g}"))


def _spans(series: Series, rows: list[Row], first: Column, last: Column, time_unit: str) -> list[float]:
    starts, ends = _clock(series, rows, "start", first, time_unit), _clock(series, rows, "end", last, time_unit)
    pairs = zip(rows, starts, ends, strict=True)
    times = [_between(series, row, last, a, b, time_unit) for row, a, b in pairs if a is not None and b is not None]
    missing = f" {len(rows) - len(times):,} rows that lack one are passed over." * (len(times) < len(rows))
    series.notes.append(f"Each time is {series.name(last)} less {series.name(first)}.{missing}")
    return times


def _gaps(series: Series, rows: list[Row], column: Column, time_unit: str) -> list[float]:
    stamps = zip(rows, _clock(series, rows, "start", column, time_unit), strict=True)
    known = [(row, stamp) for row, stamp in stamps if stamp is not None]
    series.notes.append(f"The times are the gaps between the stamps in {series.name(column)}.")
    return [_between(series, row, column, a, b, time_unit) for (_, a), (row, b) in pairwise(known)]
