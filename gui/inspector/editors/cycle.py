"""The editors of a machine's changeover matrix and of its batches."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QHeaderView

from gui.forms.cells import Cells
from gui.forms.controls import Flag, button, icon_button
from gui.forms.entries import Amount, Entry, Timed, Verdict, as_duration_text
from gui.forms.form import Form, Remark, Section
from gui.forms.pane import FormDialog
from gui.forms.places import Place, View, as_list, as_mapping
from gui.inspector.editors.duration import distribution_button
from gui.inspector.editors.lists import add_grid
from gui.inspector.editors.rows import Strays, add_parameter, complaint
from palette.fields import BATCH, CHANGEOVER
from palette.parameters import Parameter
from palette.values.by_product import is_by_product
from solver.diagram.edits.routes import families_of

_MATRIX_HELP = "The set-up from the family of the row to that of the column. Type, or paste cells from a spreadsheet."
_COLUMN_WIDTH = 56
_LARGE = QSize(760, 480)
_BATCH_HINTS = {"min": "the largest", "wait": "no limit"}


class _Changeover(Timed):
    """A family needs no set-up for itself, so whatever a spreadsheet has on its diagonal to say so is left out."""

    is_diagonal = False

    def read(self, text: str) -> Any:
        return None if self.is_diagonal and text.strip() in ("0", "-", "–", "—", "x") else super().read(text)


class _Matrix(Cells):
    """The last row is the set-up for a machine's first part."""

    def __init__(self, place: Place) -> None:
        self.document, self._place = place.document, place
        self._known: tuple[object, list[str]] = None, []

    def families(self) -> list[str]:
        """A name that the file has and that is no family's is listed too, so that its cells can be cleared."""
        if self._known[0] is not self.document.diagram:
            named = (as_mapping(row).get(end) for row in as_list(self._place.value) for end in ("from", "to"))
            names = [*families_of(self.document.diagram), *(name for name in named if isinstance(name, str))]
            self._known = self.document.diagram, list(dict.fromkeys(names))
        return self._known[1]

    def headings(self) -> list[tuple[str, str]]:
        return [(family, f"To {family} ({self._place.time_unit})") for family in self.families()]

    def count(self) -> int:
        return len(self.families()) + 1

    def group(self, row: int) -> str:
        return [*self.families(), "First part"][row][:20]

    def cell(self, row: int, column: int) -> Entry:
        source, target = [*self.families(), None][row], self.families()[column]

        def is_it(entry: Any) -> bool:
            return as_mapping(entry).get("from") == source and as_mapping(entry).get("to") == target

        def stored(raw: Any, entry: Mapping[str, Any]) -> Any:
            new = [{**({"from": source} if source else {}), "to": target, **entry}] if "time" in entry else []
            rows = as_list(raw)
            at = next((at for at, old in enumerate(rows) if is_it(old)), len(rows))
            return [*rows[:at], *new, *(old for old in rows[at:] if not is_it(old))] or None

        view = View(self._place, lambda raw: next(filter(is_it, as_list(raw)), {}), stored)
        time = replace(CHANGEOVER["time"], label=f"Set-up to {target}", required=False)
        entry = _Changeover(Place(self.document, view) / "time", time)
        usual = replace(self._place, keys=("setup",))
        entry.is_diagonal = source == target
        entry.hint = (
            "–"
            if source in (target, None)
            else ""
            if is_by_product(usual.value)
            else as_duration_text(usual.value, usual.time_unit)
        )
        return entry


class ChangeoversForm(Form):
    """A ``large`` one has a window to itself."""

    def __init__(self, place: Place, parameter: Parameter, large: bool = False) -> None:
        super().__init__()
        self._place, self._parameter, self._large = place, parameter, large
        self._cells = _Matrix(place)

    def shape(self) -> int:
        return len(self._cells.families())

    def build(self) -> None:
        place, count = self._place, self.shape()
        if count:
            self.add(Remark(lambda: Verdict(f"Changeovers ({place.time_unit}), from row to column:")))
            grid = add_grid(self, self._cells, _MATRIX_HELP, 14 if self._large else 6)
            grid.verticalHeader().show()
            if count > (10 if self._large else 3):
                grid.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
                for column in range(count):
                    grid.setColumnWidth(column, _COLUMN_WIDTH)
                grid.setHorizontalScrollMode(grid.ScrollMode.ScrollPerPixel)
                grid.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
            enlarge = [] if self._large else [icon_button("arrow-expand", "Show the matrix larger.", self._enlarge)]
            self.add(distribution_button(grid), *enlarge)
        self.add(Remark(partial(complaint, place, lambda raw: self._parameter.read(raw, place.scope))))
        if not count and place.value is not None:
            self.add(button("Clear the changeovers", partial(place.write, "Clear", None)))

    def _enlarge(self) -> None:
        form = ChangeoversForm(self._place, self._parameter, large=True)
        FormDialog(self._parameter.label, form, self._place.document, self, _LARGE).open()


class BatchForm(Form):
    def __init__(self, place: Place, parameter: Parameter) -> None:
        super().__init__()
        self._place, self._parameter = place, parameter

    def _is_on(self) -> bool:
        return all(raw is not None for raw in self._place.values)

    def build(self) -> None:
        def pick(on: bool) -> None:
            self._place.edit("Change Batch", lambda raw: (raw or {"max": 2}) if on else None)

        self.add(Flag("Runs parts in batches", self._is_on, pick), help=self._parameter.help)
        self.add(Section(self._build_details, self._is_on))

    def _build_details(self, form: Form) -> None:
        if self._is_on():
            for key, field in BATCH.items():
                add_parameter(form, self._place / key, field, hint=_BATCH_HINTS.get(key, ""))
            form.add(Remark(self._clash))
            form.add(Strays(self._place, BATCH))

    def _clash(self) -> Verdict:
        if any(Amount(self._place / key, field).verdict().wrong for key, field in BATCH.items()):
            return Verdict()
        return complaint(self._place, lambda raw: self._parameter.read(raw, self._place.scope))
