"""The check of an approximate answer against whole parts."""

import pytest

import solver
from solver.engine.notes import Kind
from solver.study import check as checking
from solver.study.answer import answer
from tests.building import case, netlist
from tests.commands import wipscope
from tests.solver.study.lines import queue, serial


def run(drawing, engine, **settings):
    return answer(netlist(drawing, engine, **settings), workers=1)


@pytest.mark.parametrize("engine", ["ode", "flow"])
def test_a_random_queue_on_fluid_is_told_the_exact_answer_first(engine):
    result = run(queue(), engine, until=3000, warmup=1000)
    assert (result.check.agrees, result.check.engine, result.check.half_width) == (False, "markov", {})
    assert result.check.system["wip"] == pytest.approx(4, rel=1e-4)
    assert max(result.check.own["wip"], result.system["wip"]) < 2
    assert result.notes[0].kind is Kind.DISAGREEMENT
    assert "WIP of 4. Use the markov engine" in result.notes[0].text


def test_fluid_that_is_right_gets_no_note():
    result = run(serial([{"te": 1, "k": 10}], rate=8), "ode", until=200, warmup=20)
    assert (result.check.agrees, result.check.engine, result.notes) == (True, "devs", ())


def test_losses_alone_are_a_disagreement():
    """Erlang's loss formula turns away 3% of the calls to 28 lines with a load of 21.2. Fluid loses none."""
    blocking = 1.0
    for lines in range(1, 29):
        blocking = 21.2 * blocking / (lines + 21.2 * blocking)
    line = serial([{"te": 1, "k": 28}], rate=21.2, arrivals="poisson")
    line = solver.Line(line).set("B0.capacity", 0)._diagram
    found = run(line, "ode", until=300, warmup=20).check
    assert found.agrees is False and "lost" in found.text and "WIP" not in found.text
    assert found.system["p_lost"] == pytest.approx(blocking, abs=2 * found.half_width["p_lost"])


@pytest.mark.parametrize("settings", [{"steady": True}, {"until": 3000, "warmup": 300}])
def test_a_fit_is_checked_by_simulation(settings):
    mill = {"dist": "triangular", "low": 0.2, "mode": 0.6, "high": 2.2}
    found = run(serial([mill], rate=0.75, arrivals="poisson"), "markov", **settings).check
    assert (found.agrees, found.engine) == (True, "devs")
    assert found.system["wip"] == pytest.approx(2.085, abs=2 * found.half_width["wip"])  # Pollaczek and Khinchine.


def test_a_long_run_is_checked_on_a_shorter_one_within_the_budget(monkeypatch):
    spent = []

    def counted(*arguments):
        spent.append((result := solve(*arguments)).operations)
        return result

    solve = checking.solve
    monkeypatch.setattr(checking, "solve", counted)
    found = run(serial([1], rate=0.9, arrivals="poisson"), "flow", until=1e9).check
    assert found.agrees is False and found.text.startswith("On a shorter run")
    assert sum(spent) <= checking.BUDGET


def test_exact_engines_need_none_and_a_level_network_can_have_none():
    assert run(queue(), "markov").check is None and run(queue(), "devs").check is None
    assert run(case("two-levels"), "ode").check.agrees is None


def test_it_can_be_skipped():
    assert wipscope("run", "mm1", "--engine", "flow", "--json").json()["check"]["agrees"] is False
    skipped = wipscope("run", "mm1", "--engine", "flow", "--no-check", "--json").json()
    assert skipped["check"] is None and not any("whole parts give" in note for note in skipped["notes"])
    line = solver.load("mm1")
    assert line.run("flow").check["engine"] == "markov" and line.run("flow", check=False).check is None
