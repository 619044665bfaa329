"""The exact long run of two stations, against closed forms and long runs by critical times."""

from decimal import Decimal, localcontext

import pytest
from pytest import approx

from solver.diagram.targets import set_value
from solver.engine.interface import Refusal
from tests.building import block, case, diagram, exponential, figures

SUPPLY, OUT = block("Supply", "source", rate="unlimited"), block("Out", "ground")


def unreliable(name, rate=1, mtbf=100, mttr=10, clock="time"):
    failures = {"mtbf": exponential(mtbf), "mttr": exponential(mttr), "clock": clock}
    return block(name, "transistor", te=1 / rate, failures=failures)


def buffer(capacity=None):
    return block("B", "buffer", **({} if capacity is None else {"capacity": capacity}))


def steady(*blocks):
    return figures(diagram(list(blocks)), "flow", steady=True)


def fed_evenly(inflow, speed, p, r, room):
    """An even feed into a machine that fails at the rate p and is mended at r: throughput and mean level.

    Inside the store the density is one exponential, and the flows up and down through any level balance.
    """
    with localcontext(prec=80):
        inflow, speed, p, r, room = map(Decimal, (inflow, speed, p, r, room))
        power = p / (speed - inflow) - r / inflow
        top, density = (power * room).exp(), 1 / inflow + 1 / (speed - inflow)
        empty, full, inside = 1 / p, top / r, density * (top - 1) / power
        moment = density * (top * (power * room - 1) + 1) / power**2 + room * full
        total = empty + full + inside
        return float(inflow * (1 - full / total)), float(moment / total)


@pytest.mark.parametrize("room", [0, 1e-6, 5, 1e3, 1e5])
@pytest.mark.parametrize("speed", [1.000001, 1.05, 1.1, 1.100001, 3])
def test_an_even_feed_matches_the_closed_form(speed, room):
    if speed == 1.000001:
        room = min(room, 5)  # Beyond that the closed form overflows even in decimals.
    found = steady(block("Feed", "source", rate=1), buffer(room), unreliable("M", speed), OUT)
    throughput, level = fed_evenly(1, 1 / (1 / speed), 0.01, 0.1, room)
    assert (found["Out"]["throughput"], found["B"]["mean_level"]) == approx((throughput, level), rel=1e-9)


@pytest.mark.parametrize("room", [0, 1, 20, 1e4, 1e9])
@pytest.mark.parametrize("speed", [1, 1 + 1e-13])
def test_two_like_machines_match_the_closed_form(speed, room):
    p, r = 0.01, 0.1
    found = steady(SUPPLY, unreliable("M1"), buffer(room), unreliable("M2", speed), OUT)
    # The density is flat. For a unit of it in each drifting state, this much time is spent starved, and in all.
    starved, total = 2 / (p + r), (2 + r / p + p / r) * (room + 2 / (p + r))
    assert found["Out"]["throughput"] == approx(r / (p + r) - starved / total, rel=1e-11)
    assert found["B"]["mean_level"] == approx(room / 2, rel=1e-6)


@pytest.mark.parametrize("room", [10, 1e4])
def test_nearly_equal_speeds_lie_next_to_equal_ones(room):
    low, even, high = (
        steady(SUPPLY, unreliable("M1"), buffer(room), unreliable("M2", speed), OUT)["Out"]["throughput"]
        for speed in (0.999999, 1, 1.000001)
    )
    assert even - 1e-6 < low < even < high < even + 1e-6
    # The same line run backward, with material counted in larger units.
    mirror = steady(SUPPLY, unreliable("M1"), buffer(room / 1.000001), unreliable("M2", 1 / 1.000001), OUT)
    assert high == approx(mirror["Out"]["throughput"] * 1.000001, rel=1e-12)


def test_an_unlimited_buffer_is_the_limit_of_a_large_one_or_has_no_long_run():
    found = steady(block("Feed", "source", rate=1), buffer(), unreliable("M", 1.2), OUT)
    assert (found["Out"]["throughput"], found["B"]["mean_level"]) == approx(
        fed_evenly(1, 1.2, 0.01, 0.1, 1e5), rel=1e-10
    )
    with pytest.raises(Refusal, match=r"B: .*no long run"):
        steady(SUPPLY, unreliable("M1"), buffer(), unreliable("M2"), OUT)


@pytest.mark.parametrize(("first", "level"), [(0.5, 7), (2, 0), (1, 0)])
def test_reliable_machines_leave_the_buffer_full_or_empty(first, level):
    found = steady(SUPPLY, block("M1", "transistor", te=first), buffer(7), block("M2", "transistor", te=1), OUT)
    assert (found["B"]["mean_level"], found["Out"]["throughput"]) == approx((level, min(1, 1 / first)))


def test_every_figure_agrees_with_a_long_run():
    sales = block("Sales", "demand", rate="unlimited")
    ends = [SUPPLY, block("WIP", "capacitor", capacity=4)], [block("Stock", "buffer"), sales]
    drawing = diagram([*ends[0], unreliable("M1", 1.3, 20, 8), buffer(6), unreliable("M2", 1, 30, 5), *ends[1]])
    exact, simulated = (figures(drawing, "flow", until=3e6, steady=flag) for flag in (True, False))
    for name, found in exact.items():
        for key in found.keys() - {"level"}:
            assert found[key] == approx(simulated[name][key], rel=0.02), (name, key)


@pytest.mark.parametrize(
    ("drawing", "message"),
    [
        (case("fill-and-drain"), "M1: .*exponential"),
        (case("rigid-time"), "M3: .*two stations"),
        (diagram([SUPPLY, unreliable("M1"), buffer(1), unreliable("M2", clock="work"), OUT]), "M2: .*work clock"),
        (set_value(case("quality"), "M2.control", "t < 5"), "M2: .*stays the same"),
    ],
)
def test_what_has_no_exact_answer_is_refused_by_name(drawing, message):
    with pytest.raises(Refusal, match=message):
        figures(drawing, "flow", steady=True)
