"""The notes of many replications, each told once."""

from collections.abc import Iterable
from dataclasses import dataclass

from solver.engine.notes import Note

_MOST_NOTES = 100


@dataclass(frozen=True)
class Occasional(Note):
    """A note that is true of only some of the replications."""


@dataclass
class _Group:
    """A note as replication ``first`` gave it, and how many replications up to ``last`` gave its like."""

    note: Note
    first: int
    last: int
    count: int = 1


class NoteTally:
    """Groups notes of the same kind about the same blocks, such as a deadlock that comes at different times.

    Two notes of one replication are never grouped, and a note without blocks is grouped only with its equals.
    """

    def __init__(self) -> None:
        self._groups: dict[Note, _Group] = {}
        self._replications = 0

    def add(self, notes: Iterable[Note]) -> None:
        """Take the notes of the next replication."""
        now, new = self._replications, []
        for note in dict.fromkeys(notes):  # Equals come first, so that no other note takes their group.
            if group := self._groups.get(note):
                group.last, group.count = now, group.count + 1
            else:
                new.append(note)
        for note in new:
            if now and (group := self._like(note)):
                group.last, group.count = now, group.count + 1
            elif not now or len(self._groups) < _MOST_NOTES:
                self._groups[note] = _Group(note, now, now)
        self._replications += 1

    def notes(self) -> tuple[Note, ...]:
        return tuple(map(self._told, self._groups.values()))

    def _like(self, note: Note) -> _Group | None:
        free = (group for group in self._groups.values() if note.blocks and group.last < self._replications)
        return next((each for each in free if (each.note.kind, each.note.blocks) == (note.kind, note.blocks)), None)

    def _told(self, group: _Group) -> Note:
        if group.count == self._replications:
            return group.note
        where = f"In {group.count} of {self._replications} replications, such as number {group.first + 1}"
        return Occasional(group.note.kind, f"{where}: {group.note.text}", group.note.blocks)
