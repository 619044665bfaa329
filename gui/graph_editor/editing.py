"""One graph being edited: what is selected in it, and the edits that the mouse, the keys and the toolbar share."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QFont

from gui.forms.places import Keys
from gui.graph_editor.figure import Figure
from gui.graph_editor.notation import Notation, Values
from gui.graph_editor.placing import snapped

_STEP = 220


class GraphEditing(QObject):
    """Every edit goes straight into the document, and is undone there like any other."""

    changed = Signal()  # The figure or the selection is new.

    def __init__(self, notation: Notation, font: QFont, parent: QObject) -> None:
        super().__init__(parent)
        self.notation, self.figure = notation, Figure(font)
        self.selected: Keys = ()
        self._existing: list[Keys] = []

    def refresh(self) -> None:
        bubbles, arcs = self.notation.bubbles(), self.notation.arcs()
        self.figure.show(bubbles, arcs)
        self._existing = [item.keys for item in bubbles] + [item.keys for item in arcs]
        self.select(self.selected)

    def select(self, keys: Keys) -> None:
        self.selected = keys if keys in self._existing else ()
        self.changed.emit()

    def select_next(self, step: int) -> bool:
        """Walk through the states and then the arcs. Return False, with nothing selected, past either end."""
        ring = [(), *self._existing]
        self.select(ring[(ring.index(self.selected) + step) % len(ring)])
        return bool(self.selected)

    @property
    def selected_state(self) -> int | None:
        return int(self.selected[-1]) if self.notation.is_state(self.selected) else None

    def _pinned(self) -> Values:
        """Return the values with every bubble's place written down, so that an edit moves none of the others."""
        return self.notation.with_places(self.notation.values, self.figure.places)

    def _edit(self, text: str, values: Values, selected: Keys, gesture: object = None) -> None:
        place = self.notation.place
        self.selected = selected
        place.document.edit(text, place.changed(place.document.diagram, lambda _: values), gesture=gesture)

    def add_state(self, at: complex | None = None, source: int | None = None) -> None:
        """Add a state, by default right of the others, and with ``source`` an arc to it."""
        places, notation = self.figure.places, self.notation
        if at is None:
            at = max(places, key=lambda place: place.real, default=-_STEP) + _STEP
        values = notation.with_state(self._pinned(), snapped(at))
        if source is not None:
            values, _ = notation.with_arc(values, source, len(places))
        self._edit(f"Add {notation.state}", values, (notation.key, len(places)))

    def add_arc(self, source: int, target: int) -> None:
        self._edit(f"Add {self.notation.arc}", *self.notation.with_arc(self._pinned(), source, target))

    def add_arc_from_selection(self) -> None:
        """Add an arc to the next state. Its form then says where it should really lead."""
        if count := len(self.figure.bubbles):
            source = self.selected_state or 0
            self.add_arc(source, (source + 1) % count)

    def move(self, index: int, at: complex, gesture: object = None) -> None:
        places = self.figure.places
        places[index] = at
        values = self.notation.with_places(self.notation.values, places)
        self._edit(f"Move {self.notation.state}", values, self.selected, gesture)

    def tidy(self) -> None:
        self._edit(
            "Tidy graph", self.notation.with_places(self.notation.values, self.figure.tidy_places()), self.selected
        )

    def make_initial(self) -> None:
        if index := self.selected_state:
            values = self.notation.with_first(self._pinned(), index)
            self._edit(f"Change initial {self.notation.state}", values, (self.notation.key, 0))

    def remove(self) -> None:
        if self.selected:
            noun = self.notation.arc if self.selected_state is None else self.notation.state
            self._edit(f"Delete {noun}", self.notation.with_removed(self._pinned(), self.selected), ())
