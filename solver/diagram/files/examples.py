"""The examples that come with the palette, grouped by the question that they answer."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import palette
from palette.settings import AUTO
from solver.diagram.files.line_file import load
from solver.diagram.model import Diagram

FOLDER = Path(palette.__file__).parent / "examples"

_THREE_STATIONS = tuple(
    f"three-stations{case}{spread}" for spread in ("", "-cv05", "-cv25") for case in ("", "-bottleneck", "-relieved")
)
_SWEEPS = ("sweep-buffer-size", "sweep-upstream-speed", "sweep-downstream-speed", "sweep-variability")
_QUESTIONS: dict[str, tuple[tuple[str, ...], ...]] = {
    "Where is the bottleneck?": (
        _THREE_STATIONS, ("test-and-repair",), ("booster-cable", "booster-cable-enhanced"), ("wafer-line",),
    ),
    "How long is the wait?": (("mm1", "mm1k", "me31"), ("rush-hour",), ("balking",), ("pharmaceutical-factory",)),
    "How many people are needed?": (("call-centre",), ("one-fitter",), ("three-lathes",)),
    "How large should the buffers be?": (
        ("bottling",), ("packaging-line",), ("buffer-sizing", *_SWEEPS), ("blocking-line",),
        ("quality", "quality-chi-square"),
    ),
    "What should be started next, and when?": (("push-and-pull",), ("changeovers",)),
    "How do the methods work?": (("one-station",), ("fluid-or-parts",), ("level-network",), ("operation-under-test",)),
}  # fmt: skip
"""Under each question, an example and then its variants."""
_OTHERS = "More examples"


@dataclass(frozen=True)
class Example:
    name: str
    diagram: Diagram

    @property
    def engine(self) -> str:
        return str(self.diagram.run.get("engine", AUTO))

    @property
    def summary(self) -> str:
        """The first sentence of the description, which says what the example shows or asks."""
        return re.split(r"(?<=[.?]) ", self.diagram.description)[0]


Variants = tuple[Example, ...]
"""Examples of one model. The first stands for them all."""


@cache
def by_question() -> dict[str, tuple[Variants, ...]]:
    """Return every example once. Those that are listed under no question come last."""
    left = {path.stem: Example(path.stem, load(path)) for path in sorted(FOLDER.glob("*.line"))}
    groups = {
        question: [tuple(left.pop(name) for name in names if name in left) for names in models]
        for question, models in _QUESTIONS.items()
    }
    groups[_OTHERS] = [(example,) for example in left.values()]
    return {question: tuple(filter(None, models)) for question, models in groups.items() if any(models)}


def examples() -> tuple[Example, ...]:
    return tuple(example for models in by_question().values() for variants in models for example in variants)
