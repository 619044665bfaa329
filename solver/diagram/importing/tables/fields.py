"""What a column of a table of stations can be, judged from its heading, its unit and its values together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from solver.diagram.importing.sheets.grid import Cell
from solver.diagram.importing.tables.headings import Heading, Measure, unit_named
from solver.diagram.importing.tables.numbers import is_blank, is_numeric, rough_number, unit_in_cells
from solver.diagram.importing.tables.vocabulary import Word

FIELDS = {
    "station": "Station",
    "time": "Cycle time",
    "machines": "Machines",
    "per_cycle": "Parts in a cycle",
    "cv": "CV",
    "sd": "Standard deviation",
    "buffer": "Buffer after",
    "buffer_before": "Buffer before",
    "mtbf": "MTBF",
    "mttr": "MTTR",
    "availability": "Availability",
    "downtime": "Downtime share",
    "oee": "OEE",
    "yield": "Yield",
    "scrap": "Scrap",
    "setup": "Changeover",
    "task": "Task",
    "unit": "Unit of time",
    "product": "Product",
    "step": "Step number",
    "takt": "Takt",
    "demand": "Demand",
    "shifts": "Shifts",
}
"""By the names that ``--column`` takes. The cycle time may be given as a rate."""

SERIES_FIELDS = {"values": "Values", "start": "From", "end": "To", "station": "Station"}
"""Those of a schedule, or of measured times."""

TIMES = ("time", "sd", "mtbf", "mttr", "setup", "takt")
SHARES = ("availability", "downtime", "oee", "yield", "scrap")
GUESS = 100
"""From this rank on, a claim rests on little, and the user is told."""

_MOST_LIKELY_MACHINES = 12  # Where the heading only says "Qty" or "N".
_NAMING = (Word.STATION, Word.NAME, Word.PROCESS, Word.MACHINE, Word.AREA, Word.TASK)  # The likeliest first.
_TIMING = (Word.TIME, Word.CYCLE, Word.WORK, Word.PROCESS, Word.MEAN, Word.ACTUAL, Word.TARGET, Word.TOTAL, *_NAMING)
_DISTINCT = {
    Word.OEE: "oee",
    Word.CV: "cv",
    Word.SD: "sd",
    Word.MTBF: "mtbf",
    Word.SETUP: "setup",
    Word.MTTR: "mttr",
    Word.SCRAP: "scrap",
    Word.AVAILABILITY: "availability",
    Word.YIELD: "yield",
}


@dataclass(frozen=True)
class Column:
    """``cells`` are the first of those under the heading."""

    index: int
    heading: Heading
    cells: Sequence[Cell]

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if not is_blank(cell)]

    @cached_property
    def numbers(self) -> list[float]:
        return [number for cell in self.filled if (number := rough_number(cell)) is not None]

    @cached_property
    def holds_text(self) -> bool:
        return 2 * sum(map(is_numeric, self.filled)) < len(self.filled)

    @cached_property
    def unit(self) -> Measure | None:
        """The heading's unit, or else that of the cells."""
        written = self.heading.unit
        return written if self.heading.measures("time", "rate", "percent") else unit_in_cells(self.filled) or written

    def measures(self, *kinds: str) -> bool:
        return self.unit is not None and self.unit.kind in kinds

    @property
    def counts_rows(self) -> bool:
        """Its values are whole numbers that rise from row to row, as 1, 2, 3 or 10, 20, 25 do."""
        whole = len(self.numbers) > 1 and all(number.is_integer() for number in self.numbers)
        return whole and all(before < after for before, after in pairwise(self.numbers))


class Claim(NamedTuple):
    """Of several claims to one field, the lowest rank wins. A ``doubtful`` one has to be confirmed."""

    field: str
    rank: int = 0
    doubtful: bool = False


def claim(column: Column, beside: Sequence[Column]) -> Claim | None:
    """Say which field a column gives, if any. ``beside`` are all the table's columns."""
    heading = column.heading
    if heading.has(Word.UNIT) and column.filled and all(unit_named(str(cell)) for cell in column.filled[:3]):
        return Claim("unit")
    if heading.has(Word.CAVITIES):
        return Claim("per_cycle")
    if heading.text.casefold().split(" (")[0].strip(" .") == "std" and any(
        c.heading.has(Word.CYCLE, Word.TIME, Word.MEAN) for c in beside
    ):
        return Claim("sd", GUESS)
    if not column.measures("time", "rate", "percent") and (found := _label(column)):
        return found
    if heading.has(Word.BUFFER) and not column.measures("time", "rate", "percent"):
        return Claim("buffer_before" if heading.has(Word.BEFORE) else "buffer", heading.strange)
    if (found := _loss(column, beside)) or heading.has(*_DISTINCT, Word.UPTIME, Word.DOWNTIME):
        return found
    if heading.has(Word.TAKT, Word.PACE):
        varies = heading.has(Word.PACE, Word.ACTUAL) and len(set(column.numbers)) > 1
        return Claim("time", GUESS) if varies else Claim("takt")
    if heading.has(Word.DEMAND) or (heading.has(Word.ARRIVALS, Word.TARGET) and column.measures("rate")):
        return Claim("demand", heading.has(Word.TARGET))
    if heading.has(Word.SHIFTS) and heading.only(Word.SHIFTS, Word.COUNT, Word.NUMBER):
        return Claim("shifts")
    if any(
        meanings <= {Word.OTHER, Word.WAIT, Word.LEAD, Word.EXTREME, Word.MINUTE, Word.START, Word.END}
        for meanings in heading.meanings
    ):
        return None
    return _time(column) or (None if column.holds_text else _count(column, beside))


def _label(column: Column) -> Claim | None:
    """Judge a column that may name or number the rows."""
    heading, numbering = column.heading, (Word.NUMBER, Word.NAME, Word.TARGET)
    if heading.has(Word.PRODUCT) and heading.only(Word.PRODUCT, *numbering):
        is_a_count = heading.has(Word.PIECES) and not heading.has(Word.NUMBER) and not column.holds_text
        return None if is_a_count else Claim("product", not column.holds_text)
    if not column.holds_text and heading.has(Word.MACHINES, Word.COUNT):
        return None
    rank = next((rank for rank, word in enumerate(_NAMING) if heading.has(word)), None)
    if rank == 1 and heading.has(*_NAMING[2:]):  # "Machine name" is a machine, though a good one.
        rank += heading.has(Word.TASK) * 4
    if rank is not None and column.holds_text and not heading.has(Word.OTHER, Word.TIME):
        return Claim("station", 2 * rank + heading.has(Word.NUMBER) + 20 * bool(heading.strange))
    if rank is None or not heading.only(*_NAMING, *numbering):
        return None
    if heading.has(Word.STATION, Word.MACHINE):  # Numbered stations. If the numbers repeat, they group tasks.
        return Claim("station", 0 if len(set(column.numbers)) < len(column.numbers) else 50)
    return Claim("step") if column.filled else Claim("station", 50)


def _loss(column: Column, beside: Sequence[Column]) -> Claim | None:
    heading = column.heading
    field = next((field for word, field in _DISTINCT.items() if heading.has(word)), None)
    if field == "sd" and column.measures("percent"):
        field = "cv"
    if field is None and heading.has(Word.UPTIME, Word.DOWNTIME):
        as_time, as_share = ("mtbf", "availability") if heading.has(Word.UPTIME) else ("mttr", "downtime")
        return _uptime(column, beside, as_time, as_share)
    if field is None or heading.has(Word.TARGET, Word.OTHER, Word.EXTREME):
        return None
    fits = not column.measures("rate", "percent") if field in TIMES else not column.measures("time", "rate", "pieces")
    return Claim(field, heading.strange) if fits and not heading.has(Word.COUNT) else None


def _uptime(column: Column, beside: Sequence[Column], as_time: str, as_share: str) -> Claim | None:
    """An uptime of 85 may be a time between failures, or a share of the time."""
    if column.measures("time", "rate", "percent"):
        return None if column.measures("rate") else Claim(as_time if column.measures("time") else as_share, 10)
    others = [other for other in beside if other is not column]
    partner = next((other for other in others if other.heading.has(Word.UPTIME, Word.DOWNTIME)), None)
    repaired = any(other.heading.has(Word.MTTR, Word.MTBF) for other in others)
    most = max(column.numbers, default=0)
    if partner and not partner.measures("time") and most <= 100:
        sums = {round(a + b, 6) for a, b in zip(column.numbers, partner.numbers, strict=False)}
        return Claim(as_share, 10) if sums <= {1, 100} else Claim(as_time, GUESS)
    if most <= 1 and not (as_time == "mttr" and repaired):
        return Claim(as_share, 10)
    if most > 100 or (as_time == "mttr" and (repaired or partner)):
        return Claim(as_time, 10)
    return Claim(as_share, GUESS, doubtful=bool(repaired or partner) and min(column.numbers) < 50)


def _time(column: Column) -> Claim | None:
    heading = column.heading
    quality = 1 - heading.has(Word.ACTUAL, Word.MEAN) + 2 * heading.has(Word.TARGET)
    known = heading.only(*_TIMING, Word.RATE)
    if column.measures("rate") or (heading.has(Word.RATE) and known and not column.measures("time", "percent")):
        is_working_time = heading.has(Word.HOUR, Word.MINUTE, Word.SECOND, Word.SHIFTS, Word.PEOPLE)
        return None if is_working_time or column.holds_text else Claim("time", (40 if known else GUESS) + quality)
    if column.measures("percent") or (column.measures("pieces") and not heading.has(Word.CYCLE, Word.TIME)):
        return None
    if heading.has(Word.CYCLE, Word.TIME) and heading.only(*_TIMING):
        sort = 0 if heading.has(Word.CYCLE) else 10 if heading.has(Word.PROCESS, Word.WORK) else 20
        return Claim("time", sort + quality + 5 * heading.has(Word.MACHINE) + (not sort and heading.has(Word.WORK)))
    if column.holds_text or heading.has(Word.COUNT, Word.NUMBER, Word.CLOCK, Word.DATE):
        return None
    if heading.has(Word.CYCLE, Word.TIME):
        return Claim("time", GUESS + 10 * (not heading.has(Word.CYCLE)) + quality)
    if column.measures("time") or (heading.has(Word.MEAN) and known):
        return Claim("time", (30 if known else GUESS + 20) + quality)
    return None


def _count(column: Column, beside: Sequence[Column]) -> Claim | None:
    heading, counting = column.heading, (Word.COUNT, Word.NUMBER)
    if column.measures("time", "rate", "percent"):
        return None
    machinery = (Word.MACHINES, Word.MACHINE, Word.STATION)
    if heading.has(Word.MACHINES) or (heading.has(*machinery) and heading.has(Word.COUNT)):
        return Claim("machines", 0 if heading.only(*machinery, *counting, Word.ACTUAL) else GUESS)
    if heading.has(Word.PEOPLE) and heading.only(Word.PEOPLE, *counting, *machinery, Word.ACTUAL):
        is_one = heading.has(Word.NUMBER) or heading.text.casefold() in ("operator", "worker")
        is_an_id = is_one and (column.counts_rows or max(column.numbers, default=0) > 50)
        return None if is_an_id else Claim("machines", GUESS + 10)
    if not heading.has(*counting) or not heading.only(*counting) or not column.numbers:
        return None
    if heading.has(Word.NUMBER) and (column.counts_rows or heading.text.strip().casefold() != "number"):
        return Claim("step", 10)
    sampled = any(other.heading.has(Word.SD, Word.MEAN, Word.EXTREME) for other in beside)
    if sampled or max(column.numbers) > _MOST_LIKELY_MACHINES:
        return None
    return Claim("machines", GUESS + 20, doubtful=column.counts_rows or min(column.numbers) > 2)
