"""The editor of names that each have a value."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from gui.common.widgets import Label
from gui.forms.controls import button, icon_button
from gui.forms.entries import Entry
from gui.forms.fields import Field
from gui.forms.form import Form, Remark
from gui.forms.names import Name
from gui.forms.places import Place, as_mapping, with_key_renamed
from palette.values.errors import shown
from solver.diagram.model import Diagram


class Pairs(Form):
    """A mapping of names to values, a row for each: parameters, variables, outputs, assignments.

    The rows go by position, so that renaming one does not rebuild them under the user's hands.
    """

    noun = ""
    sign = "="
    help = ""
    name_width = 122

    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place
        self._names: list[str] = []
        self._values: list[Entry] = []
        self._generation = 0

    def value_entry(self, place: Place) -> Entry:
        raise NotImplementedError

    def new_pair(self) -> tuple[str, Any] | None:
        """Return what the Add button adds, or None if there is nothing left to add."""
        raise NotImplementedError

    def renamed(self, diagram: Diagram, old: str, new: str) -> Diagram:
        return self.place.changed(diagram, lambda raw: with_key_renamed(raw, old, new))

    def removed(self, diagram: Diagram, name: str) -> Diagram:
        return self.place.changed(diagram, lambda raw: {k: v for k, v in as_mapping(raw).items() if k != name} or None)

    def name_widget(self, row: int) -> QWidget:
        def rename(diagram: Diagram, new: str) -> Diagram:
            return self.renamed(diagram, names[row], new)

        names = self._names
        return Field(Name(self.place, lambda: names[row], rename, lambda: names))

    def extras(self, entry: Entry) -> list[QWidget]:
        return []

    def name_at(self, row: int) -> str:
        return self._names[row]

    def shape(self) -> object:
        names = list(as_mapping(self.place.value))
        if len(names) != len(self._names):
            self._names, self._values = names, []
            self._generation += 1
        self._names[:] = names
        for name, entry in zip(names, self._values, strict=False):
            entry.place, entry.label = self.place / name, name
        return self._generation, isinstance(self.place.value, Mapping | None), self.new_pair() is None

    def build(self) -> None:
        self._values = [self.value_entry(self.place / name) for name in self._names]
        for row, entry in enumerate(self._values):
            name, field = self.name_widget(row), Field(entry)
            entry.label = self._names[row]
            sign = Label(self.sign, "faint")
            sign.setFixedWidth(sign.fontMetrics().horizontalAdvance(self.sign) + 2)
            name.setFixedWidth(self.name_width)
            remove = icon_button("close", f"Remove this {self.noun}", partial(self._remove, row))
            self.add(name, sign, field, *self.extras(entry), remove, help=self.help)
            if isinstance(name, Field):
                self.add(Remark.about(name))
            self.add(Remark.about(field, indent=self.name_width + 24))
        if not isinstance(self.place.value, Mapping | None):
            self.add(Label(f"The file has {shown(self.place.value)} here, which is not a list of names.", "error"))
            self.add(button("Clear it", partial(self.place.write, "Clear", None)))
        elif self.new_pair() is not None:
            self.add(button(f"Add {self.noun}", self._add, "plus", self.help))

    def _add(self) -> None:
        if pair := self.new_pair():
            name, value = pair
            (self.place / name).write(f"Add {self.noun}", value)
            fields = [part for part in self._parts if isinstance(part, Field)]
            first = fields[-2] if len(fields) > 1 and isinstance(fields[-2].entry, Name) else fields[-1]
            first.setFocus()
            first.selectAll()

    def _remove(self, row: int) -> None:
        document = self.place.document
        document.edit(f"Remove {self._names[row]}", self.removed(document.diagram, self._names[row]))
