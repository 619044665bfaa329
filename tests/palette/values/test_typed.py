import random

import pytest

from palette.parameters import Unit
from palette.values.errors import BadValue
from palette.values.typed_input import as_typed, read_typed


@pytest.mark.parametrize(
    ("text", "unit", "time_unit", "expected"),
    [
        ("0,5", Unit.NONE, "min", 0.5),
        ("0,125", Unit.NONE, "min", 0.125),
        ("1.250", Unit.NONE, "min", 1.25),
        ("1,234.5", Unit.NONE, "min", 1234.5),
        ("1.234,5", Unit.NONE, "min", 1234.5),
        ("10\u00a0000", Unit.PARTS, "min", 10_000),
        ("20 pcs", Unit.PARTS, "min", 20),
        ("4.4e-8", Unit.TIME, "min", 4.4e-8),
        ("25 %", Unit.NONE, "min", 0.25),
        ("90 s", Unit.TIME, "min", 1.5),
        ("2 h", Unit.TIME, "min", 120),
        ("6min", Unit.TIME, "h", 0.1),
        ("1 h 30 min", Unit.TIME, "s", 5400),
        ("2 shift", Unit.TIME, "shift", 2),
        ("120/h", Unit.RATE, "min", 2),
        ("30 parts per minute", Unit.RATE, "s", 0.5),
        ("1:30", Unit.TIME, "s", 90),
        ("1:30", Unit.TIME, "min", 1.5),
        ("1:30", Unit.TIME, "h", 1.5),
        ("1:30 h", Unit.TIME, "min", 90),
        ("1:30:00", Unit.TIME, "min", 90),
        ("1/8", Unit.TIME, "min", "1/8"),
        (" 8/(Queue+1) ", Unit.RATE, "min", "8/(Queue+1)"),
    ],
)
def test_typed_values(text, unit, time_unit, expected):
    assert read_typed(text, unit, time_unit) == expected


@pytest.mark.parametrize(
    ("text", "unit", "complaint"),
    [
        ("10m", Unit.TIME, 'Write "min"'),
        ("10M", Unit.PARTS, "in full"),
        ("10k", Unit.RATE, "in full"),
        ("10²", Unit.NONE, "in full"),
        ("5/m", Unit.RATE, 'Write "min"'),
        ("1,250", Unit.NONE, "could mean 1250 or 1.25"),
        ("90 s", Unit.RATE, "120/h"),
        ("120/min", Unit.TIME, "is a rate"),
        ("50%", Unit.TIME, "measured in min"),
    ],
)
def test_what_could_be_misread_is_refused(text, unit, complaint):
    with pytest.raises(BadValue, match=complaint):
        read_typed(text, unit, "min")


def test_a_parameter_wins_over_a_unit_of_the_same_name():
    assert read_typed("120/h", Unit.RATE, "min", names={"h"}) == "120/h"


def test_what_is_shown_reads_back_exactly():
    draw = random.Random(1)
    for _ in range(2000):
        value = round(draw.lognormvariate(0, 12), draw.choice([0, 3, 30]))
        assert read_typed(as_typed(value), Unit.TIME, "min") == value
