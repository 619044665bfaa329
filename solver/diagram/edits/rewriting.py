"""One walk over every number, formula and product's name in a diagram, for the edits that rewrite them all.

Whatever the file holds in a shape that is not expected is left as it is.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from palette.block_type import Role
from palette.fields import PRODUCT, WEIGHT, Fields, by_key, fields_of
from palette.parameters import UNLIMITED, Kind, Parameter, Unit
from palette.settings import RUN, WIRE
from palette.values.by_product import OTHERS, is_by_product
from solver.diagram.model import Block, Diagram, Sheet
from solver.diagram.problems import InputError
from solver.diagram.targets import BY_PRODUCT, find_target

Record = Mapping[str, Any]

LIFETIME = Parameter("lifetime", "Lifetime", Kind.DURATION, "", Unit.TIME)
_PLAIN = Parameter("value", "Value", Kind.NUMBER, "")
_EVENT = by_key(Parameter("time", "Time", Kind.NUMBER, "", Unit.TIME), _PLAIN)
_RUN, _WIRE = by_key(*RUN), by_key(*WIRE)
_NUMERIC = (Kind.NUMBER, Kind.DURATION, Kind.SIGNAL)


class Rewriter:
    """Rebuilds a diagram, passing its pieces through the first few methods, which change nothing until overridden."""

    def number(self, raw: Any, unit: Unit) -> Any:
        """A number, or a formula of parameters."""
        return raw

    def signal(self, raw: Any, unit: Unit) -> Any:
        """A number, or a formula that may use the time and levels."""
        return self.number(raw, unit)

    def model_formula(self, raw: Any, unit: Unit, variables: Record) -> Any:
        """A number or formula of an atomic model, in which its variables hide the parameters."""
        return raw

    def product(self, name: str) -> str | None:
        """A product's name. None takes it out, with its entry."""
        return name

    def family(self, name: str) -> str:
        return name

    def parameter(self, name: str, raw: Any) -> Any:
        return self.number(raw, Unit.NONE)

    def diagram(self, diagram: Diagram) -> Diagram:
        return replace(
            diagram,
            sheet=self.sheet(diagram.sheet),
            parameters={name: self.parameter(name, raw) for name, raw in diagram.parameters.items()},
            run=self.record(diagram.run, _RUN),
            events=tuple(self.record(event, _EVENT) for event in diagram.events),
            products=tuple(self.record(product, PRODUCT) for product in diagram.products),
            sliders=tuple(self._slider(diagram, slider) for slider in diagram.sliders),
            scenarios=tuple(self._scenario(diagram, scenario) for scenario in diagram.scenarios),
        )

    def setting(self, diagram: Diagram, target: object, raw: Any) -> Any:
        """A value for a target, as a slider or a scenario gives it."""
        try:
            found = find_target(diagram, str(target))
        except InputError:
            return self.value(raw, _PLAIN)
        return self.parameter(str(target), raw) if found.parameter is None else self.value(raw, found.field or _PLAIN)

    def sheet(self, sheet: Sheet) -> Sheet:
        wires = (replace(w, values=self.record(w.values, _WIRE)) if w.values else w for w in sheet.wires)
        return Sheet(tuple(map(self._block, sheet.blocks)), tuple(wires))

    def record(self, raw: Record, fields: Fields) -> Record:
        new = {key: self.value(value, fields[key]) if key in fields else value for key, value in raw.items()}
        return {key: value for key, value in new.items() if value is not None or raw[key] is None}

    def value(self, raw: Any, field: Parameter) -> Any:
        if is_by_product(raw) and isinstance(raw[BY_PRODUCT], Mapping):
            return {**raw, BY_PRODUCT: self._by_name(raw[BY_PRODUCT], field)}
        if isinstance(raw, Mapping):
            if field.kind is Kind.MIX:
                return self._by_name(raw, WEIGHT)
            rows = {key: self._rows(raw[key], field.unit) for key in ("steps", "points") if key in raw}
            return {**self.record(raw, fields_of(field, raw)), **rows}
        if isinstance(raw, list):
            return [new for item in raw if (new := self.value(item, field)) is not None or item is None]
        if isinstance(raw, str) and field.kind in (Kind.PRODUCT, Kind.PRODUCTS):
            return self.product(raw)
        if isinstance(raw, str) and field.kind is Kind.TEXT and field.key in ("family", "from", "to"):
            return self.family(raw)
        if field.kind not in _NUMERIC or raw is None or str(raw).strip().casefold() in (UNLIMITED, *field.words):
            return raw
        return self.signal(raw, field.unit) if field.kind is Kind.SIGNAL else self.number(raw, field.unit)

    def _by_name(self, entries: Record, field: Parameter) -> Record:
        names = {name: name if name == OTHERS else self.product(name) for name in entries}
        return {new: self.value(entries[name], field) for name, new in names.items() if new is not None}

    def _rows(self, rows: Any, unit: Unit) -> Any:
        def rewritten(row: Any) -> Any:
            is_sound = isinstance(row, list) and len(row) == 2
            return [self.number(row[0], Unit.TIME), self.number(row[1], unit)] if is_sound else row

        return list(map(rewritten, rows)) if isinstance(rows, list) else rows

    def _block(self, block: Block) -> Block:
        if block.inside is not None:
            return replace(block, inside=self.sheet(block.inside))
        if block.role is Role.ATOMIC:
            return replace(block, values=self._graph(block.values))
        return replace(block, values=self.record(block.values, by_key(*block.kind.parameters)))

    def _graph(self, values: Record) -> Record:
        """Initial values and distributions see only parameters."""
        variables = values["variables"] if isinstance(values.get("variables"), Mapping) else {}

        def field(key: str, raw: Any) -> Any:
            if key == "lifetime" and isinstance(raw, Mapping):
                return self.value(raw, LIFETIME)
            if key in ("send", "set") and isinstance(raw, Mapping):
                return {name: self.model_formula(text, Unit.NONE, variables) for name, text in raw.items()}
            if key in ("lifetime", "guard") and raw is not None:
                return self.model_formula(raw, Unit.TIME if key == "lifetime" else Unit.NONE, variables)
            return raw

        new = dict(values)
        if variables:
            new["variables"] = {name: self.number(raw, Unit.NONE) for name, raw in variables.items()}
        for part in ("states", "transitions"):
            if isinstance(values.get(part), list):
                new[part] = [
                    {key: field(key, raw) for key, raw in entry.items()} if isinstance(entry, Mapping) else entry
                    for entry in values[part]
                ]
        return new

    def _slider(self, diagram: Diagram, slider: Record) -> Record:
        ends = {end: self.setting(diagram, slider.get("set"), slider[end]) for end in ("low", "high") if end in slider}
        return {**slider, **ends}

    def _scenario(self, diagram: Diagram, scenario: Record) -> Record:
        if not isinstance(settings := scenario.get("set"), Mapping):
            return scenario
        return {**scenario, "set": {target: self.setting(diagram, target, raw) for target, raw in settings.items()}}
