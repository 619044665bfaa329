"""Reads measures, which are formulas of a run's figures, and checks the scenarios."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from palette.values.distributions import Duration
from palette.values.errors import BadValue, named, record, shown, suggest
from palette.values.formula import Name, Node, parse_dotted, quoted, walk
from palette.values.products import with_products
from palette.values.signals import LARGEST, Scope, Table, read_number
from solver.diagram.model import Diagram
from solver.diagram.names import Names
from solver.diagram.problems import InputError, Problem
from solver.diagram.targets import find_target, get_value, targets
from solver.netlist.figure_names import PRODUCT_KEYS, SYSTEM_KEYS, FigureName, figure_names, keys_of, product_names
from solver.netlist.primitives import Measure
from solver.netlist.reading import read_parameters

_SHARED_BY_SCENARIOS = ("engine", "seed", "replications", "steady")


def read_measure(diagram: Diagram, formula: str) -> Measure:
    """Read a formula as a measure that is named by its own text. Raises ``BadValue``."""
    return _Reader.of(diagram).read(formula, formula)


def read_measures(diagram: Diagram, problems: list[Problem]) -> tuple[Measure, ...]:
    """Read the diagram's measures, in its order. They may use each other."""
    if not diagram.measures:
        return ()
    reader, measures = _Reader.of(diagram), []
    for name, raw in diagram.measures.items():
        try:
            if named(name) in diagram.parameters or name == "pi":
                raise BadValue("a parameter has this name. Rename one of them.")
            measures.append(reader.read(name, raw if isinstance(raw, str) else repr(_number(raw))))
        except BadValue as error:
            problems.append(Problem(str(error), key=f"measures.{name}"))
    try:
        in_working_order(tuple(measures))
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"its formula leads round in a circle: {', '.join(circle)}."
        problems.append(Problem(message, key=f"measures.{circle[0]}"))
    return tuple(measures)


def in_working_order(measures: tuple[Measure, ...]) -> list[Measure]:
    """Put each measure after those that it uses."""
    by_name = {measure.name: measure for measure in measures}
    uses = {each.name: [key for among, _, key in each.figures if among == "measures"] for each in measures}
    return [by_name[name] for name in TopologicalSorter(uses).static_order() if name in by_name]


def value_of(diagram: Diagram, target: str) -> float | Table:
    """Return the number that a target stands for: the mean of a duration, or a table. Raises ``BadValue``."""
    return _Reader.of(diagram).value(target)


def scenario_problems(diagram: Diagram) -> list[Problem]:
    """Check the scenarios' names and targets. Their values are judged when they are run."""
    problems, seen = [], set()
    for number, raw in enumerate(diagram.scenarios, 1):
        try:
            name = named(record(raw, ("name",), ("set",))["name"])
            if name in seen:
                raise BadValue("two scenarios have this name.")
            seen.add(name)
            if not isinstance(values := raw.get("set", {}), Mapping):
                raise BadValue(f'"set" should give a value for each name, not {shown(values)}.')
            for text in values:
                if (keys := find_target(diagram, text).keys)[0] == "run" and keys[-1] in _SHARED_BY_SCENARIOS:
                    raise BadValue(f"{text} is the same for all scenarios, so that they can be compared.")
        except (BadValue, InputError) as error:
            problems.append(Problem(f"{shown(raw.get('name') or number)}: {error}", key="scenarios", warning=True))
    return problems


def _number(raw: object) -> float:
    return read_number(raw, Scope(), low=-LARGEST)


@dataclass(frozen=True)
class _Reader:
    diagram: Diagram
    scope: Scope
    blocks: Names

    @classmethod
    def of(cls, diagram: Diagram) -> "_Reader":
        scope = with_products(Scope(read_parameters(diagram, [])), diagram.products)
        return cls(diagram, scope, Names(path for path, _ in diagram.sheet.walk()))

    def read(self, name: str, formula: str) -> Measure:
        tree: Node = Name(formula) if self._is_a_name(formula, name) else parse_dotted(formula)
        texts = dict.fromkeys(node.text for node in walk(tree) if isinstance(node, Name))
        return Measure(name, tree, {text: self._meaning(text) for text in texts})

    def _is_a_name(self, formula: str, name: str) -> bool:
        """A name that stands alone needs no brackets."""
        return formula in self.diagram.measures or (formula == name and self._figure(formula) is not None)

    def _meaning(self, text: str) -> float | Table | FigureName:
        if text in self.scope.parameters or text == "pi":
            return self.scope.constant(text)
        if text in self.diagram.measures:
            return FigureName("measures", "", text)
        if figure := self._figure(text):
            return figure
        try:
            find_target(self.diagram, text)
        except InputError:
            known = [*map(quoted, (*self.diagram.parameters, *self.diagram.measures)), *figure_names(self.diagram)]
            hint = suggest(text, [*known, *targets(self.diagram)])
            raise BadValue(f"{shown(text)} is not a figure, a parameter or a measure.{hint}") from None
        return self.value(text)

    def _figure(self, text: str) -> FigureName | None:
        owner, _, key = text.rpartition(".")
        if (path := self.blocks.find(owner)) and key in keys_of(self.diagram.block_at(path)):
            return FigureName("blocks", "/".join(path), key)
        if owner in ("", "system") and key in SYSTEM_KEYS:
            return FigureName("system", "", key)
        product = owner.removeprefix("products.")
        known = key in PRODUCT_KEYS and product in product_names(self.diagram)
        return FigureName("products", product, key) if known else None

    def value(self, text: str) -> float | Table:
        target, raw = find_target(self.diagram, text), get_value(self.diagram, text)
        if raw is None and text.endswith(".mean"):  # A plain time, or a distribution that is given by its ends.
            return self.value(text.removesuffix(".mean"))
        if raw is None:
            raise BadValue(f"{shown(text)} is not set.")
        try:
            value = target.field.read(raw, self.scope) if target.field else read_number(raw, self.scope, low=-LARGEST)
        except BadValue:
            value = None
        value = value.mean if isinstance(value, Duration) else value
        if isinstance(value, Table) or (isinstance(value, float) and math.isfinite(value)):
            return value
        raise BadValue(f"{shown(text)} is {shown(raw)}, which is not one number.")
