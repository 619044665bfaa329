"""The engines by name. Their traits are at hand; their kernels are imported when first used, which takes a moment."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from palette.settings import AUTO
from solver.devs.traits import TRAITS as DEVS
from solver.diagram.problems import Problem
from solver.engine.interface import Engine
from solver.engine.traits import Traits
from solver.flow.traits import TRAITS as FLOW
from solver.markov.traits import TRAITS as MARKOV
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Netlist, Primitive
from solver.ode.traits import TRAITS as ODE

TRAITS = {traits.name: traits for traits in (DEVS, MARKOV, ODE, FLOW)}
"""The most faithful to the drawing comes first."""

SIMULATOR = next(name for name, traits in TRAITS.items() if traits.single_parts)
"""The engine that follows each part."""


def traits_of(netlist: Netlist) -> Traits:
    """Until an automatic choice is made, they are those of the most faithful engine that has the netlist's features."""
    if netlist.settings.engine != AUTO:
        return TRAITS[netlist.settings.engine]
    return min(TRAITS.values(), key=lambda traits: sum(not traits.covers(feature) for feature in features(netlist)))


def with_settings(netlist: Netlist, **settings: Any) -> Netlist:
    return replace(netlist, settings=replace(netlist.settings, **settings))


def engine_class(name: str) -> type[Engine]:
    found: type[Engine] = getattr(import_module(f"solver.{name}.engine"), f"{name.title()}Engine")
    return found


def is_random(netlist: Netlist) -> bool:
    """Say whether two replications can differ."""
    return not netlist.settings.steady and engine_class(traits_of(netlist).name).is_random(netlist)


def refusal(netlist: Netlist) -> Problem | None:
    """Say why the netlist's engine cannot solve it, as far as that shows before a run. With auto, why none can."""
    if netlist.settings.engine != AUTO:
        return undeclared_feature(netlist) or engine_class(netlist.settings.engine).refusal(netlist)
    if not all(refusal(with_settings(netlist, engine=name)) for name in TRAITS):
        return None
    return refusal(with_settings(netlist, engine=traits_of(netlist).name))


def undeclared_feature(netlist: Netlist) -> Problem | None:
    """Name the first block whose feature the engine neither solves nor approximates, and the engines that do."""
    traits, used = traits_of(netlist), features(netlist)
    for feature, blocks in used.items():
        if not traits.covers(feature):
            return blocks[0].problem(f"the {traits.name} engine cannot solve {feature.value}. {_others(feature, used)}")
    return None


def _others(feature: Feature, used: dict[Feature, list[Primitive]]) -> str:
    able = [traits for traits in TRAITS.values() if traits.covers(feature)]
    names = [traits.name for traits in able if all(map(traits.covers, used))]
    if not able:
        return "No engine can."
    if not names:
        return f"The {able[0].name} engine can, but not the rest of this diagram."
    return (
        f"The {names[0]} engine can."
        if len(names) == 1
        else f"The {', '.join(names[:-1])} and {names[-1]} engines can."
    )
