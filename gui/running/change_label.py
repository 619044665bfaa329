"""The few words that mark a change on the plots."""

from collections.abc import Iterator, Mapping
from typing import Any

from solver.diagram.model import Diagram


def change_label(before: Diagram, after: Diagram) -> str:
    """Name the first value that differs, as in "Mill.te = 1.2"."""
    return next(_differences(_values(before), _values(after), ()), "changed")


def _values(diagram: Diagram) -> dict[str, Any]:
    return {"/".join(path): block.values for path, block in diagram.sheet.walk()} | dict(diagram.parameters)


def _differences(old: Any, new: Any, keys: tuple[str, ...]) -> Iterator[str]:
    if old == new:
        return
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for key in {**new, **old}:
            yield from _differences(old.get(key), new.get(key), (*keys, key))
    elif isinstance(new, int | float):
        yield f"{'.'.join(keys)} = {new:.4g}"
    else:
        yield f"{'.'.join(keys)} changed"
