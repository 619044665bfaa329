"""Staffing plans, against Erlang C and against the queue that one period leaves to the next."""

import pytest

from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.run.driver import solve
from solver.study.staffing.plan import staff
from tests.building import block, chain, diagram, exponential, netlist, wire
from tests.solver.study.lines import queue, service_level, tills


def erlang_staff(rate, level):
    return next(k for k in range(1, 99) if service_level(k, rate) >= level)


def people(plan):
    return [period.people for period in plan.periods]


def test_long_periods_need_what_erlang_c_says_and_the_table_gives_the_plan():
    line = tills({"steps": [[0, 0.5], [2000, 1], [4000, 0.2]]}).with_run(engine="devs", until=6000, replications=10)
    plan = staff(line, 0.87, workers=1)
    assert people(plan) == [erlang_staff(rate, 0.87) for rate in (0.5, 1, 0.2)] == [4, 6, 2]
    for period, rate in zip(plan.periods, (0.5, 1, 0.2), strict=True):
        level = period.service_level
        assert level.mean == pytest.approx(service_level(period.people, rate), abs=2 * level.half_width)
    assert (plan.target, plan.table) == ("Agents.k", {"steps": [[0, 4], [2000, 6], [4000, 2]]})
    assert (plan.staff_time, plan.staff_time_before) == (24_000, 34 * 6000)
    assert plan.as_json() == staff(line, 0.87, workers=3).as_json()


def test_markov_gives_a_plan_in_which_no_period_can_spare_anyone():
    line = tills({"steps": [[0, 0.5], [20, 1], [40, 0.2]]}).with_run(engine="markov", until=60)
    plan = staff(line, 0.8, workers=1)

    def levels(counts):
        staffed = set_value(line, "Agents.k", {"steps": [[20 * period, k] for period, k in enumerate(counts)]})
        runs = (solve(netlist(staffed, warmup=start, until=start + 20)) for start in (0, 20, 40))
        return [run.blocks["Queue"]["service_level"] for run in runs]

    assert [period.service_level.mean for period in plan.periods] == pytest.approx(levels(people(plan)), abs=1e-4)
    assert min(period.service_level.mean for period in plan.periods) >= 0.8
    for spared in range(3):
        assert min(levels([k - (period == spared) for period, k in enumerate(people(plan))])) < 0.8


def test_the_work_that_a_rush_leaves_behind_is_staffed():
    """Calls last half an hour, so those of a rush keep agents busy in the next period, when few come."""
    line = tills({"steps": [[0, 1], [20, 0.05]]}, time=30).with_run(engine="devs", until=40, replications=40)
    plan = staff(line, 0.8, workers=1)
    alone = next(k for k in range(1, 99) if service_level(k, 0.05, 30) >= 0.8)
    assert plan.periods[0].people < 30 and plan.periods[1].people > 2 * alone


def test_operators_are_staffed_by_a_table_that_repeats_with_nobody_at_night():
    blocks = [
        block("Feed", "source", rate={"steps": [[0, 1], [500, 0], [600, 0]], "repeat": 1000}, arrivals="poisson"),
        block("Queue", "buffer", target=1 / 3),
        block("Desks", "transistor", k=20, te=exponential(3)),
        block("Out", "ground"),
        block("Clerks", "operators", count=2),
    ]
    line = diagram(blocks, [*chain("Feed", "Queue", "Desks", "Out"), wire("Clerks", "Desks")], version=2)
    plan = staff(line.with_run(engine="devs", until=3000, replications=10), 0.87, workers=1)
    assert plan.target == "Clerks.count" and plan.table["repeat"] == 1000
    assert (people(plan)[0], people(plan)[-1], plan.periods[-1].service_level) == (erlang_staff(1, 0.87), 0, None)
    with pytest.raises(InputError, match="however many Clerks has"):
        staff(set_value(line, "Desks.k", 3).with_run(until=500), workers=1)


@pytest.mark.parametrize(
    ("line", "asked", "words"),
    [
        (queue(), {}, 'needs a queue with a "target"'),
        (tills(), {"block": "Agent"}, 'Did you mean "Agents"'),
        (tills(), {"level": 80}, "less than 100%"),
        (tills(), {"period": 1e-9}, "at most 400 periods"),
        (tills().with_run(engine="ode"), {}, "gives no service level"),
    ],
)
def test_a_wrong_question_is_refused_with_its_cause(line, asked, words):
    with pytest.raises(InputError, match=words):
        staff(line, **asked, workers=1)
