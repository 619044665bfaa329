"""How a value is shown as text, judged, and written back. Fields and table cells both work through these."""

import json
import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from gui.common.document import Selection
from gui.forms.places import MIXED, Blocks, Place
from palette.parameters import Parameter, Unit
from palette.values.distributions import Duration
from palette.values.errors import BadValue, shown
from palette.values.typed_input import as_stored, as_typed, read_typed
from solver.diagram.edits.naming import rename_block
from solver.diagram.files.limits import MAX_NAME_LENGTH
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError


class Verdict(NamedTuple):
    """What is wrong with a value, or else what it comes to where that is not plain to see."""

    message: str = ""
    wrong: bool = False


def as_text(raw: Any) -> str:
    """Show whatever a file may hold."""
    if raw is None or raw is MIXED:
        return ""
    if isinstance(raw, str):
        return raw
    is_number = isinstance(raw, int | float) and not isinstance(raw, bool) and abs(raw) < 1e300
    return as_typed(raw) if is_number else json.dumps(raw, ensure_ascii=False)


def plain(number: float, digits: int = 17) -> float:
    """Round a number, and make it an int if it is whole, so that the file reads 2 and not 2.0."""
    return as_stored(float(f"{number:.{digits}g}"))


class Entry:
    """Plain text. ``check`` raises ``BadValue`` for a wrong value, and ``choices`` are offered in a table."""

    unit = Unit.NONE
    hint = ""  # Shown while the field is empty.

    def __init__(
        self,
        place: Place,
        label: str,
        check: Callable[[Any], object] = lambda raw: None,
        choices: tuple[str, ...] = (),
    ) -> None:
        self.place, self.label, self.check, self.choices = place, label, check, choices

    def text(self) -> str:
        return as_text(self.place.value)

    def placeholder(self) -> str:
        return "differs" if self.place.value is MIXED else self.hint

    def read(self, text: str) -> Any:
        return text or None

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        """Return the diagram with the text taken in, or raise ``BadValue`` if a diagram cannot hold it."""
        value = self.read(text)
        return self.place.changed(diagram, lambda _: value)

    def write(self, text: str) -> None:
        document = self.place.document
        document.edit(f"Change {self.label}", self.applied(document.diagram, text))

    def verdict(self, typed: str | None = None) -> Verdict:
        """Judge text as it is typed, or with None, what the diagram holds."""
        try:
            return Verdict(self.judge(typed))
        except BadValue as error:
            message = str(error)
            return Verdict(message[:1].upper() + message[1:], wrong=True)

    def judge(self, typed: str | None) -> str:
        for raw in self.place.values if typed is None else [self.read(typed)]:
            self.check(raw)
        return ""


class Amount(Entry):
    """A number, with or without a unit, or a formula.

    ``meaning`` stands in for the parameter's own reading. ``blank`` is what an emptied field leaves in the
    file: by default the key goes.
    """

    def __init__(
        self, place: Place, parameter: Parameter, meaning: Callable[[Any], object] | None = None, blank: Any = None
    ) -> None:
        super().__init__(place, parameter.label, meaning or (lambda raw: parameter.read(raw, place.scope)))
        self.parameter, self.blank = parameter, blank
        self.unit, self.hint = parameter.unit, as_text(parameter.default)

    def read(self, text: str) -> Any:
        """Text that cannot be read goes into the file as it is, to be mended."""
        if not text.strip():
            return self.blank
        try:
            return self._read_typed(text)
        except BadValue:
            return text.strip()

    def _read_typed(self, text: str) -> float | str:
        return read_typed(text, self.unit, self.place.time_unit, self.place.document.diagram.parameters)

    def judge(self, typed: str | None) -> str:
        raws = self.place.values if typed is None else [self.read(typed)]
        meanings = [self._meaning(raw) for raw in raws]
        text = self.text() if typed is None else typed.strip()
        number = meanings[0].mean if text and isinstance(meanings[0], Duration) else text and meanings[0]
        if not isinstance(number, float) or number == math.inf:
            return ""
        result = as_text(plain(number, 6))
        is_plain = text in (result, as_text(number))
        return "" if is_plain else f"= {result} {self.unit.label(self.place.time_unit)}".strip()

    def _meaning(self, raw: Any) -> object:
        if raw == "" or (raw is None and self.parameter.required):
            raise BadValue("a value is needed.")
        try:
            return self.check(raw)
        except BadValue:
            if isinstance(raw, str):  # Its complaint about "10m" says more than the formula parser's.
                self._read_typed(raw)
            raise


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
