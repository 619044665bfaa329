"""How long work says how far it is, and how it is stopped."""

import threading
from collections.abc import Callable


class Cancelled(Exception):
    """The user stopped the work."""


class Progress:
    """Long work calls ``report`` or ``check`` many times a second; any thread may ``cancel``."""

    def __init__(self, listener: Callable[[float | None, str], None] | None = None) -> None:
        self._listener = listener
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        self._cancelled.set()

    def check(self) -> None:
        """Raise ``Cancelled`` if the work should stop."""
        if self._cancelled.is_set():
            raise Cancelled

    def report(self, fraction: float | None, text: str = "") -> None:
        """Say what share is done (None if that is unknown) and what is going on. It also checks."""
        self.check()
        if self._listener:
            self._listener(fraction, text)

    def part(self, start: float, end: float, label: str = "") -> "Progress":
        """Return the progress of a step that makes up this stretch of the whole."""

        def relay(fraction: float | None, text: str) -> None:
            self.report(start + (end - start) * (fraction or 0.0), label or text)

        part = Progress(relay)
        part._cancelled = self._cancelled
        return part
