"""Worker processes, for long studies of runs so short that the threads queue for the GIL.

They are plain child interpreters that read calls from a pipe. Unlike those of ``multiprocessing`` they never
run the user's script again, and they end by themselves when their parent does.
"""

import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from solver.engine.child import start_module


class Lost(Exception):
    """The process gave no answer. The call can be made again elsewhere."""


class Process:
    """One child. A single thread may ``call`` it, and any other may ``end`` it."""

    def __init__(self) -> None:
        self._child = start_module(__name__)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        assert self._child.stdin and self._child.stdout
        try:
            self._child.stdin.write(pickle.dumps((function, arguments)))
            self._child.stdin.flush()
            return pickle.load(self._child.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            raise Lost from error

    def end(self) -> None:
        self._child.kill()
        self._child.wait()
        for pipe in filter(None, (self._child.stdin, self._child.stdout)):
            with suppress(OSError):
                pipe.close()


def _serve() -> None:
    """Answer calls until the pipe closes. A call that raises ends the process, and the parent makes it itself."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Whatever a library prints must stay out of the answers.
    with suppress(EOFError):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            answers.write(pickle.dumps(function(*arguments)))
            answers.flush()


if __name__ == "__main__":
    _serve()
