"""Which block a name means, in a formula or an option."""

from collections import defaultdict
from collections.abc import Iterable

from solver.diagram.problems import BlockPath


class Names:
    """Finds blocks by name: on the asker's own sheet, then on each sheet round it, then anywhere if unique.

    The last rule lets formulas and options keep working when blocks are grouped into a subsystem.
    """

    def __init__(self, paths: Iterable[BlockPath]) -> None:
        self._by_full_name: dict[str, BlockPath] = {}
        self._by_own_name: defaultdict[str, list[BlockPath]] = defaultdict(list)
        for path in paths:
            self._by_full_name["/".join(path)] = path
            self._by_own_name[path[-1]].append(path)

    def find(self, name: str, sheet: BlockPath = ()) -> BlockPath | None:
        for depth in range(len(sheet), -1, -1):
            if path := self._by_full_name.get("/".join((*sheet[:depth], name))):
                return path
        namesakes = self._by_own_name.get(name, [])
        return namesakes[0] if len(namesakes) == 1 else None

    def shortest(self, path: BlockPath) -> str:
        """Return the block's own name if no other block has it, or else its full name."""
        return path[-1] if len(self._by_own_name[path[-1]]) == 1 else "/".join(path)
