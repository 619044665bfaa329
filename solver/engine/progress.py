"""How long work says how far it is, and how it is stopped."""

import threading
import time
from collections.abc import Callable

_WORTH_SHOWING = 60.0
_FIRST_SECONDS = 2.0
_SPANS = ((31_557_600.0, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "min"), (1.0, "s"))


class Cancelled(Exception):
    """The user stopped the work."""


class Progress:
    """Long work calls ``report`` or ``check`` many times a second; any thread may ``cancel``.

    ``prepare`` is given an engine's name before that engine is used, and may wait for it to be compiled elsewhere.
    """

    def __init__(
        self,
        listener: Callable[[float | None, str], None] | None = None,
        prepare: Callable[[str], None] = lambda engine: None,
    ) -> None:
        self._listener = listener
        self.prepare = prepare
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

        return self.through(relay)

    def through(self, listener: Callable[[float | None, str], None]) -> "Progress":
        """Return a progress that is stopped with this one, and reports to a listener of its own."""
        part = Progress(listener, self.prepare)
        part._cancelled = self._cancelled
        return part


class TimeLeft:
    """Estimates the time left from the pace so far. It is told only of work that takes over a minute in all."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._start: tuple[float, float] | None = None

    def text(self, fraction: float | None) -> str:
        """Take the share that is done now, and return something like "about 3 min left", or nothing."""
        now = self._clock()
        if not fraction or self._start is None or fraction < self._start[1]:  # Compiling comes before any progress.
            self._start = (now, fraction) if fraction else None
            return ""
        taken, gained = now - self._start[0], fraction - self._start[1]
        if taken < _FIRST_SECONDS or not gained:
            return ""
        left = taken * (1 - fraction) / gained
        return f"{duration(left)} left" if taken + left > _WORTH_SHOWING and left >= 1 else ""


def duration(seconds: float) -> str:
    """Write a rough time on the clock, as in "about 3 min"."""
    length, unit = next((span for span in _SPANS if seconds >= 1.5 * span[0]), _SPANS[-1])
    count = seconds / length
    return "over a million years" if count > 1e6 else f"about {float(f'{count:.2g}'):,.0f} {unit}"
