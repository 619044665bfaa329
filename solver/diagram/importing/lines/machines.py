"""A transistor's values from the rows of a table: its time, its losses and its failures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from palette.values.errors import BadValue, shown
from palette.values.typed_input import tidy
from solver.diagram.importing.lines.table import Table
from solver.diagram.importing.sheets.grid import Row
from solver.diagram.importing.tables.fields import FIELDS
from solver.diagram.importing.tables.vocabulary import Word


@dataclass(frozen=True)
class Equipment:
    """What holds for a station, whatever the part. ``slowdown`` multiplies its times, for losses with no MTTR."""

    k: float | None = None
    failures: tuple[float, float] | None = None
    slowdown: float = 1.0

    @property
    def values(self) -> dict[str, Any]:
        values: dict[str, Any] = {} if self.k is None else {"k": self.k}
        if self.failures:
            times = ({"dist": "exponential", "mean": mean} for mean in self.failures)
            values["failures"] = dict(zip(("mtbf", "mttr"), times, strict=True)) | {"each": True}
        return values

    @property
    def capacity(self) -> float:
        """How many machines are up, on average."""
        return (self.k or 1) * (self.failures[0] / sum(self.failures) if self.failures else 1)


def shared_value(table: Table, rows: Sequence[Row], field: str) -> tuple[Row, float | None]:
    """Return the value that a station's rows agree on, with a row that gives it. It need stand in only one."""
    given = [(row, value) for row in rows if (value := table.optional(row, field)) is not None]
    for row, value in given[1:]:
        if value != given[0][1]:
            with table.at(row, field):
                owner = table.text(given[0][0], "station")
                raise BadValue(
                    f"this is {value:g}, but {table.place(given[0][0], field)} gives {shown(owner)} another."
                )
    return given[0] if given else (rows[0], None)


def equipment(table: Table, rows: Sequence[Row]) -> Equipment:
    availability = _availability(table, rows)
    (mtbf_row, mtbf), (mttr_row, mttr) = (shared_value(table, rows, field) for field in ("mtbf", "mttr"))
    k = _machines(table, rows)
    if mtbf and mttr:
        if availability is not None:
            table.note("Where a station has an MTBF and an MTTR, its availability or OEE is not used.")
        return Equipment(k, (mtbf, mttr))
    if availability is None:
        if mttr or (mtbf and mttr is None):
            row, given, missing = (mttr_row, "mttr", "mtbf") if mttr else (mtbf_row, "mtbf", "mttr")
            with table.at(row, given):
                raise BadValue(f"an {FIELDS[given]} needs an {FIELDS[missing]} or an availability beside it.")
        return Equipment(k)
    if availability == 1:
        return Equipment(k)
    odds = availability / (1 - availability)
    if mttr or mtbf:
        known, found = ("MTTR", "MTBF") if mttr else ("MTBF", "MTTR")
        table.note(f"The {found} is worked out from the availability and the {known}.")
        return Equipment(k, (tidy(mttr * odds), mttr) if mttr else (mtbf or 0, tidy((mtbf or 0) / odds)))
    table.note(
        "With no MTTR, a cycle time is divided by its availability, which leaves out the queues that stops cause."
    )
    return Equipment(k, slowdown=1 / availability)


def _machines(table: Table, rows: Sequence[Row]) -> float | None:
    row, k = shared_value(table, rows, "machines")
    if k is not None and k < 1 and table.layout.fields["machines"].heading.has(Word.PEOPLE):
        table.note("A station with less than one person is read as one machine that runs by itself.")
        return 1
    if k is not None and (k < 1 or k != int(k)):
        with table.at(row, "machines"):
            raise BadValue(f"the number of machines must be a whole number from 1, not {k:g}.")
    return k


def _availability(table: Table, rows: Sequence[Row]) -> float | None:
    has_yield = any(table.optional(row, field) is not None for row in rows for field in ("yield", "scrap"))
    shares = {field: shared_value(table, rows, field) for field in ("availability", "downtime", "oee")}
    given = [field for field, (_, share) in shares.items() if share is not None]
    if "oee" in given and (has_yield or given[1:]):
        given.remove("oee")
        table.note("Where a station has an availability or a yield, its OEE is not used, as it includes them.")
    if not given:
        return None
    row, share = shares[given[0]]
    share = tidy(1 - (share or 0)) if given[0] == "downtime" else share
    if not share:
        with table.at(row, given[0]):
            raise BadValue("the station would never work.")
    if given[0] == "oee":
        table.note("OEE is read as availability.")
    return share


def duration(table: Table, rows: Sequence[Row], slowdown: float) -> float | dict[str, Any]:
    """Return the time of these tasks together. Their variances add up."""
    means = [table.cycle_time(row) for row in rows]
    cvs = [table.optional(row, "cv") for row in rows]
    mean = means[0] if len(rows) == 1 and slowdown == 1 else tidy(sum(means) * slowdown)
    if len(rows) == 1 and cvs[0]:
        return {"dist": "gamma", "mean": mean, "cv": cvs[0]}
    deviations = [
        cv * time if cv else table.optional(row, "sd") or 0 for row, time, cv in zip(rows, means, cvs, strict=True)
    ]
    return {"dist": "gamma", "mean": mean, "sd": tidy(math.hypot(*deviations) * slowdown)} if any(deviations) else mean


def mean_of(time: float | dict[str, Any]) -> float:
    return time["mean"] if isinstance(time, dict) else time


def good_share(table: Table, rows: Sequence[Row]) -> float:
    """Return the probability that a part is still good after these tasks."""
    shares = []
    for row in rows:
        good, scrap = table.optional(row, "yield"), table.optional(row, "scrap")
        if good is not None and scrap is not None and not math.isclose(good + scrap, 1):
            table.note("Where yield and scrap do not add up to 100%, scrap is used, and the rest is taken for rework.")
        shares.append(1 - scrap if scrap is not None else 1 if good is None else good)
        if not shares[-1]:
            with table.at(row, "yield" if scrap is None else "scrap"):
                raise BadValue("no part would ever be good.")
    return tidy(math.prod(shares))
