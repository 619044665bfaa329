"""The examples that come with the palette."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import palette
from palette.settings import ENGINES
from solver.diagram.files.line_file import load
from solver.diagram.model import Diagram

FOLDER = Path(palette.__file__).parent / "examples"
_FIRST = (
    *("one-station", "three-stations", "three-stations-bottleneck", "three-stations-relieved", "push-and-pull"),
    *("mm1", "mm1k", "rush-hour", "quality", "bottling", "booster-cable", "booster-cable-enhanced"),
)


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
    """Return the examples by engine: those to start with, then the rest, then those that hold a study."""
    found = [Example(path.stem, load(path)) for path in FOLDER.glob("*.line")]
    return tuple(sorted(found, key=_rank))


def _rank(example: Example) -> tuple[int, int, bool, str]:
    place = _FIRST.index(example.name) if example.name in _FIRST else len(_FIRST)
    return list(ENGINES).index(example.engine), place, bool(example.diagram.studies.keys() - {"scope"}), example.name
