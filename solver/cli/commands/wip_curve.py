"""``wipscope wip-curve``: throughput and cycle time against WIP."""

from argparse import ArgumentParser, Namespace

from solver.cli.answering import Printable, print_answer, run_study
from solver.cli.run_options import declare_run_options, workers_of
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.progress import Progress

PURPOSE = "trace throughput and cycle time against WIP"


def declare(parser: ArgumentParser) -> None:
    declare_run_options(parser)
    parser.add_argument(
        "--vary", metavar="NAME[=V1,V2]", help="the cards or the rate that sets the WIP, and its values"
    )


def carry_out(options: Namespace) -> None:
    print_answer(options, run_study(options, _study))


def _study(diagram: Diagram, options: Namespace, progress: Progress) -> Printable:
    from solver.diagram.options import split_assignment
    from solver.study.optimize.problem import read_variable
    from solver.study.wip_curve import wip_curve

    target, numbers = options.vary, None
    if target and "=" in target:
        target, text = split_assignment(target)
        values = read_variable(diagram, target, text).levels(diagram, 1)
        numbers = [value for value in values if isinstance(value, int | float)]
        if len(numbers) < len(values):
            raise InputError(f"the values of {target} must be numbers.")
    return wip_curve(diagram, target, numbers, check=options.check, workers=workers_of(options), progress=progress)
