"""A machine's cycle beyond its processing time: its phases, its changeover matrix and its batches."""

import math
from typing import NamedTuple

from palette.values.distributions import Duration, read_duration
from palette.values.errors import BadValue, flag, listed, named, record, shown, suggest, within
from palette.values.signals import Scope, read_number

PHASES = ("setup", "load", "run", "unload", "repair")
MAX_BATCH = 100_000


class Changeover(NamedTuple):
    """The set-up from one family to another. With no ``source``, it is that of a machine's first part."""

    source: int | None
    target: int
    time: Duration


class Batch(NamedTuple):
    """It starts once ``least`` parts wait or the oldest has waited ``wait``, and takes up to ``most``."""

    most: int
    least: int
    wait: float
    mixes_families: bool


def read_changeovers(raw: object, scope: Scope) -> tuple[Changeover, ...]:
    rows: dict[tuple[int | None, int], Changeover] = {}
    for number, entry in enumerate(listed(raw, "changeovers"), 1):
        with within(f"row {number}"):
            row = record(entry, ("to", "time"), ("from",))
            ends = None if row.get("from") is None else _family(row["from"], scope), _family(row["to"], scope)
            if ends in rows:
                raise BadValue("this changeover is listed twice.")
            with within("time"):
                rows[ends] = Changeover(*ends, read_duration(row["time"], scope))
    return tuple(rows.values())


def _family(raw: object, scope: Scope) -> int:
    name = named(raw)
    if name not in scope.families:
        raise BadValue(f"there is no product or family {shown(name)}.{suggest(name, scope.families)}")
    return scope.families[name]


def read_batch(raw: object, scope: Scope) -> Batch:
    batch = record(raw, ("max",), ("min", "wait", "mix"))
    with within("max"):
        most = read_number(batch["max"], scope, low=1, high=MAX_BATCH, whole=True)
    with within("min"):
        least = most if batch.get("min") is None else read_number(batch["min"], scope, low=1, high=most, whole=True)
    with within("wait"):
        wait = math.inf if batch.get("wait") is None else read_number(batch["wait"], scope)
    with within("mix"):
        return Batch(int(most), int(least), wait, flag(batch.get("mix", False)))
