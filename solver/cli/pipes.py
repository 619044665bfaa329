"""Output whose reader, such as head, may stop reading. That is no error."""

import errno
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

_CLOSED = (errno.EPIPE, errno.EINVAL)  # Windows gives the second.


class _Pipe:
    """A stream that drops what it is given, once its reader has gone."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.broken = False

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            if not self.broken:
                action()
        except OSError as error:
            if error.errno not in _CLOSED:
                raise
            self.broken = True


@contextmanager
def closed_pipes_ignored() -> Iterator[None]:
    streams = {name: stream for name in ("stdout", "stderr") if (stream := getattr(sys, name)) is not None}
    pipes = {name: _Pipe(stream) for name, stream in streams.items()}
    for name, pipe in pipes.items():
        setattr(sys, name, pipe)
    try:
        yield
    finally:
        for name, pipe in pipes.items():
            pipe.flush()
            if not pipe.broken:  # A broken one stays, as Python flushes once more when it exits.
                setattr(sys, name, streams[name])
