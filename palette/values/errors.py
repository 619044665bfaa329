"""How a value says what is wrong with it."""

import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any


class BadValue(ValueError):
    """A value that cannot be used. The message is written for the user, and the caller adds the block."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known word, or lists the words if they are few."""
    by_case = {option.casefold(): option for option in known}
    close = difflib.get_close_matches(word[:100].casefold(), by_case, n=1)
    if close:
        return f' Did you mean "{by_case[close[0]]}"?'
    return f" Choose from: {', '.join(by_case.values())}." if 0 < len(by_case) <= 14 else ""


def shown(raw: object) -> str:
    """Quote a piece of input, short enough for a message."""
    text = f'"{raw}"' if isinstance(raw, str) else "nothing" if raw is None else repr(raw)
    return text if len(text) <= 60 else text[:57] + "..."


def some_of(names: Sequence[str], most: int = 5) -> str:
    """List the first few names for a message, and count the rest."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put ``place`` in front of any complaint raised inside."""
    try:
        yield
    except BadValue as error:
        raise BadValue(f"{place}: {error}") from None


def record(raw: object, required: Iterable[str] = (), optional: Iterable[str] = ()) -> Mapping[str, Any]:
    """Check that ``raw`` is a JSON object with the required keys and no stray ones."""
    required = tuple(required)
    known = (*required, *optional)
    if not isinstance(raw, Mapping):
        raise BadValue(f"expected an object with {', '.join(required or known)}, not {shown(raw)}.")
    for key in raw:
        if key not in known:
            raise BadValue(f"unknown key {shown(key)}.{suggest(key, known)}")
    for key in required:
        if key not in raw:
            raise BadValue(f'"{key}" is missing.')
    return raw


def listed(raw: object, what: str) -> list[Any]:
    """Check that ``raw`` is a JSON list."""
    if not isinstance(raw, list | tuple):
        raise BadValue(f"expected a list of {what}, not {shown(raw)}.")
    return list(raw)


def flag(raw: object) -> bool:
    """Check that ``raw`` is true or false."""
    if not isinstance(raw, bool):
        raise BadValue(f"expected true or false, not {shown(raw)}.")
    return raw


def named(raw: object) -> str:
    """Check that ``raw`` can serve as a name."""
    if not isinstance(raw, str) or not raw.strip():
        raise BadValue(f"expected a name, not {shown(raw)}.")
    return raw
