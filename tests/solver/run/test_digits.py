"""Numbers for people."""

import pytest

from solver.run.digits import figure, rate, rounded_up


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((4.01234, 0.0791), "4.01 ± 0.08"),
        ((4.01234, 0.14), "4.01 ± 0.14"),
        ((12_345.6, 420), "12,300 ± 400"),
        ((-0.001, 0.5), "0.0 ± 0.5"),
        ((8.0, 1e-11), "8.00000 ± 0.00001"),
        ((3.21e-12, 4e-13), "3.2e-12 ± 4e-13"),
        ((4.01234,), "4.012"),
        ((4.01234, None, True), "4.01"),
        ((123_456.7,), "123,457"),
    ],
)
def test_a_figure_has_the_digits_that_mean_something(arguments, text):
    assert figure(*arguments) == text


def test_a_rate_gets_a_unit_that_suits_it():
    assert rate(0.02295, "s", digits=2) == "83 an hour"
    assert rate(8, "min") == "8 a minute"
    assert rate(1 / 15, "h") == "1.6 a day"
    assert rate(0.02, "shift") == "0.02 per shift"


def test_a_suggested_setting_is_never_less_than_is_needed():
    assert [rounded_up(value) for value in (0.0, 0.1234, 20.0, 991.0)] == [0, 0.13, 20, 1000]
