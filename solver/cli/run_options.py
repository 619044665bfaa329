"""The options that every command on a diagram takes, and the diagram that they describe."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from palette.settings import AUTO, ENGINES
from solver.cli.table_options import choices_of, declare_table_options
from solver.diagram.model import Diagram
from solver.diagram.targets import set_value

if TYPE_CHECKING:
    from solver.study.optimize.problem import Variable

_SETTINGS = ("engine", "until", "warmup", "seed", "replications", "steady", "method", "time_limit")


def declare_run_options(parser: ArgumentParser, *, method: bool = True) -> None:
    """Add the file and the shared options. A command with a ``--method`` of its own leaves that one out."""
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a .line file, a spreadsheet of stations, or an example's name")
    add("--engine", metavar="E", help=", ".join((AUTO, *ENGINES)))
    add("--until", metavar="T", help="when the run ends, in the diagram's unit, like 8h, or empty")
    add("--warmup", metavar="T", help="the time that means and totals leave out")
    add("--seed", metavar="N", help="the same seed gives the same run")
    add("--replications", metavar="N", help="independent runs; two or more give 95%% intervals, and auto gives enough")
    add("--steady", action="store_const", const="true", help="the exact long run (markov; flow on two stations)")
    add("--no-check", dest="check", action="store_false", help="do not compare an approximate answer with whole parts")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter, or BLOCK.PARAMETER")
    add("--time-limit", metavar="S", help="seconds that a mixed-integer program may take")
    add("--workers", type=_count, metavar="N", help="cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    add("--encoding", metavar="NAME", help="the file's code page, if it is not Unicode")
    add("--json", action="store_true", help="print JSON")
    add("--table", action="store_true", help="print tables, even into a pipe")
    declare_table_options(parser)
    if method:
        add("--method", choices=("iterate", "milp"), help="how flow finds the trajectory")


def diagram_of(options: Namespace) -> Diagram:
    """Open the file, and apply the run settings and each ``--set``."""
    from solver.diagram.files.opening import open_diagram
    from solver.diagram.options import read_option, split_assignment

    diagram = open_diagram(options.file, options.encoding, partial(remark, options), choices_of(options))
    settings = [(f"run.{key}", text) for key in _SETTINGS if (text := getattr(options, key, None)) is not None]
    for name, text in [*settings, *map(split_assignment, options.set)]:
        assumed: list[str] = []
        diagram = set_value(diagram, name, read_option(diagram, name, text, assumed.append, choices_of(options)))
        diagram = diagram.with_assumptions(assumed)
    return diagram


def typed_value(diagram: Diagram, options: Namespace, name: str, text: str) -> object:
    """Read what was typed for a target, and remark on what had to be guessed."""
    from solver.diagram.options import read_option

    return read_option(diagram, name, text, partial(remark, options), choices_of(options))


def variables_of(diagram: Diagram, options: Namespace) -> "list[Variable]":
    """Read each ``--vary`` as a range or a list of values."""
    from solver.diagram.options import split_assignment
    from solver.study.optimize.problem import read_variable

    return [
        read_variable(diagram, name, text, partial(typed_value, diagram, options, name))
        for name, text in map(split_assignment, options.vary or ())
    ]


def workers_of(options: Namespace) -> int | str | None:
    """Return a cluster's address, a number of cores, or None for all of them."""
    workers: int | str | None = options.scheduler or options.workers
    return workers


def remark(options: Namespace, text: str) -> None:
    """Say something about the file, on standard error."""
    print(f"{options.file}: {text}", file=sys.stderr)


def amount(text: str) -> float:
    """Read an argument that is a number from 0 up."""
    from palette.parameters import Unit
    from palette.values.typed_input import read_typed

    number = read_typed(text, Unit.NONE, "")
    if isinstance(number, str) or number < 0:
        raise ArgumentTypeError(f"expected a number from 0 up, not {text!r}")
    return number


def share(text: str) -> float:
    """Read an argument that is a share, as 0.8 or 80%."""
    if not 0 < (number := amount(text)) < 1:
        raise ArgumentTypeError(f"expected a share between 0 and 1, such as 0.8 or 80%, not {text!r}")
    return number


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1024:
        raise ArgumentTypeError(f"expected a whole number from 1 to 1024, not {text!r}")
    return int(text)
