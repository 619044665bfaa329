"""The fields inside compound values: a distribution's mean, a batch's size, a step's time.

Forms take their labels from here, and targets and edits learn from here what each number measures.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

from palette.parameters import Kind, Parameter, Unit
from palette.values.arrivals import MAX_GROUP
from palette.values.cycle import MAX_BATCH
from palette.values.distributions import FAMILIES, MAX_CV
from palette.values.modes import CLOCKS, FAILURE_CLOCKS
from palette.values.signals import LARGEST

Fields = Mapping[str, Parameter]

_number = partial(Parameter, kind=Kind.NUMBER, required=True)
_time = partial(_number, unit=Unit.TIME)
_count = partial(_number, unit=Unit.PARTS, low=1, whole=True)
_duration = partial(Parameter, kind=Kind.DURATION, unit=Unit.TIME, required=True)


def by_key(*parameters: Parameter) -> Fields:
    return {parameter.key: parameter for parameter in parameters}


DISTRIBUTION = by_key(
    Parameter("dist", "Distribution", Kind.CHOICE, "The family.", choices=tuple(FAMILIES)),
    _time("mean", "Mean", help="The average."),
    _time("sd", "Deviation (sd)", help="The standard deviation."),
    _number("cv", "Spread (cv)", help="The standard deviation over the mean: 0.1 is steady, 1 erratic.", high=MAX_CV),
    _number("station_cv", "Station's cv", help="The cv of the station as a whole: cv / √k.", high=MAX_CV),
    _number("phases", "Phases", help="More phases give a steadier time.", positive=True, whole=True, high=1e6),
    _time("low", "Shortest", help="The lower limit."),
    _time("mode", "Likeliest", help="Where the density has its peak."),
    _time("high", "Longest", help="The upper limit."),
    _time("values", "Measured time", help="Paste a column from a spreadsheet, or type."),
    _number("weights", "Weight", help="How often this value comes, against the others."),
    _time("shift", "Shifted by", help="A fixed amount that is added to every draw.", required=False, default=0),
)
TABLE = by_key(
    _time(
        "repeat", "Repeat every", help="Start again after this time. Left empty, the last value holds.",
        required=False, positive=True,
    ),
)  # fmt: skip
FAILURE = by_key(
    _duration("mtbf", "MTBF", help="The time from a repair to the next failure."),
    _duration("mttr", "MTTR", help="The time that a repair takes."),
    Parameter(
        "clock", "Clock", Kind.CHOICE, "What wears the machine: all time, the time that it works, or parts made.",
        default="time", choices=FAILURE_CLOCKS,
    ),
    Parameter(
        "each", "Each machine fails alone", Kind.FLAG, "If off, one failure stops all the station's machines.",
        default=False,
    ),
)  # fmt: skip
_COUNTED_FAILURE = by_key(
    *FAILURE.values(), _duration("mtbf", "Parts between", help="The parts made between two stops.", unit=Unit.PARTS)
)
MODE = by_key(
    Parameter("speed", "Speed", Kind.NUMBER, "Multiplies the machine's speed: 1 is normal, 0 is down.", default=1),
    Parameter("next", "Changes", Kind.MODES, "The ways out of the mode."),
    _duration("after", "After", help="The time in the mode before this change."),
    Parameter(
        "clock", "Clock", Kind.CHOICE, "On the work clock, a machine that is starved or blocked does not wear.",
        default="time", choices=CLOCKS,
    ),
)  # fmt: skip
BATCH = by_key(
    _count("max", "Largest batch", help="The most parts that run together.", high=MAX_BATCH),
    _count("min", "Least batch", help="It starts once this many wait.", high=MAX_BATCH, required=False),
    _time("wait", "Longest wait", help="It starts with fewer once the oldest has waited this long.", required=False),
    Parameter("mix", "Families may mix", Kind.FLAG, "If off, a batch is of one family of products.", default=False),
)
WEIGHT = _number("weight", "Weight", help="How often this product comes, against the others.")
ORDER = by_key(
    _time("time", "Time", help="When the order arrives."),
    Parameter("product", "Product", Kind.PRODUCT, "Left empty, it is the first product."),
    _count("quantity", "Quantity", help="How many parts it brings.", high=MAX_GROUP, required=False, default=1),
    _time("due", "Due", help="When it is due, on the clock.", required=False),
)
FAMILY = Parameter("family", "Family", Kind.TEXT, "Set-ups and batches go by it. By default, it is the product.")
CHANGEOVER = by_key(
    replace(FAMILY, key="from", label="From"),
    replace(FAMILY, key="to", label="To"),
    _duration("time", "Time", help="The set-up time from one family to the other."),
)
_PRIORITY = Parameter("priority", "Priority", Kind.NUMBER, "The lowest number goes first.", low=-LARGEST)
PRODUCT = by_key(
    _PRIORITY,
    _time("due", "Due in", help="The time allowed from entry.", required=False),
    Parameter("between", "Between steps", Kind.TEXT, "A delay that the part passes between any two steps."),
    Parameter("route", "Route", Kind.GRAPH, "The steps, in order."),
)
STEP = by_key(
    Parameter("at", "Block", Kind.TEXT, "A machine, a store, a delay, a conveyor or a ground."),
    _duration("te", "Time", help="The time of this step. Left empty, it is the block's own.", required=False),
    FAMILY,
    replace(_PRIORITY, help="At this step, in place of the product's."),
    Parameter("rework", "Rework", Kind.GRAPH, "A share of the parts go back to an earlier step."),
)
REWORK = by_key(
    _number("share", "Rework", help="The share of the parts that go back after this step.", high=1),
    _number("to", "Back to step", help="The step that they go back to.", low=1, whole=True),
)

_OF_KIND = {Kind.MODES: MODE, Kind.BATCH: BATCH, Kind.ORDERS: ORDER, Kind.CHANGEOVERS: CHANGEOVER}
_OF_KEY = {"route": STEP, "rework": REWORK}
_LABELS = {
    key: field.label
    for fields in (STEP, REWORK, PRODUCT, ORDER, BATCH, MODE, FAILURE, TABLE, DISTRIBUTION)
    for key, field in fields.items()
}


def fields_of(parameter: Parameter, record: object) -> Fields:
    """Declare the keys of one record in a parameter's value. What it measures can depend on the record."""
    if parameter.kind is Kind.DURATION:
        return _distribution_of(parameter.unit)
    if parameter.kind is Kind.FAILURES:
        return _COUNTED_FAILURE if isinstance(record, Mapping) and record.get("clock") == "parts" else FAILURE
    if parameter.kind is Kind.SIGNAL or parameter.stepped:
        return TABLE
    return _OF_KEY.get(parameter.key, {}) if parameter.kind is Kind.GRAPH else _OF_KIND.get(parameter.kind, {})


@cache
def _distribution_of(unit: Unit) -> Fields:
    """A distribution may count parts, as a group's size does."""
    labels = {} if unit is Unit.TIME else {"low": "Fewest", "high": "Most", "values": "Measured count"}
    return {
        key: replace(field, unit=unit, label=labels.get(key, field.label)) if field.unit is Unit.TIME else field
        for key, field in DISTRIBUTION.items()
    }


def with_labels(message: str) -> str:
    """Put the forms' labels for the file's keys where a complaint says its place: "MTTR: Mean: ..."."""
    return re.sub(r"(?:^|(?<=: ))(\w+)(?=: )", lambda key: _LABELS.get(key[1], key[1]), message)
