"""The last events of a run, as the Event log panel shows them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats


class Port(NamedTuple):
    """Where an event comes from. Where ``words`` are given, its value is an index into them."""

    model: str
    name: str
    words: tuple[str, ...] = ()


@dataclass(frozen=True)
class EventLog:
    """``entries`` has a row of time, index into ``ports`` and value for each event, the oldest first.

    ``dropped`` counts the earlier events that made way for these.
    """

    ports: tuple[Port, ...]
    entries: Floats
    dropped: int

    def __len__(self) -> int:
        return len(self.entries)

    def row(self, index: int) -> tuple[float, str, str, float | str]:
        """Return an event's time, model, port and value."""
        time, number, value = self.entries[index].tolist()
        port = self.ports[int(number)]
        return time, port.model, port.name, port.words[int(value)] if port.words else value

    def matching(self, text: str) -> NDArray[np.intp]:
        """Return the indices of the events whose model or port has each word of ``text`` in its name."""
        words = text.casefold().split()
        wanted = np.array(
            [all(word in f"{model} {name}".casefold() for word in words) for model, name, _ in self.ports]
        )
        return np.flatnonzero(wanted[self.entries[:, 1].astype(np.intp)])
