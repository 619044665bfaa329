"""The mixed-integer program against the iteration, and the linear one against a search."""

import random
import subprocess
import threading
from itertools import product

import pytest
from pytest import approx
from scipy.optimize import brentq

from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.engine.interface import Refusal
from solver.engine.notes import Kind
from solver.engine.progress import Cancelled, Progress
from solver.flow.milp.highs import Highs
from solver.flow.milp.sample_path import draw_path
from solver.flow.milp.sizing import least_capacities
from solver.flow.milp.trajectory import Trajectory
from solver.flow.refusals import program_pair
from solver.run.driver import solve
from tests.building import block, case, diagram, exponential, netlist


def line(*blocks):
    return diagram([block("Supply", "source", rate="unlimited"), *blocks, block("Out", "ground")])


def unreliable(name, te=1, **values):
    return block(name, "transistor", te=te, failures={"mtbf": exponential(12), "mttr": exponential(4)}, **values)


def random_pair(seed):
    rng = random.Random(seed)
    room = rng.choice([0, 3, rng.uniform(0, 20), 1e9, None])
    store = block("B", "buffer", **({} if room is None else {"capacity": room, "initial": min(room, seed % 4)}))
    shifts = {"steps": [[0, 1], [20, 0.5], [30, 0]], "repeat": 35}
    first, last = unreliable("M1", control=rng.choice([1, shifts])), unreliable("M2", rng.choice([1, 1.000001, 0.7, 2]))
    if seed % 5 == 0:
        return diagram([block("Feed", "source", rate=shifts), store, last, block("Sales", "demand", rate="unlimited")])
    return line(block("WIP", "capacitor", capacity=3), first, store, last)


def test_the_programs_trajectory_is_the_iterative_one():
    with Highs(60, Progress()) as highs:
        for seed in range(30):
            net = netlist(random_pair(seed), "flow", until=300, seed=seed)
            pair = program_pair(net)
            trajectory = Trajectory(pair, draw_path(pair.network, 0, 10_000, Progress()), highs)
            for wanted in solve(net, samples=23).trace.readings:
                trajectory.advance(wanted.time)
                found = trajectory.read()
                assert found.stores == approx(wanted.stores, abs=1e-6), seed
                assert found.movers == approx(wanted.movers, abs=1e-6), seed


def test_the_program_resolves_nearly_equal_speeds():
    with Highs(60, Progress()) as highs:
        for seed, (te, room) in enumerate(product([0.999999, 1.000001], [0.01, 3, 3, 500])):
            drawing = line(unreliable("M1"), block("B", "buffer", capacity=room), unreliable("M2", te))
            net = netlist(drawing, "flow", until=2000, seed=seed)
            pair = program_pair(net)
            trajectory = Trajectory(pair, draw_path(pair.network, 0, 10_000, Progress()), highs)
            trajectory.advance(2000)
            assert trajectory.read().stores == approx(solve(net, samples=1).trace.readings[-1].stores, rel=1e-6), seed


def test_a_run_by_the_program_reports_its_size():
    result = solve(netlist(case("fill-and-drain"), "flow", until=30, method="milp"))
    assert (result.blocks["Out"]["total"], result.blocks["B1"]["p_full"]) == approx((28, 0.4))
    # Four intervals, each with four variables and a level, three equations and two inequalities; and the first level.
    assert [result.system[key] for key in ("variables", "binary_variables", "constraints")] == [21, 4, 21]
    assert [(note.kind, "21 variables" in note.text) for note in result.notes] == [(Kind.REMARK, True)]


def test_the_program_refuses_a_longer_line():
    with pytest.raises(Refusal, match=r"M3: .*iterate"):
        solve(netlist(case("rigid-time"), "flow", method="milp"))


def test_the_program_refuses_speeds_that_it_cannot_tell_apart():
    drawing = line(unreliable("M1"), block("B", "buffer", capacity=3), unreliable("M2", 1 + 1e-9))
    with pytest.raises(Refusal, match=r"M2: .*too near.*iterate"):
        solve(netlist(drawing, "flow", method="milp"))


@pytest.fixture
def processes(monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *args, **options: started.append(popen(*args, **options)) or started[-1]
    )
    return started


def test_cancelling_ends_the_solvers_process(processes):
    progress = Progress(lambda fraction, text: threading.Timer(0.05, progress.cancel).start())
    with pytest.raises(Cancelled):
        solve(netlist(case("quality"), "flow", until=300_000, method="milp"), progress=progress)
    assert [process.poll() is not None for process in processes] == [True]


def test_the_time_limit_ends_it_too(processes):
    with pytest.raises(InputError, match=r"time limit of 0\.05 s"):
        solve(netlist(case("quality"), "flow", until=300_000, method="milp", time_limit=0.05))
    assert [process.poll() is not None for process in processes] == [True]


def throughput(drawing, capacities, **settings):
    for name, capacity in capacities.items():
        drawing = set_value(drawing, f"{name}.capacity", repr(capacity))
    net = netlist(drawing, "flow", **settings)
    runs = range(net.settings.replications)
    return sum(solve(net, replication).system["throughput"] for replication in runs) / len(runs)


@pytest.mark.parametrize("settings", [{}, {"warmup": 400, "replications": 2}])
def test_the_least_capacity_is_that_of_a_search(settings):
    drawing, settings = case("quality-sizing"), {"until": 1500, **settings}
    searched = brentq(lambda size: throughput(drawing, {"B1": size}, **settings) - 0.5, 0, 200, xtol=1e-9)
    assert least_capacities(netlist(drawing, "flow", **settings), ["B1"], 0.5, Progress())["B1"] == approx(
        searched, rel=1e-6
    )


def test_no_other_split_of_the_least_total_does_better():
    drawing = line(
        unreliable("M1"), block("A", "buffer"), unreliable("M2", 1.1), block("B", "capacitor"), unreliable("M3")
    )
    found = least_capacities(netlist(drawing, "flow", until=600), ["A", "B"], 0.55, Progress())
    assert throughput(drawing, found, until=600) == approx(0.55, rel=1e-7)
    total = sum(found.values())
    for tenths in range(10):
        assert throughput(drawing, {"A": total * tenths / 10, "B": total * (1 - tenths / 10)}, until=600) < 0.55 + 1e-7


def test_a_target_out_of_reach_is_refused_with_the_best_throughput():
    with pytest.raises(InputError, match=r"throughput of 1\.1\. The most is 1\."):
        least_capacities(netlist(case("fill-and-drain"), "flow", until=30), ["B1"], 1.1, Progress())


def test_sizing_refuses_work_clocks_and_unknown_stores():
    with pytest.raises(Refusal, match=r"M1: .*work clock.*search"):
        least_capacities(netlist(case("rigid-work"), "flow"), ["B1"], 0.5, Progress())
    with pytest.raises(InputError, match='Did you mean "B1"'):
        least_capacities(netlist(case("quality"), "flow"), ["B11"], 0.5, Progress())


def test_sizing_refuses_a_feature_that_the_engine_does_not_declare():
    with pytest.raises(Refusal, match="cannot take a level network"):
        least_capacities(netlist(case("two-levels"), "flow"), [], 0.5, Progress())
