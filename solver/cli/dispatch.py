"""Parses the arguments, carries out their command, and turns its end into an exit status."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from solver.cli.commands import (
    compare,
    examples,
    export,
    optimize,
    run,
    scenarios,
    staff,
    sweep,
    template,
    tornado,
    wip_curve,
)
from solver.cli.pipes import closed_pipes_ignored
from solver.cli.run_options import remark
from solver.diagram.problems import InputError

if TYPE_CHECKING:
    from solver.export.report.parts import Report


class Command(Protocol):
    """What the module of a command holds."""

    PURPOSE: str

    def declare(self, parser: ArgumentParser) -> None:
        """Add the command's arguments."""

    def carry_out(self, options: Namespace) -> None:
        """Do the work and print the answer. Raises ``InputError``."""


COMMANDS: dict[str, Command] = {
    "run": run,
    "compare": compare,
    "sweep": sweep,
    "scenarios": scenarios,
    "optimize": optimize,
    "staff": staff,
    "tornado": tornado,
    "wip-curve": wip_curve,
    "export": export,
    "template": template,
    "examples": examples,
}


def dispatch(arguments: list[str], rasterise: Callable[[str], bytes], print_pdf: Callable[["Report"], bytes]) -> int:
    """Return the exit status. PNG and PDF need Qt, so commands find the two functions in their options."""
    with closed_pipes_ignored():
        options = _parser().parse_args(arguments, Namespace(rasterise=rasterise, print_pdf=print_pdf))
        try:
            COMMANDS[options.command].carry_out(options)
        except InputError as error:
            for problem in error.problems:
                remark(options, str(problem))
            return 2
        except KeyboardInterrupt:
            return 130
    return 0


def _parser() -> ArgumentParser:
    from solver.release import VERSION

    parser = ArgumentParser(
        prog="wipscope",
        usage="wipscope [FILE]\n       wipscope COMMAND FILE [options]",
        description="Draw a production line or a queue as a circuit, and solve it. With no command, opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"wipscope {VERSION}")
    parsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="wipscope")
    for name, command in COMMANDS.items():
        sentence = f"{command.PURPOSE[0].upper()}{command.PURPOSE[1:]}."
        command.declare(parsers.add_parser(name, help=command.PURPOSE, description=sentence, allow_abbrev=False))
    return parser
