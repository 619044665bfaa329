"""The editor of a duration: fixed, a distribution with its density drawn, or one for each product."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QPushButton

from gui.forms.controls import Choice, Flag, button
from gui.forms.entries import Amount, Timed, Verdict
from gui.forms.fields import Field
from gui.forms.form import LABEL_WIDTH, Form, Remark, Section
from gui.forms.grid import Grid
from gui.forms.pane import FormDialog
from gui.forms.places import MIXED, Place, View, as_list, as_mapping, common, value_at, with_key_renamed
from gui.inspector.editors.by_product import ProductCells
from gui.inspector.editors.lists import Column, ListCells, ListForm, add_grid, data_button
from gui.inspector.editors.recasting import FIXED, NONE, family_of, recast, with_spread_as
from gui.inspector.editors.rows import SliderButton, Strays, add_amount, complaint
from gui.inspector.editors.sketch import Outline, Sketch, duration_outline
from palette.fields import fields_of
from palette.parameters import Parameter, Unit
from palette.values.distributions import FAMILIES, Duration, read_duration
from solver.diagram.model import with_entry
from solver.diagram.targets import BY_PRODUCT

TYPING_HELP = "Type a time, or a distribution such as triangular(3, 4, 8) or lognormal(20, sd 4)."
_WITH_NONE = {"patience": "Never gives up", "group": "One part", "lifetime": "∞: waits for input"}
_SPREADS = {"cv": "Spread (cv)", "sd": "Std. deviation"}
_DIALOG = QSize(340, 380)


class DurationForm(Form):
    """``lifetime`` makes it a state's: that reads a fixed time, which may use variables, and no time means for ever."""

    def __init__(self, place: Place, parameter: Parameter, lifetime: Callable[[Any], object] | None = None) -> None:
        super().__init__()
        self._place, self._parameter, self._lifetime = place, parameter, lifetime
        self._fields = fields_of(parameter, None)
        self.without = _WITH_NONE.get("lifetime" if lifetime else parameter.key, "None")  # What no value means.

    def shape(self) -> dict[str, str]:
        """The options. Where there are products, a time that is needed may come from their routes."""
        parameter, has_products = self._parameter, bool(self._place.document.diagram.products)
        options = {}
        if self._lifetime or not (parameter.required or self._place.keys == ("interarrival",)):
            options[NONE] = self.without
        options |= {FIXED: "Fixed", **{key: family.label for key, family in FAMILIES.items()}}
        if parameter.by_product and has_products:
            options |= {BY_PRODUCT: "By product"} | ({NONE: "From the routes"} if parameter.required else {})
        return options

    def _family(self) -> Any:
        may_lack = NONE in self.shape()
        return common([NONE if raw is None and may_lack else family_of(raw) for raw in self._place.values])

    def _keys(self) -> tuple[str, ...]:
        """The keys of the family's form that the file comes nearest to."""
        family = self._family()
        if not isinstance(family, str) or family not in FAMILIES:
            return ()
        given = {key for raw in self._place.values for key in as_mapping(raw)}
        keys = max(FAMILIES[family].forms, key=lambda form: len(given.intersection(form)))
        if keys[1:] in (("cv",), ("sd",)) and "station_cv" in given and self._is_te:
            return "mean", "station_cv"
        return (*keys, "weights") if family == "empirical" and "weights" in given else keys

    @property
    def _is_te(self) -> bool:
        """Whether it is a block's own processing time, and not a step's."""
        return self._parameter.key == "te" and "route" not in self._place.keys[2:3]

    def build(self) -> None:
        parameter = self._parameter
        data = [data_button("measured times", self._import)] if parameter.unit is Unit.TIME else []
        help = f"{parameter.help} Fixed, or drawn from a distribution."
        self.add(Choice(self.shape(), self._family, self._pick), *data, label=parameter.label, help=help)
        self.add(Section(self._build_details, lambda: (repr(self._family()), self._keys())))

    def _build_details(self, form: Form) -> None:
        place, keys, family = self._place, self._keys(), self._family()
        if family == FIXED:
            needed = replace(self._parameter, required=True, by_product=False)
            entry = Amount(place, needed, self._lifetime, blank="") if self._lifetime else Timed(place, needed, "")
            add_amount(form, entry, "Time" if needed.unit is Unit.TIME else "Parts", inner=True)
        elif family == BY_PRODUCT:
            cells = ProductCells(place / BY_PRODUCT, self._parameter, self._product_entry)
            form.add(distribution_button(add_grid(form, cells, TYPING_HELP)))
            form.add(Remark(lambda: complaint(place, lambda raw: self._parameter.read(raw, place.scope))))
        elif family != NONE and family is not MIXED:
            self._build_distribution(form, keys, family)

    def _product_entry(self, place: Place) -> Timed:
        entry = Timed(place, replace(self._parameter, required=False, by_product=False))
        entry.hint = self.shape().get(NONE, "").lower()
        return entry

    def _build_distribution(self, form: Form, keys: tuple[str, ...], family: str) -> None:
        place = self._place
        for key in keys:
            entry = Amount(place / key, self._fields[key])
            entry.per_part = key == "mean" and self._parameter.key in ("te", "interarrival")
            if key == "values":
                self._add_measured(form, "weights" in keys)
            elif key in _SPREADS:
                self._add_spread(form, entry)
            elif key != "weights":
                add_amount(form, entry, inner=True)
        if self._is_te and {"cv", "station_cv"} & set(keys):
            pooled = Flag("The cv is the whole station's", lambda: "station_cv" in keys, self._pool)
            form.add(pooled, help="Tick if the cv describes the k machines together. Each then has cv × √k.")
        if keys:
            add_amount(form, Amount(place / "shift", self._fields["shift"]), inner=True)
        form.add(Remark(self._remaining_fault))
        if keys:
            form.add(Strays(place, ("dist", "shift", *keys)))
            if len(place.values) == 1:
                form.add(Sketch(self._outline, self._unit), help=FAMILIES[family].help)

    def _add_spread(self, form: Form, entry: Amount) -> None:
        """The label is a list, to give the spread the other way."""

        def pick(key: str) -> None:
            scope = self._place.scope
            self._place.edit("Change the spread", lambda raw: with_spread_as(raw, key, scope))

        way, field = Choice(_SPREADS, lambda: entry.parameter.key, pick), Field(entry)
        way.setAccessibleName("Spread given as")
        way.setFixedWidth(LABEL_WIDTH)
        form.add(way, field, SliderButton(entry), help=entry.parameter.help)
        form.add(Remark.about(field, indent=LABEL_WIDTH + 8))

    def _add_measured(self, form: Form, weighted: bool) -> None:
        place, value, weight = self._place, self._fields["values"], self._fields["weights"]
        if weighted:
            rows = Place(place.document, View(place, _as_rows, _from_rows)) / "rows"
            columns = [
                Column(value.label, value.unit, lambda row: Amount(row / 0, value)),
                Column(weight.label, weight.unit, lambda row: Amount(row / 1, weight)),
            ]
        else:
            rows, columns = place / "values", [Column(value.label, value.unit, lambda row: Amount(row, value))]
        first = [1, 1] if weighted else 1
        form.add(ListForm(ListCells(rows, columns, lambda above: above[-1] if above else first), value.help))
        form.add(Flag("Each has a weight", lambda: weighted, self._weigh), help=weight.help)

    def _remaining_fault(self) -> Verdict:
        """Say what is wrong with the parts together, unless one of them already says so."""
        keys = (*self._keys(), "shift")
        parts = [Amount(self._place / key, self._fields[key]) for key in keys if key not in ("values", "weights")]
        strays = self._keys() and any(set(as_mapping(raw)) - {"dist", *keys} for raw in self._place.values)
        if strays or any(part.verdict().wrong for part in parts):
            return Verdict()
        return complaint(self._place, self._read)

    def _read(self, raw: Any) -> Duration:
        return read_duration(raw, self._place.scope, station=self._is_te)

    def _unit(self) -> str:
        return self._parameter.unit.label(self._place.time_unit)

    def _outline(self) -> Outline:
        return duration_outline(self._read(self._place.value), self._unit())

    def _pick(self, family: str) -> None:
        scope = self._place.scope
        self._place.edit(
            f"Change {self._parameter.label}",
            lambda raw: raw if raw is not None and family_of(raw) == family else recast(raw, family, scope),
        )

    def _pool(self, pooled: bool) -> None:
        old, new = ("cv", "station_cv") if pooled else ("station_cv", "cv")
        self._place.edit("Change cv", lambda raw: with_key_renamed(raw, old, new))

    def _weigh(self, weighted: bool) -> None:
        self._place.edit(
            "Change weights",
            lambda raw: with_entry(raw, "weights", [1] * len(as_list(raw.get("values"))) if weighted else None),
        )

    def _import(self, text: str | None) -> None:
        from gui.importing.dialogs import import_duration  # The table readers can wait until they are needed.

        import_duration(self, self._place, text)


def distribution_button(grid: Grid) -> QPushButton:
    """Return a button that opens the full form for the time in the grid's current row."""

    def open_form() -> None:
        row = max(grid.currentIndex().row(), 0)
        cells = (grid.rows.look(grid.rows.index(row, column)).cell for column in range(grid.rows.columnCount()))
        if entry := next((cell for cell in (grid.current_cell(), *cells) if isinstance(cell, Timed)), None):
            form = DurationForm(entry.place, entry.parameter)
            form.without = "None of its own"
            FormDialog(entry.label, form, entry.place.document, grid, _DIALOG).open()

    grid.offer("Distribution…", "Ctrl+Shift+D", open_form)
    return button("Distribution…", open_form, "chart-bell-curve", "Choose a distribution for the selected time.")


def _as_rows(raw: Any) -> Mapping[str, Any]:
    columns = (as_list(as_mapping(raw).get(key)) for key in ("values", "weights"))
    return {"rows": list(map(list, zip_longest(*columns)))}


def _from_rows(raw: Any, view: Mapping[str, Any]) -> Any:
    values, weights = ([value_at(row, (column,)) for row in view["rows"]] for column in (0, 1))
    return {**as_mapping(raw), "values": values, "weights": weights}
