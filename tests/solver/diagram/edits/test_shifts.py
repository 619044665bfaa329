"""A weekly calendar, written as a table and read back."""

import random

import pytest

from solver.diagram.edits.shifts import Shift, shifts_of, table_of, week_of

WEEKDAYS = frozenset(range(5))


def test_sunday_night_runs_into_monday():
    night = Shift(frozenset([4, 6]), 22 * 60, 6 * 60, 2)
    table = table_of([night], True, "h")
    assert table == {"steps": [[0, 2], [6, 0], [118, 2], [126, 0], [166, 2]], "repeat": 168}
    assert shifts_of(table, "h") == [night]


def test_a_daily_table_that_wraps_round_is_a_night_shift_every_day():
    (night,) = shifts_of({"steps": [[22, 1], [6, 0]], "repeat": 24}, "h")
    assert night == Shift(frozenset(range(7)), 1320, 360, 1)
    assert table_of([night], False, "h") == {"steps": [[0, 1], [6, 0], [22, 1]], "repeat": 24}


def test_staff_add_up_where_shifts_overlap_and_speeds_do_not():
    shifts = [Shift(WEEKDAYS, 360, 840, 1), Shift(WEEKDAYS, 720, 1200, 2)]
    assert [week_of(shifts, add_up)[800] for add_up in (True, False)] == [3, 2]


@pytest.mark.parametrize(
    "raw",
    [
        3,
        {"steps": [[0, 1]]},
        {"steps": [[0, 1]], "repeat": 25},
        {"steps": [[0, "n"]], "repeat": 24},
        {"steps": [[0, 1], [0.001, 0]], "repeat": 24},
        {"points": [[0, 1]], "repeat": 24},
    ],
)
def test_any_other_table_is_no_calendar(raw):
    assert shifts_of(raw, "h") is None


@pytest.mark.parametrize("seed", range(10))
def test_random_calendars_read_back_as_the_same_week(seed):
    rng = random.Random(seed)
    unit = rng.choice(["s", "min", "h", "day", "week"])
    shifts = [
        Shift(frozenset(rng.sample(range(7), rng.randint(1, 7))), rng.randrange(1440), rng.randrange(1440), value)
        for value in range(1, rng.randint(2, 5))
    ]
    assert week_of(shifts_of(table_of(shifts, True, unit), unit), True) == week_of(shifts, True)
