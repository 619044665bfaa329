import numpy as np
import pytest

from palette.parameters import Unit
from solver.diagram.importing.fitting import fits
from solver.diagram.importing.grid import text_grid
from solver.diagram.importing.series import Series
from solver.diagram.problems import InputError


def schedule(text, counts=False):
    series = Series.of(text_grid(text))
    columns = series.likely_schedule()
    return series.schedule(columns, tuple(series.headers[c].unit for c in columns), Unit.RATE, "min", counts)["steps"]


def times(text):
    series = Series.of(text_grid(text))
    column = series.likely_times()
    return series.measured_times(column, series.headers[column].unit, "min")


@pytest.mark.parametrize(
    "text",
    [
        "480,2\n510,0.5",
        "Monday\nTime (h);Arrivals per hour\n8;120\n8,5;30",
        "Rate (parts/h)\tTime\n120\t08:00\n30\t08:30",
        "Date,Rate (1/min)\n2026-03-02 08:00,2\n2026-03-02 08:30,0.5",
    ],
)
def test_a_schedule_comes_in_the_diagrams_units(text):
    assert schedule(text) == [[480, 2], [510, 0.5]]


def test_counts_become_rates_that_bring_as_many():
    assert schedule("0,30\n15,60", counts=True) == [[0, 2], [15, 4], [30, 0]]


def test_a_schedule_out_of_order_names_its_row():
    with pytest.raises(InputError, match=r"row 3, column A.*must rise"):
        schedule("Time,Rate\n5,1\n4,2")


@pytest.mark.parametrize(
    "text", ["1.5\n2\n0.25", "Time (s)\n90\n\n120\n15", "Time\n1,5\n2\n0,25", "Time (s),No\n90,1\n120,2\n15,3"]
)
def test_measured_times(text):
    assert times(text) == [1.5, 2, 0.25]


@pytest.mark.parametrize(
    ("family", "draw"),
    [
        ("lognormal", lambda random: random.lognormal(0, 0.8, 3000)),
        ("weibull", lambda random: random.weibull(3, 3000)),
        ("uniform", lambda random: random.uniform(2, 5, 3000)),
        ("triangular", lambda random: random.triangular(2, 2.5, 8, 3000)),
    ],
)
def test_the_best_fit_is_the_family_that_made_the_data(family, draw):
    data = draw(np.random.default_rng(1))
    best = fits(list(data))[0]
    assert best.value["dist"] == family
    assert best.duration.mean == pytest.approx(data.mean(), rel=1e-5)
