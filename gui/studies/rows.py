"""The fields of a question that are lists: the values to vary, and the constraints."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.widgets import OneLine
from gui.forms.controls import icon_button
from gui.forms.places import as_list
from gui.questions.figures import figure_in, formula_label, is_share
from gui.questions.values import choice_targets, choices_of, offer_values
from gui.studies.fields import Formula, Number, OneOf, as_share, side_by_side
from palette.parameters import Unit
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, targets
from solver.export.captions import caption_of, choice_label
from solver.export.numbers import unit_of
from solver.study.ranges import range_of
from solver.study.workers.outcome import MEASURE

_NUMBER_WIDTH = 52
_RELATIONS = [("≥", ">="), ("≤", "<=")]


class _Row(QWidget):
    edited = Signal()

    def value(self) -> dict[str, Any]:
        raise NotImplementedError

    def lay_out(self, *parts: QWidget | str) -> None:
        self.parts = side_by_side(*parts)
        self.parts.setSpacing(4)
        self.parts.setStretch(0, 1)
        self.setLayout(self.parts)


class RangeRow(_Row):
    def __init__(self, document: Document, raw: Mapping[str, Any]) -> None:
        super().__init__()
        diagram, self.target = document.diagram, raw["set"]
        unit, title = find_target(diagram, self.target).unit, OneLine()
        title.say(caption_of(diagram, self.target, with_unit=True))
        self.ends = [Number(f"{caption_of(diagram, self.target)}, {end}", unit) for end in ("from", "to")]
        for field, key, usual in zip(self.ends, ("low", "high"), range_of(diagram, self.target), strict=True):
            field.time_unit = diagram.time_unit
            field.load(raw.get(key, usual))
            field.setFixedWidth(_NUMBER_WIDTH)
            field.edited.connect(self.edited)
        self.lay_out(title, self.ends[0], "to", self.ends[1])

    def value(self) -> dict[str, Any]:
        low, high = sorted(field.needed() for field in self.ends)
        return {"set": self.target, "low": low, "high": high}


class OptionsRow(_Row):
    def __init__(self, document: Document, raw: Mapping[str, Any]) -> None:
        super().__init__()
        diagram, self.target = document.diagram, raw["set"]
        self._title, self._button = OneLine(), QPushButton()
        self._title.say(caption_of(diagram, self.target))
        menu = QMenu(self)
        self.options = {choice: menu.addAction(choice_label(choice)) for choice in choices_of(diagram, self.target)}
        for choice, action in self.options.items():
            action.setCheckable(True)
            action.setChecked(choice in (as_list(raw.get("among")) or self.options))
            action.toggled.connect(self.edited)
        self._button.setMenu(menu)
        self.edited.connect(self._count)
        self._count()
        self.lay_out(self._title, self._button)

    def value(self) -> dict[str, Any]:
        if len(self._ticked()) < 2:
            raise InputError(f"{self._title.whole}: tick at least two choices.")
        return {"set": self.target, "among": self._ticked()}

    def _ticked(self) -> list[str]:
        return [choice for choice, action in self.options.items() if action.isChecked()]

    def _count(self) -> None:
        self._button.setText(f"{len(self._ticked())} of {len(self.options)} choices")


class ConstraintRow(_Row):
    def __init__(self, document: Document, options: Sequence[tuple[str, str]], raw: Mapping[str, Any]) -> None:
        super().__init__()
        self._document = document
        self.formula = Formula("The figure to keep within a limit", letters=4)
        self.formula.offer(options)
        self.relation, self.limit = OneOf("At least or at most", _RELATIONS, letters=1), Number("Limit", hint="limit")
        self.relation.setFixedWidth(44)
        self.limit.setFixedWidth(_NUMBER_WIDTH + 8)
        self.limit.setToolTip("You can type 120/h, 20 s or 80%.")
        for field, key in ((self.formula, "formula"), (self.relation, "is"), (self.limit, "limit")):
            field.load(raw.get(key))
            field.edited.connect(self.edited)
        if isinstance(limit := raw.get("limit"), float) and is_share(figure_in(document.diagram, raw["formula"])):
            self.limit.load(f"{100 * limit:.10g}%")
        self.lay_out(self.formula, self.relation, self.limit)

    def value(self) -> dict[str, Any]:
        diagram, formula = self._document.diagram, self.formula.value()
        figure, time_unit = figure_in(diagram, formula), diagram.time_unit
        written = unit_of(figure[1], time_unit) if figure and figure[0] != MEASURE else ""
        self.limit.unit = next((unit for unit in Unit if unit.label(time_unit) == written), Unit.NONE)
        self.limit.name, self.limit.time_unit = f"The limit of {formula_label(diagram, formula)}", time_unit
        limit = self.limit.needed()
        if is_share(figure):
            as_share(self.limit.name, limit)
        return {"formula": formula, "is": self.relation.value(), "limit": limit}


class Rows(QWidget):
    """Rows that can be removed, and an ``adder`` for the owner to place."""

    edited = Signal()

    def __init__(self, document: Document, help: str) -> None:
        super().__init__()
        self.document = document
        self.rows: list[_Row] = []
        self.adder = QPushButton("Add")
        self.adder.setToolTip(help)
        self.adder.setAccessibleName(help)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(3)

    def row_for(self, raw: Mapping[str, Any]) -> _Row:
        raise NotImplementedError

    def add(self, raw: Mapping[str, Any]) -> None:
        row = self.row_for(raw)
        row.parts.addWidget(icon_button("close", "Remove this row", partial(self._remove, row)))
        row.edited.connect(self.edited)
        self.rows.append(row)
        self._column.addWidget(row)
        self.edited.emit()

    def load(self, raw: Any) -> None:
        """A row about something that the diagram no longer has is left out."""
        if isinstance(raw, list):
            for row in list(self.rows):
                self._remove(row)
            for entry in raw:
                with suppress(InputError):
                    self.add(entry if isinstance(entry, Mapping) else {})

    def value(self) -> list[dict[str, Any]]:
        return [row.value() for row in self.rows]

    def _remove(self, row: _Row) -> None:
        self.rows.remove(row)
        self._column.removeWidget(row)
        row.hide()
        row.deleteLater()
        self.edited.emit()


class Variables(Rows):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Add a number or a choice to vary")
        self.adder.clicked.connect(self._offer)

    def row_for(self, raw: Mapping[str, Any]) -> _Row:
        if not isinstance(target := raw.get("set"), str):
            raise InputError("a row names nothing to vary.")
        return (OptionsRow if choices_of(self.document.diagram, target) else RangeRow)(self.document, raw)

    def _offer(self) -> None:
        diagram = self.document.diagram
        taken = [row.target for row in self.rows if isinstance(row, RangeRow | OptionsRow)]
        offers = [text for text in (*targets(diagram), *choice_targets(diagram)) if text not in taken]
        offer_values(self.adder, diagram, offers, lambda target: self.add({"set": target}))


class Constraints(Rows):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Add a limit that a figure must keep to")
        self._options: Sequence[tuple[str, str]] = ()
        self.adder.clicked.connect(lambda: self.add({"formula": "system.throughput"}))

    def offer(self, options: Sequence[tuple[str, str]]) -> None:
        self._options = options
        for row in self.rows:
            assert isinstance(row, ConstraintRow)
            row.formula.offer(options)

    def row_for(self, raw: Mapping[str, Any]) -> _Row:
        if not isinstance(raw.get("formula"), str):
            raise InputError("a constraint names no figure.")
        return ConstraintRow(self.document, self._options, raw)
