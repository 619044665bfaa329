"""The table of one product's steps. Each problem is shown in the cell that would mend it."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from gui.forms.cells import Rows, with_swap
from gui.forms.entries import Amount, Entry, Percentage, Timed, as_duration_text, as_text
from gui.forms.places import Place, View, as_mapping
from gui.products.product_cells import Products
from palette.fields import REWORK, STEP
from palette.values.by_product import OTHERS, is_by_product
from palette.values.errors import BadValue, named
from palette.values.products import MAX_STEPS
from solver.diagram.drawing.itineraries import STEP_ROLES
from solver.diagram.edits.routes import steps_of, with_step_added, with_steps
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import BY_PRODUCT

_COLUMNS = {**{key: STEP[key] for key in ("at", "te", "family", "priority")}, **REWORK}


class Steps(Rows):
    """``faults`` has what the compiler last said about each step of the product."""

    def __init__(self, products: Products) -> None:
        self.document, self._products = products.document, products
        self.product = 0
        self.faults: Mapping[int, str] = {}

    @property
    def _place(self) -> Place:
        return self._products.place / self.product

    def headings(self) -> list[tuple[str, str]]:
        name = as_text((self._place / "name").value)
        titles = {
            "at": f"Route of\n{name[:40]}" if name else "Route",
            "te": f"Time ({self._place.time_unit})",
            "to": "Back to\nstep",
        }
        return [(titles.get(key, field.label), field.help) for key, field in _COLUMNS.items()]

    def count(self) -> int:
        return len(steps_of(as_mapping(self._place.value)))

    def group(self, row: int) -> str:
        return str(row + 1)

    def cell(self, row: int, column: int) -> Entry:
        key, step = list(_COLUMNS)[column], self._place / "route" / row
        if key == "at":
            return self._block(step, row)
        if key == "te":
            return self._time(step, row)
        if key == "family":
            return Entry(step / key, STEP[key].label, lambda raw: raw is None or named(raw))
        if key == "priority":
            priority = Amount(step / key, STEP[key])
            priority.hint = Amount(self._place / key, STEP[key]).text()
            return priority
        return self._rework(step / "rework", row, key)

    def _block(self, step: Place, row: int) -> Entry:
        survey, fault = self._products.survey, self.faults.get(row)
        fitting = {path: block for role in STEP_ROLES for path, block in survey.blocks.items() if block.role is role}
        entry = survey.entry(step / "at", STEP["at"].label, fitting, "a block that a part can visit", needed=True)
        check_name, held = entry.check, entry.place.value

        def check(raw: Any) -> None:
            check_name(raw)
            if fault and raw == held and fault.partition(": ")[0] not in STEP:  # Those cells speak for themselves.
                raise BadValue(fault)

        entry.check = check
        return entry

    def _time(self, step: Place, row: int) -> Entry:
        entry, block = Timed(step / "te", STEP["te"]), self._products.survey.find((step / "at").value)
        entry.label = f"Time of step {row + 1}"
        parameter = (block.kind.parameter("te") or block.kind.parameter("time")) if block else None
        if block is None or parameter is None:
            return entry
        own, name = block.values.get(parameter.key), (self._place / "name").value
        if is_by_product(own):
            entries = as_mapping(as_mapping(own)[BY_PRODUCT])
            own = entries.get(str(name), entries.get(OTHERS))
        entry.hint, read = as_duration_text(own, step.time_unit), entry.check

        def check(raw: Any) -> object:
            if raw is None and own is None:
                raise BadValue(f"{block.name} has no time of its own for this product, so the step needs one.")
            return read(raw)

        entry.check = check
        return entry

    def _rework(self, place: Place, row: int, key: str) -> Entry:
        """A share with no step goes back to its own. With no share, there is no rework."""

        def stored(old: Any, new: Mapping[str, Any]) -> Any:
            is_cleared = "share" not in new and (key == "share" or "to" not in new)
            return None if is_cleared else {"to": row + 1, **new}

        view = Place(self.document, View(place, as_mapping, stored))
        field = replace(REWORK[key], required=place.value is not None)
        if key == "to":
            return Amount(view / key, replace(field, high=max(self.count(), row + 1)))
        share = Percentage(view / key, field)
        read = share.check

        def check(raw: Any) -> object:
            if (value := read(raw)) == 1:
                raise BadValue("at 100%, no part would ever get past this step.")
            return value

        share.check = check
        return share

    def added(self, diagram: Diagram, place: int) -> Diagram:
        if self.product >= len(diagram.products):
            raise InputError("Add a product first.")
        if len(steps_of(diagram.products[self.product])) >= MAX_STEPS:
            raise InputError(f"A route can have at most {MAX_STEPS:,} steps.")
        return with_step_added(diagram, self.product, {}, place)

    def removed(self, diagram: Diagram, rows: Collection[int]) -> Diagram:
        return with_steps(diagram, self.product, [row for row in range(self.count()) if row not in rows])

    def swapped(self, diagram: Diagram, row: int) -> Diagram:
        return with_steps(diagram, self.product, with_swap(self.count(), row))
