"""The Python interface against the M/M/c formulas."""

import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import solver


def in_system(servers, load=1.8):
    """Erlang's C formula."""
    queued = load**servers / math.factorial(servers) / (1 - load / servers)
    waits = queued / (queued + sum(load**count / math.factorial(count) for count in range(servers)))
    return load + waits * load / (servers - load)


def cost(clerks):
    return 20 * clerks + 30 * in_system(clerks)


@pytest.fixture
def desk():
    return (
        solver.new("Help desk", time_unit="h")
        .with_parameter("clerks", np.int64(2))
        .with_block("Visitors", "source", rate=9, arrivals="poisson")
        .with_block("The queue", "capacitor")
        .with_block("Desk", "transistor", k="clerks", te={"dist": "exponential", "mean": 0.2})
        .with_block("Done", "ground")
        .with_wire("Visitors", "The queue", "Desk", "Done")
        .with_measure("Cost", "20*clerks + 30*system.wip")
        .set("run.steady", True)
    )


def test_a_line_built_from_nothing_runs_saves_and_drops_into_pandas(desk, tmp_path):
    desk.save(tmp_path / "desk.line")
    answer = solver.load(tmp_path / "desk.line").run(workers=1)
    table = pd.DataFrame(answer.rows).set_index("figure")
    assert answer.measures["Cost"] == table.value["Cost"] == pytest.approx(cost(2), rel=1e-4)
    assert table.value["[The queue].mean_level"] == pytest.approx(in_system(2), rel=1e-4)
    assert set(table.half_width) == {0}


def test_a_shop_with_routes_and_operators_takes_the_time_worked_out_by_hand():
    orders = [{"time": 0, "product": "Gear", "quantity": 2}]
    shop = (
        solver.new()
        .with_block("Orders", "source", orders=orders)
        .with_block("Lathe", "transistor", yield_=1)
        .with_block("Mill", "transistor", te=3)
        .with_block("Out", "ground")
        .with_block("Crew", "operators", count=2)
        .with_product("Gear", ["Out"])
        .with_product("Gear", [{"at": "Lathe", "te": 2}, "Mill", "Out"], due=6)
    )
    for machine in ("Lathe", "Mill"):
        shop = shop.with_block(f"{machine} queue", "buffer").with_wire(f"{machine} queue", machine)
        shop = shop.with_wire("Crew", machine, to_port="gate", for_=["run"])
    table = pd.DataFrame(shop.sweep({"Crew.count": range(1, 3)}, engine="devs", until="empty", workers=1).rows)
    assert list(table["system.makespan"]) == pytest.approx([2 * (2 + 3), 2 + 3 + 3])
    assert table["products.Gear.on_time"][1] == 0.5


def test_a_sweep_has_a_row_and_an_answer_for_each_point(desk):
    study = desk.sweep({"clerks": np.arange(2, 5)}, workers=1)
    table = pd.DataFrame(study.rows).set_index("clerks")
    assert dict(table["system.wip"]) == pytest.approx({count: in_system(count) for count in (2, 3, 4)}, rel=1e-4)
    assert [answer.system["wip"] for answer in study.answers] == list(table["system.wip"])
    with pytest.raises(solver.InputError, match="no curves"):
        study.answers[0].series("The queue")


def test_a_swept_value_keeps_its_column_when_a_figure_has_its_name(desk):
    rows = desk.sweep({"Desk.setup": [0.01]}, engine="devs", steady=False, until=5, replications=1, workers=1).rows
    assert rows[0]["Desk.setup"] == 0.01 != rows[0]["Desk.setup (result)"]
    assert "system.wip ±" not in rows[0]


def test_scenarios_come_with_their_differences(desk):
    table = pd.DataFrame(desk.with_scenario("Third", {"clerks": 3}).scenarios(workers=1).rows).set_index("scenario")
    assert list(table.index) == ["Base", "Third"] and table.verdict["Third"] == "better"
    assert table["Cost change"]["Third"] == pytest.approx(cost(3) - cost(2), rel=1e-3)


@pytest.mark.parametrize("clerks", [(2, 6), range(2, 7), "2..6", [2, 3, 6]])
def test_the_optimiser_finds_the_cheapest(desk, clerks):
    found = desk.optimize({"clerks": clerks}, minimize="Cost", workers=1)
    assert found.best == {"clerks": min(range(2, 7), key=cost)}
    assert pd.DataFrame(found.rows)["Cost"][0] == found.answer.measures["Cost"] == pytest.approx(cost(3), rel=1e-4)


def test_a_limit_that_nothing_meets_gives_no_best(desk):
    found = desk.optimize({"clerks": (2, 4)}, minimize="clerks", subject_to="system.wip <= 1.5", workers=1)
    assert (found.best, found.rows[0]["clerks"], found.rows[0]["feasible"]) == (None, 4, False)


def test_engines_are_compared_a_row_each(desk):
    table = pd.DataFrame(desk.compare(steady=False, until=20, replications=3, workers=1).rows).set_index("engine")
    assert set(table.index) == {"ode", "markov", "flow", "devs"}
    assert table["[The queue].mean_waiting"]["flow"] == 0 and table.differs["flow"]  # Fluid does not queue by chance.


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda line: line.with_block("Desk", "ground"), "Desk: two blocks have this name"),
        (lambda line: line.with_block("M", "transistr"), "transistor"),
        (lambda line: line.with_block("M", "ground", at="left"), "M: expected a place"),
        (lambda line: line.with_wire("Desk", "Dnoe"), 'no block "Dnoe".*Done'),
        (lambda line: line.with_product("Gear", "Desk"), "expected a list"),
        (lambda line: line.with_scenario("More", {"clerk": 3}), "clerks"),
        (lambda line: line.sweep({"clerks": 3}), "clerks: expected a list"),
        (lambda line: line.optimize({"clerks": (2, 3)}), "minimize or to maximize"),
        (lambda line: line.scenarios(), "no scenarios"),
        (lambda line: line.run(workers=1.5), "workers"),
    ],
)
def test_a_mistake_is_named(desk, mistake, message):
    with pytest.raises(solver.InputError, match=message):
        mistake(desk)


def test_a_misspelt_setting_is_not_ignored(desk):
    with pytest.raises(TypeError, match="replications"):
        desk.compare(replication=3)


def test_studies_need_neither_qt_nor_pandas():
    script = (
        "import sys, solver\n"
        "solver.load('one-station').sweep({'Feed.rate': [1]}, until=1, check=False, workers=1)\n"
        "import solver.study.optimize.best_design, solver.study.scenarios, solver.study.compare\n"
        "assert not {'PySide6', 'pandas', 'gui'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
