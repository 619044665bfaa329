"""The entries for names that others refer to."""

from collections.abc import Callable, Collection
from typing import Any

from gui.common.document import Selection
from gui.forms.entries import Entry, as_text
from gui.forms.places import Blocks, Place
from palette.values.errors import BadValue, shown
from solver.diagram.edits.naming import rename_block
from solver.diagram.files.limits import MAX_NAME_LENGTH
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError


class Name(Entry):
    """A name that others refer to, so a wrong one is refused. ``rename`` makes them follow."""

    def __init__(
        self,
        place: Place,
        name: Callable[[], Any],
        rename: Callable[[Diagram, str], Diagram],
        taken: Callable[[], Collection[Any]] = tuple,
    ) -> None:
        super().__init__(place, "name")
        self._name, self._rename, self._taken = name, rename, taken

    def text(self) -> str:
        return as_text(self._name())

    def placeholder(self) -> str:
        return "name"

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        name = text.strip()
        if name == self._name():
            return diagram
        if not name:
            raise BadValue("a name is needed.")
        if len(name) > MAX_NAME_LENGTH:
            raise BadValue(f"a name has at most {MAX_NAME_LENGTH} characters.")
        if name in self._taken():
            raise BadValue(f"the name {shown(name)} is taken.")
        try:
            return self._rename(diagram, name)
        except InputError as error:
            raise BadValue(error.problems[0].message) from None

    def write(self, text: str) -> None:
        document = self.place.document
        document.edit(f"Rename {self.text()}", self.applied(document.diagram, text))

    def judge(self, typed: str | None) -> str:
        if typed is not None:
            self.applied(self.place.document.diagram, typed)
        elif not isinstance(self._name(), str) or not self._name().strip():
            raise BadValue("a name is needed, as text.")
        return ""


class BlockName(Name):
    """The name of a block, which stays selected and keeps its form."""

    def __init__(self, place: Place, holder: Blocks) -> None:
        def rename(diagram: Diagram, name: str) -> Diagram:
            return rename_block(diagram, holder.path, name) if holder.blocks(diagram) else diagram

        super().__init__(place, lambda: holder.names[0], rename)
        self._holder = holder

    def write(self, text: str) -> None:
        document, old, new = self.place.document, self.text(), text.strip()
        renamed = self.applied(document.diagram, text)
        if renamed is document.diagram:
            return
        selection = document.selection
        if document.sheet_path == self._holder.sheet and old in selection.blocks:
            selection = Selection(selection.blocks - {old} | {new}, selection.wires)
        self._holder.names = (new,)
        document.edit(f"Rename {old}", renamed, selection)
