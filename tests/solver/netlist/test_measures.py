"""Measures: how they are read, and their values in a run."""

import statistics
from dataclasses import replace

import pytest

from solver.diagram.files.opening import open_diagram
from solver.export.results import summary_rows, system_text
from solver.netlist.compiler import check
from solver.netlist.figure_names import PRODUCT_KEYS, SYSTEM_KEYS, figure_names, keys_of
from solver.netlist.measures import read_measure
from solver.run.driver import solve
from solver.study.answer import answer
from tests.building import CASES, block, diagram, exponential, netlist


def loom(**measures):
    """M/M/1/3 at a load of a half, which is full for 1/15 of the time and holds 11/15 parts."""
    blocks = [
        block("Feed", "source", rate="demand", arrivals="poisson"),
        block("In tray", "capacitor", capacity=3, target=1),
        block("Big loom", "transistor", te=exponential(0.5)),
        block("Out", "ground"),
    ]
    return diagram(blocks, parameters={"demand": 1}, measures=measures, products=[{"name": "Gear"}], version=2)


def errors(drawing):
    return [str(problem) for problem in check(drawing).problems if not problem.warning]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("15*[In tray].p_full", 1),
        ("15*[In tray.p_full] + demand", 2),
        ("system.wip", 11 / 15),
        ("=products.Gear.wip + Gear.wip + wip", 33 / 15),
        ("[Big loom].k + [Big loom].te + [Big loom].te.mean + [In tray].capacity", 5),
        ("if([Big loom].busy > 0.4 and not demand > 1, 2.5e1, 0)", 25),
        ("2*[Lost sales]", 2 / 15),
        (7, 7),
    ],
)
def test_a_measure_has_the_value_of_the_closed_form(formula, value):
    drawing = loom(Cost=formula, **{"Lost sales": "demand - system.throughput"})
    result = solve(netlist(drawing, "markov", steady=True))
    assert result.measures["Cost"] == pytest.approx(value) and list(result.measures) == ["Cost", "Lost sales"]


@pytest.mark.parametrize(
    ("measures", "words"),
    [
        ({"Cost": "[Big loom].dwon"}, 'Did you mean "[Big loom].down"?'),
        ({"Cost": "2*demnad"}, 'Did you mean "demand"?'),
        ({"Cost": "Feed.arrivals"}, "which is not one number"),
        ({"Cost": "open('x')"}, "is not a function"),
        ({"Cost": "2*"}, "the formula ends"),
        ({"Cost": [1]}, "expected a number or a formula"),
        ({"Cost": "Price", "Price": "Cost + 1"}, "round in a circle"),
        ({"demand": "1"}, "a parameter has this name"),
    ],
)
def test_a_wrong_measure_is_named_with_its_cause(measures, words):
    [error] = errors(loom(**measures))
    assert error.startswith("measures.") and words in error


def test_a_figure_that_the_engine_does_not_give_is_said_and_is_not_zero():
    result = solve(netlist(loom(Late="[In tray].wait_p95", Twice="2*Late", Odd="1/(demand - 1)", Fine="1"), "ode"))
    assert result.measures == {"Fine": 1}
    told = " ".join(map(str, result.notes))
    assert "Late has no value: the ode engine gave no In tray.wait_p95" in told
    assert "Twice has no value" in told and "Odd has no value: the formula divides by zero" in told


def test_the_interval_is_that_of_each_replications_own_value():
    line = netlist(loom(Square="system.wip^2", Nothing="[Big loom].busy + [Big loom].starved"), "devs", replications=8)
    squares = [solve(line, number).system["wip"] ** 2 for number in range(8)]
    result = answer(line, workers=1)
    assert result.measures["Square"] == pytest.approx(statistics.fmean(squares))
    assert result.measures_half_width["Square"] == pytest.approx(2.3646 * statistics.stdev(squares) / 8**0.5, rel=1e-4)
    assert result.measures_half_width["Nothing"] < 1e-9 < result.half_width["Big loom"]["busy"]
    assert system_text(result)[0][0] == "Square" and "±" in system_text(result)[0][1]
    assert ["(measure)", "Square"] in [row[:2] for row in summary_rows(result)]


def test_a_table_stands_for_its_mean_after_the_warm_up():
    drawing = loom(Staff="[Big loom].k")
    drawing = drawing.with_block(
        ("Big loom",), drawing.block_at(("Big loom",)).with_value("k", {"steps": [[0, 9], [10, 1], [20, 4]]})
    )
    assert solve(netlist(drawing, "devs", warmup=10, until=40)).measures["Staff"] == pytest.approx(3)


def test_every_figure_of_a_shop_can_be_named():
    shop = open_diagram(CASES.parent / "solver/diagram/files/every_feature_v2.line", None, print)
    result = solve(netlist(shop, "devs"))
    assert result.system.keys() <= set(SYSTEM_KEYS)
    assert all(figures.keys() <= set(PRODUCT_KEYS) for figures in result.products.values())
    for name, figures in result.blocks.items():
        assert figures.keys() <= set(keys_of(shop.block_at(tuple(name.split("/"))))), name
    assert all(len(read_measure(shop, f"({name})").figures) == 1 for name in figure_names(shop))


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        ([{"name": "A", "set": {"demnd": 2}}], 'Did you mean "demand"?'),
        ([{"name": "A"}, {"name": "A"}], "two scenarios have this name"),
        ([{"name": "A", "set": {"run.seed": 2}}], "the same for all scenarios"),
        ([{"set": {}}], '"name" is missing'),
    ],
)
def test_a_wrong_scenario_is_a_warning_that_does_not_stop_a_run(scenarios, words):
    compilation = check(replace(loom(), scenarios=tuple(scenarios)))
    assert compilation.netlist and words in str(compilation.problems[0])
