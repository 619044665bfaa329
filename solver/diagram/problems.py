"""What can be wrong with a diagram, and where."""

from dataclasses import dataclass

BlockPath = tuple[str, ...]
"""A block's name, after the names of the subsystems round it. A sheet has the path of its subsystem."""

WireRef = tuple[BlockPath, int]
"""A wire: the path of its sheet, and its place in that sheet's list."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong, tied to its block, its wire, or a product's step. With none, it is about the whole diagram."""

    message: str
    block: BlockPath = ()
    key: str | None = None
    wire: WireRef | None = None
    warning: bool = False
    product: int | None = None
    step: int | None = None

    def __str__(self) -> str:
        return ": ".join(part for part in ("/".join(self.block), self.key, self.message) if part)


class InputError(ValueError):
    """The input is at fault: a file, a diagram, an option, or something asked of the wrong engine."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(Problem(item) if isinstance(item, str) else item for item in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
