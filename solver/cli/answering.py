"""The steps that the commands share: open the diagram, run a study under a progress bar, and print its answer."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import Protocol, TypeVar

from solver.cli.run_options import diagram_of
from solver.diagram.model import Diagram
from solver.engine.progress import Progress

_Answer = TypeVar("_Answer")


class Printable(Protocol):
    """An answer. Its type must also be registered with ``printing.show``."""

    def as_json(self) -> object: ...


def run_study(options: Namespace, study: Callable[[Diagram, Namespace, Progress], _Answer]) -> _Answer:
    diagram = diagram_of(options)
    from solver.cli.terminal import progress_bar  # After the file, so that a fault in that is told at once.

    with progress_bar() as progress:
        return study(diagram, options, progress)


def print_answer(options: Namespace, answer: Printable, *, json_into_a_pipe: bool = True) -> None:
    """Print JSON if it was asked for or a program is reading, and otherwise tables."""
    if options.json or (json_into_a_pipe and not options.table and not sys.stdout.isatty()):
        print(json.dumps(answer.as_json()))
    else:
        from solver.cli import decisions, terminal  # noqa: F401  They register their answers.
        from solver.cli.printing import show

        show(answer)
