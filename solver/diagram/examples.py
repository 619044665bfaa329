"""The examples that come with the palette."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import palette
from palette.settings import ENGINES
from solver.diagram.file import load
from solver.diagram.model import Diagram

FOLDER = Path(palette.__file__).parent / "examples"


@dataclass(frozen=True)
class Example:
    name: str
    diagram: Diagram

    @property
    def engine(self) -> str:
        return str(self.diagram.run["engine"])

    @property
    def summary(self) -> str:
        """The first sentence of the description, which says what the example shows."""
        return self.diagram.description.split(". ")[0].rstrip(".") + "."


@cache
def examples() -> tuple[Example, ...]:
    """Return the examples by engine, the smallest first."""
    found = [Example(path.stem, load(path)) for path in FOLDER.glob("*.line")]
    order = list(ENGINES)
    found.sort(key=lambda item: (order.index(item.engine), len(list(item.diagram.sheet.walk())), item.name))
    return tuple(found)
