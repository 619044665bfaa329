"""An engine solves a feature, or says how it approximates it, or refuses it."""

from dataclasses import replace

import pytest

from palette.settings import ENGINES
from solver.engine.interface import Refusal
from solver.engine.notes import Kind
from solver.netlist.features import Feature, features
from solver.run.driver import solve
from solver.run.engines import TRAITS
from tests.building import block, case, chain, diagram, exponential, netlist


def line(source=None, machine=None, store="buffer", wires=(), more=()):
    blocks = [
        block("Feed", "source", **{"rate": 0.5, "arrivals": "poisson"} | (source or {})),
        block("Queue", store, capacity=3),
        block("Mill", "transistor", **{"te": exponential(1)} | (machine or {})),
        block("Out", "ground"),
    ]
    return diagram([*blocks, *more], [*chain("Feed", "Queue", "Mill", "Out"), *wires])


USING = {
    Feature.RANDOM_TIMES: line(),
    Feature.RANDOM_ARRIVALS: line(),
    Feature.CAPACITORS: line(store="capacitor"),
    Feature.CARDS: line(more=[block("Cards", "cards", count=1)], wires=chain("Mill", "Cards", "Mill")),
    Feature.GENERAL_TIMES: line(machine={"te": {"dist": "uniform", "low": 0, "high": 2}}),
    Feature.SMOOTH_SIGNALS: line(source={"rate": "0.5 + 0.1 * t"}),
    Feature.LEVEL_FORMULAS: line(source={"rate": "1 / (1 + Queue)"}),
    Feature.SPLITS: line(more=[block("Bin", "ground")], wires=chain("Mill", "Bin")),
}


def test_the_palette_and_the_solver_know_the_same_engines():
    assert set(TRAITS) == set(ENGINES)


def test_features_come_with_their_blocks():
    used = {feature: [item.name for item in blocks] for feature, blocks in features(netlist(line())).items()}
    assert used == {Feature.FINITE_STORES: ["Queue"], Feature.RANDOM_TIMES: ["Mill"], Feature.RANDOM_ARRIVALS: ["Feed"]}


@pytest.mark.parametrize(
    ("engine", "feature"), [(name, used) for name in TRAITS for used in TRAITS[name].approximates if used in USING]
)
def test_an_approximation_is_noted_with_its_blocks(engine, feature):
    compiled = netlist(USING[feature], engine, until=2)
    noted = {path for note in solve(compiled).notes if note.kind is Kind.APPROXIMATION for path in note.blocks}
    assert {item.path for item in features(compiled)[feature]} <= noted


def test_a_feature_that_an_engine_does_not_declare_is_refused(monkeypatch):
    monkeypatch.setitem(TRAITS, "devs", replace(TRAITS["devs"], solves=TRAITS["devs"].solves - {Feature.CARDS}))
    with pytest.raises(Refusal, match=r"Cards: the devs engine cannot solve cards. The markov, ode and flow engines"):
        solve(netlist(USING[Feature.CARDS], "devs"))


def test_a_refusal_names_only_engines_that_can_solve_the_whole_diagram():
    with pytest.raises(Refusal, match=r"cannot solve a level network. The markov and ode engines can."):
        solve(netlist(case("two-levels"), "flow"))
