"""The optimiser, against closed forms and enumeration on markov."""

from dataclasses import replace

import pytest

from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, set_value
from solver.engine.progress import Cancelled, Progress
from solver.study.optimize.best_design import best_design
from solver.study.optimize.problem import Constraint, Objective, Options, Range, read_constraint, read_variable
from solver.study.ranges import is_whole
from tests.commands import wipscope
from tests.solver.study.lines import queue, serial, service_level, tills
from tests.solver.study.optimize.problems import attempt, random_problem

LEVEL = "Queue.service_level"


def test_two_fitters_cost_least():
    found = wipscope("optimize", "one-fitter", "--steady", "--vary", "fitters=1..5", "--minimize", "Cost").json()
    assert found["set"] == {"fitters": 2} and found["measures"]["Cost"] == pytest.approx(129.65453, abs=1e-4)
    assert [each["set"]["fitters"] for each in found["curve"]] == [1, 2, 3, 4, 5] and not found["runners_up"]


def test_a_dispatch_rule_is_chosen_and_a_misspelt_one_is_an_error():
    asked = ("optimize", "changeovers", "--minimize", "system.makespan", "--vary")
    assert wipscope(*asked, "Queue.discipline=fifo,spt,least_setup").json()["set"] == {
        "Queue.discipline": "least_setup"
    }
    assert 'Did you mean "fifo"?' in wipscope(*asked, "Queue.discipline=spt,fifa").err


@pytest.mark.parametrize("run", [{"engine": "markov", "steady": True}, {"engine": "devs", "until": 3000, "warmup": 50}])
def test_the_fewest_agents_are_those_of_erlang_c(run):
    line, heard = tills(rate=1).with_run(**run), []
    wanted = [Constraint(LEVEL, True, 0.86)]
    found = best_design(line, [Range("agents", 1, 30)], Objective("agents"), wanted, workers=1, on_best=heard.append)
    assert service_level(5, rate=1) < 0.86 < service_level(6, rate=1)
    assert found.feasible and found.best.values == heard[-1].values == {"agents": 6}
    level = found.confirmed.figures[LEVEL]
    assert level.mean == pytest.approx(service_level(6, rate=1), abs=2 * level.half_width + 1e-6)
    assert found.across == LEVEL and [each.values["agents"] for each in found.curve][:3] == [4, 5, 6]
    assert not found.result.measures and found.result.netlist.settings.seed == 1 + found.result.random


def test_a_queue_that_grows_is_not_feasible_even_at_a_load_of_1_or_deep_in_the_line():
    assert best_design(
        tills(rate=1).with_run(engine="devs"), [Range("agents", 1, 9)], Objective("agents"), workers=1
    ).best.values == {"agents": 4}
    line = serial([0.1, {"te": 2.5}], rate=1, arrivals="poisson").with_run(engine="devs", until=500)
    assert best_design(line, [Range("M2.k", 1, 6)], Objective("M2.k"), workers=1).best.values == {"M2.k": 3}
    with pytest.raises(InputError, match=r"no design .* agents = 3: Queue: its queue grows without end"):
        best_design(tills(rate=1).with_run(engine="devs"), [Range("agents", 1, 3)], Objective("agents"), workers=1)


def test_with_nothing_feasible_the_nearest_is_shown():
    done = wipscope(
        "optimize", "one-fitter", "--steady", "--vary=fitters=1..3", "--minimize=Cost", "--subject-to=Looms.down<5%"
    )
    found = done._replace(status=0).json()
    assert done.status == 2 and "No design meets Looms.down < 0.05. The nearest is fitters = 3" in done.err
    assert (found["set"], found["feasible"], found["nearest"]) == (None, False, {"fitters": 3})


def test_a_speed_that_is_no_count_reaches_the_closed_form():
    """A cost of 1/te + 4 WIP in M/M/1 is least at a service rate of the arrivals plus the root of 4 times them."""
    line = queue(1).with_run(engine="markov", steady=True)
    found = best_design(line, [Range("Server.te.mean", 0.1, 1.5)], Objective("1/Server.te + 4*system.wip"), workers=1)
    assert found.best.values["Server.te.mean"] == pytest.approx(1 / 3, abs=1e-3) and found.tried < found.designs / 5


def test_a_constraint_on_the_values_alone_and_a_tie():
    line = serial([{"dist": "exponential", "mean": 1}] * 3, capacity=1).with_run(engine="markov", steady=True)
    total = [read_constraint(line, "B1.capacity + B2.capacity = 5")]
    variables = [Range("B1.capacity", 0, 5), Range("B2.capacity", 0, 5)]
    found = best_design(line, variables, Objective("throughput", maximize=True), total, workers=1)
    splits = {tuple(each.values.values()) for each in (found.best, *found.runners_up)}
    assert splits == {(2, 3), (3, 2)} and found.runs <= 7  # A line and its mirror image have one throughput.


def test_a_figure_that_no_design_has_is_said():
    with pytest.raises(InputError, match='has no "target" wait'):
        best_design(queue(0.5).with_run(engine="devs"), [Range("Server.k", 1, 2)], Objective(LEVEL), workers=1)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_best_on_devs_is_within_1_per_cent_of_the_best_by_markov(seed):
    assert attempt(random_problem(seed)).is_good


def test_a_large_search_gives_the_same_answer_on_any_number_of_workers_and_can_be_stopped():
    line = queue(0.8, capacity=5).with_run(engine="devs", until=1000)
    variables = [Range("Server.k", 1, 50), Options("Queue.capacity", [8, 2, 4])]
    asked = (line, variables, Objective("10*system.throughput - system.wip - 2*Server.k", maximize=True))
    assert best_design(*asked, workers=1).as_json() == best_design(*asked, workers=3).as_json()
    progress = Progress()
    with pytest.raises(Cancelled):
        best_design(*asked, workers=1, progress=progress, on_best=lambda _: progress.cancel())


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("Queue.service_level>=80%", Constraint(LEVEL, True, 0.8)),
        ("[Queue].wait_mean <= 30s", Constraint("[Queue].wait_mean", False, 0.5)),
        ("120/h < system.throughput", Constraint("system.throughput", True, 2, strict=True)),
        ("if(agents > 2, 1, 0) >= agents", Constraint("(if(agents > 2, 1, 0)) - (agents)", True, 0)),
    ],
)
def test_a_constraint_is_read(text, read):
    assert read_constraint(tills(), text) == read


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--vary fitters=5..1 --minimize Cost", "from low to high"),
        ("--vary fitters=1.. --minimize Cost", "a range is two numbers"),
        ("--vary fitters=1.2..1.8 --minimize Cost", "is a count"),
        ("--vary fiters=1..2 --minimize Cost", 'Did you mean "fitters"?'),
        ("--vary fitters=1..2 --minimize Cots", 'Did you mean "Cost"?'),
        ("--vary fitters=1..2 --vary fitters=3..4 --minimize Cost", "varied twice"),
        ("--vary run.seed=1..9 --minimize Cost", "the same for all designs"),
        ("--vary fitters=1..2 --minimize Cost --subject-to Cost", "the form F>=X"),
        ("--vary fitters=1..2 --total 3", "--vary goes with --minimize"),
        ("--buffers B --minimize Cost", "go with --vary"),
    ],
)
def test_a_wrong_question_is_refused_with_its_cause(options, words):
    done = wipscope("optimize", "one-fitter", *options.split())
    assert done.status == 2 and words in done.err


def test_a_parameter_is_whole_if_any_count_comes_from_it():
    line = replace(tills(), parameters={"agents": "2*pairs", "pairs": 2, "lot": 3, "night": 1, "wait": 2})
    for target, value in {"Agents.batch": {"max": "lot"}, "Queue.patience": "wait"}.items():
        line = set_value(line, target, value)
    shifts = set_value(line, "Agents.k", {"steps": [["wait", "night"]]})
    assert [name for name in line.parameters if is_whole(line, find_target(line, name))] == ["agents", "pairs", "lot"]
    assert [name for name in line.parameters if is_whole(shifts, find_target(line, name))] == ["lot", "night"]
    assert read_variable(line, "Queue.target", "30s..2").levels(line, 1)[:3] == [0.5, 0.6, 0.7]
