"""The diagram at one moment, with its open sheet and selection, and the undoable step from one to the next."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from PySide6.QtGui import QUndoCommand

from gui.common.base_design import BaseValues
from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath


@dataclass(frozen=True)
class Selection:
    """Blocks by name and wires by index, on the open sheet."""

    blocks: frozenset[str] = frozenset()
    wires: frozenset[int] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.blocks or self.wires)


@dataclass(frozen=True)
class Version:
    diagram: Diagram
    sheet_path: BlockPath
    selection: Selection
    base: BaseValues = field(default_factory=dict)


def existing(version: Version) -> Version:
    """Drop from the path and the selection whatever the diagram no longer has."""
    try:
        sheet = version.diagram.sheet_at(version.sheet_path)
    except KeyError:
        return existing(replace(version, sheet_path=version.sheet_path[:-1], selection=Selection()))
    blocks = frozenset(name for name in version.selection.blocks if name in sheet.by_name)
    wires = frozenset(index for index in version.selection.wires if index < len(sheet.wires))
    return replace(version, selection=Selection(blocks, wires))


class Edit(QUndoCommand):
    """The only command there is: diagrams are immutable, so it keeps the one before and the one after."""

    def __init__(
        self, text: str, show: Callable[[Version], None], before: Version, after: Version, gesture: object
    ) -> None:
        super().__init__(text)
        self._show, self._before, self._after, self._gesture = show, before, after, gesture

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, Edit) or other._gesture != self._gesture:
            return False
        self._after = other._after
        return True

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)
