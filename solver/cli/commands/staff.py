"""``wipscope staff``: the fewest people in each period that hold a service level."""

from argparse import ArgumentParser, Namespace

from solver.cli.answering import Printable, print_answer, run_study
from solver.cli.run_options import declare_run_options, share, workers_of
from solver.diagram.model import Diagram
from solver.engine.progress import Progress

PURPOSE = "plan the fewest people in each period that hold a service level"


def declare(parser: ArgumentParser) -> None:
    declare_run_options(parser, method=False)
    add = parser.add_argument
    add("--level", type=share, default=0.8, metavar="P", help="the share to serve within the target (default: 80%%)")
    add("--block", metavar="NAME", help="the station or the operators to staff")
    add("--queue", metavar="NAME", help="the queue whose service level counts")
    add("--period", metavar="T", help="the length of a period (default: as the staffing or the arrivals change)")


def carry_out(options: Namespace) -> None:
    print_answer(options, run_study(options, _study))


def _study(diagram: Diagram, options: Namespace, progress: Progress) -> Printable:
    from palette.parameters import Unit
    from solver.diagram.options import read_amount
    from solver.study.staffing.plan import staff

    period = None if options.period is None else read_amount(diagram, "--period", options.period, Unit.TIME)
    workers = workers_of(options)
    return staff(diagram, options.level, options.block, options.queue, period, workers=workers, progress=progress)
