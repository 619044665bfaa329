"""A diagram in another unit of time gives the same answers."""

import pytest

from palette.values.errors import BadValue
from solver.diagram.edits.retiming import in_time_unit
from solver.diagram.targets import get_value, set_value
from solver.netlist.compiler import compile_diagram
from tests.building import block, diagram, exponential, figures
from tests.shops import shop


def test_times_and_rates_are_converted_and_counts_stay():
    after = in_time_unit(shop(), "s")
    expected = {
        "demand": 0.25 / 60,
        "slow": 90,
        "shelves": 4,
        "run.warmup": 960,
        "Orders.orders.1": {"time": 120, "product": "Pin", "quantity": 3, "due": 1800},
        "Extras.group.mean": 2,
        "Queue.target": 240,
        "Lathe.k": {"steps": [[0, 2], [1920, 1]], "repeat": 3840},
        "Lathe.te.by_product.Shaft": {"dist": "gamma", "mean": "slow", "sd": 30, "shift": 15},
        "Lathe.setups.1.time": 120,
        "Lathe.failures.jam.mtbf.mean": 3840,
        "Lathe.failures.tool.mtbf": 20,
        "Oven.batch": {"max": "shelves", "min": 2, "wait": 480},
        "Pack.control": "if((t / 60) < 128, 1, 2)",
        "Move.time": {"dist": "empirical", "values": [30, 60], "weights": [3, 1]},
        "Gear.due": 3840,
        "Gear.route.1.te.mean": 120,
    }
    assert {target: get_value(after, target) for target in expected} == expected
    assert [slider["high"] for slider in after.sliders] == [120, 4, 240]
    assert list(after.scenarios[0]["set"].values()) == ["slow", 60, 0.5 / 60]
    assert after.studies["sweep"]["x_to"] == 480


@pytest.mark.parametrize("unit", ["s", "h", "day", "week"])
def test_converting_there_and_back_changes_nothing(unit):
    assert in_time_unit(in_time_unit(shop(), unit), "min") == shop()


def test_a_parameter_with_two_meanings_keeps_its_number():
    blocks = [
        block("Feed", "source", rate="n * (1 + sin(t)) / 8", arrivals="poisson"),
        block("Queue", "buffer", capacity="n"),
        block("Mill", "transistor", te={"dist": "chi_square", "mean": "n"}, transfer="n"),
        block("Out", "ground"),
    ]
    before = diagram(blocks, parameters={"n": 3})
    after = in_time_unit(before, "h")
    assert (after.parameters, get_value(after, "Mill.transfer")) == ({"n": 3}, "n / 60")
    old, new = figures(before, "devs"), figures(after, "devs")
    assert new["Out"]["total"] == old["Out"]["total"] > 5
    assert new["Queue"]["mean_level"] == pytest.approx(old["Queue"]["mean_level"], rel=1e-4)
    assert compile_diagram(after).settings.until == pytest.approx(100 / 60)


def test_a_unit_of_unknown_length_is_refused():
    with pytest.raises(BadValue, match="not a unit"):
        in_time_unit(shop(time_unit="ticks"), "s")


@pytest.mark.parametrize(("seed", "unit"), [(1, "s"), (2, "h"), (3, "day")])
def test_a_converted_shop_makes_the_same_parts(seed, unit):
    before = set_value(shop(), "Extras.interarrival", exponential(16))  # Rounding could reorder fixed times that tie.
    old, new = (figures(drawing, "devs", seed=seed) for drawing in (before, in_time_unit(before, unit)))
    assert new["Out"]["total"] == old["Out"]["total"] > 20
    for name, key in (("Queue", "mean_level"), ("Rack", "mean_level"), ("Lathe", "down"), ("Crew", "busy")):
        assert new[name][key] == pytest.approx(old[name][key], rel=1e-6)
