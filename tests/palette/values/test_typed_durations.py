"""Distributions and rates as one line of text."""

import random

import pytest

from palette.parameters import Unit
from palette.values.typed_durations import as_typed_duration, read_typed_duration
from palette.values.typed_input import as_typed_roundly, read_typed


@pytest.mark.parametrize(
    ("text", "raw"),
    [
        ("LOGN(20, 4.1)", {"dist": "lognormal", "mean": 20, "sd": 4.1}),
        ("lognormal(1 h; cv = 0,5)", {"dist": "lognormal", "mean": 60, "cv": 0.5}),
        ("expo(max(a, 2), shift 30 s)", {"dist": "exponential", "mean": "max(a, 2)", "shift": 0.5}),
        ("erlang(3, 2)", {"dist": "erlang", "mean": 3, "phases": 2}),
        ("uniform(mean 3, sd 1)", {"dist": "uniform", "mean": 3, "sd": 1}),
        ("pert(1, 2, 9)", {"dist": "pert", "low": 1, "mode": 2, "high": 9}),
        ("empirical(1 weight 3, 2)", {"dist": "empirical", "values": [1, 2], "weights": [3, 1]}),
    ],
)
def test_a_distribution_is_read_and_written_back(text, raw):
    assert read_typed_duration(text, Unit.TIME, "min") == raw
    assert read_typed_duration(as_typed_duration(raw, Unit.TIME, "min"), Unit.TIME, "min") == raw


@pytest.mark.parametrize("formula", ["exp(2)", "log(9)", "sqrt(4)", "floor(a) + floor(b)"])
def test_a_function_is_no_distribution(formula):
    assert read_typed_duration(formula, Unit.TIME, "min") == formula


@pytest.mark.parametrize(("text", "unit"), [("83/h", Unit.RATE), ("83/h", Unit.TIME), ("20 min", Unit.TIME)])
def test_a_long_decimal_is_shown_as_it_was_typed(text, unit):
    own, or_rate = "s" if "/" in text else "h", unit is Unit.TIME
    assert as_typed_roundly(read_typed(text, unit, own, (), or_rate), unit, own, or_rate) == text


def test_what_is_shown_reads_back_as_the_same_number():
    rng = random.Random(1)
    for _ in range(300):
        own, text = rng.choice(["s", "min", "h", "day"]), f"{rng.randint(1, 999)}{rng.choice(['/h', ' s', ' min'])}"
        value = read_typed(text, Unit.TIME, own, or_rate=True)
        shown = as_typed_roundly(value, Unit.TIME, own, or_rate=True)
        assert read_typed(shown or f"{value:.6g}", Unit.TIME, own, or_rate=True) == value
