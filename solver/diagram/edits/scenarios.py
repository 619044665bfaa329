"""Adding, changing and adopting scenarios. Each is a set of changes to the diagram, which is the base design."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from palette.values.errors import shown
from solver.diagram.edits.naming import checked_name
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import get_value, set_value


def changes_of(scenario: Mapping[str, Any]) -> Mapping[str, Any]:
    changes = scenario.get("set")
    return changes if isinstance(changes, Mapping) else {}


def scenario_names(diagram: Diagram) -> list[str]:
    return [str(scenario.get("name", "")) for scenario in diagram.scenarios]


def fresh_scenario_name(diagram: Diagram, wanted: str) -> str:
    taken = scenario_names(diagram)
    return next(name for number in count(1) if (name := f"{wanted} {number}" if number > 1 else wanted) not in taken)


def with_values(diagram: Diagram, values: Mapping[str, Any]) -> Diagram:
    for target, raw in values.items():
        diagram = set_value(diagram, target, raw)
    return diagram


def with_scenario(diagram: Diagram, name: str, changes: Mapping[str, Any], place: int | None = None) -> Diagram:
    """Put a scenario in the place of another, or with no place add it."""
    name, scenarios = checked_name(name), list(diagram.scenarios)
    place = len(scenarios) if place is None else place
    if any(name == other and at != place for at, other in enumerate(scenario_names(diagram))):
        raise InputError(f"Another scenario is called {shown(name)}.")
    scenarios[place : place + 1] = [{"name": name, "set": dict(changes)}]
    return replace(diagram, scenarios=tuple(scenarios))


def without_scenario(diagram: Diagram, place: int) -> Diagram:
    return replace(diagram, scenarios=(*diagram.scenarios[:place], *diagram.scenarios[place + 1 :]))


def adopted(diagram: Diagram, place: int) -> Diagram:
    """Make a scenario the base design. The former base takes its place, and the others keep their meaning."""
    changes = changes_of(diagram.scenarios[place])
    after = with_values(diagram, changes)
    former = {target: get_value(diagram, target) for target in changes}
    scenarios = [{**scenario, "set": former | dict(changes_of(scenario))} for scenario in diagram.scenarios]
    scenarios[place] = {"name": fresh_scenario_name(diagram, "Former base"), "set": former}
    return replace(after, scenarios=tuple(scenarios))
