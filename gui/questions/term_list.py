"""What a measure can be made of, under plain names: parameters, other measures, figures and the blocks' values."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from palette.values.errors import BadValue
from palette.values.formula import quoted
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, targets
from solver.export.captions import caption
from solver.export.numbers import SHARES, figure, label, unit_of
from solver.netlist.figure_names import PRODUCT_KEYS, SYSTEM_KEYS, keys_of, product_names
from solver.netlist.measures import value_of
from solver.run.figures import Figures
from solver.run.result import Result

_SPELLING = Qt.ItemDataRole.UserRole
_OPEN_GROUPS = ("Parameters", "Measures")


class Term(NamedTuple):
    group: str
    words: str
    spelling: str
    value: str


def terms(diagram: Diagram, result: Result | None, but_measure: str | None) -> list[Term]:
    """With a ``result``, the figures are those that it has. Each value is in the unit that a formula would get."""

    def figures(group: str, owner: str, keys: tuple[str, ...], found: Figures | None) -> Iterator[Term]:
        for key in keys:
            if found is None or isinstance(found.get(key), int | float):
                unit = "as a share" if key in SHARES else unit_of(key, diagram.time_unit)
                value = f"{figure(found[key])} {unit}" if found else unit
                yield Term(group, label(key), f"{owner}.{quoted(key)}", value.strip())

    listed = [Term("Parameters", name, quoted(name), _value(diagram, name)) for name in diagram.parameters]
    for name in diagram.measures:
        if name != but_measure:
            now = result.measures.get(name) if result else None
            listed.append(Term("Measures", name, quoted(name), "" if now is None else figure(now)))
    listed += figures("The whole line", "system", SYSTEM_KEYS, result.system if result else None)
    for name in product_names(diagram):
        found = result.products.get(name, {}) if result else None
        listed += figures(f"Product {name}", f"products.{quoted(name)}", PRODUCT_KEYS, found)
    for path, block in diagram.sheet.walk():
        name = "/".join(path)
        listed += figures(name, quoted(name), keys_of(block), result.blocks.get(name, {}) if result else None)
    for text in targets(diagram):
        with suppress(InputError):
            if (target := find_target(diagram, text)).block and (value := _value(diagram, text)):
                name, unit = "/".join(target.block), target.unit.label(diagram.time_unit)
                words = caption(target).removeprefix(f"{name}: ")
                spelling = ".".join(map(quoted, (name, *target.keys)))
                listed.append(
                    Term(name, f"{words[:1].upper()}{words[1:]}, as set", spelling, f"{value} {unit}".strip())
                )
    return listed


def _value(diagram: Diagram, target: str) -> str:
    try:
        value = value_of(diagram, target)
    except BadValue:
        return ""
    return figure(value) if isinstance(value, float) else "its mean over the run"


class TermList(QTreeWidget):
    """A click, or Enter, picks a term."""

    picked = Signal(str)

    def __init__(self, listed: list[Term]) -> None:
        super().__init__()
        self.setAccessibleName("Figures and parameters")
        self.setHeaderLabels(["Click to put it in the formula", "Now"])
        self.setUniformRowHeights(True)
        self.setStyleSheet("QTreeView::item { padding: 2px 4px; }")
        self.setExpandsOnDoubleClick(False)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().resizeSection(1, 190)
        self._groups: dict[str, QTreeWidgetItem] = {}
        for group, words, spelling, value in listed:
            if group not in self._groups:
                self._groups[group] = QTreeWidgetItem(self, [group])
            QTreeWidgetItem(self._groups[group], [words, value]).setData(0, _SPELLING, spelling)
        self.narrow("")
        self.itemClicked.connect(self._pick)

    def narrow(self, text: str) -> None:
        """Show only the terms that have every word of a text in their name or their group's."""
        wanted = text.casefold().split()
        for name, group in self._groups.items():
            items = [item for row in range(group.childCount()) if (item := group.child(row))]
            for item in items:
                item.setHidden(not all(word in f"{name} {item.text(0)}".casefold() for word in wanted))
            group.setHidden(all(item.isHidden() for item in items))
            group.setExpanded(bool(wanted) or name in _OPEN_GROUPS)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and (item := self.currentItem()):
            self._pick(item)
        else:
            super().keyPressEvent(event)

    def _pick(self, item: QTreeWidgetItem) -> None:
        if item.childCount():
            item.setExpanded(not item.isExpanded())
        else:
            self.picked.emit(item.data(0, _SPELLING))
