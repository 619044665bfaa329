"""``wipscope sweep``: one diagram over a grid of values."""

from argparse import ArgumentParser, Namespace

from solver.cli.answering import Printable, print_answer, run_study
from solver.cli.run_options import declare_run_options, typed_value, workers_of
from solver.diagram.model import Diagram
from solver.engine.progress import Progress

PURPOSE = "solve it for each of some values"


def declare(parser: ArgumentParser) -> None:
    declare_run_options(parser)
    parser.add_argument("--vary", action="append", required=True, metavar="NAME=V1,V2", help="give it twice for a grid")


def carry_out(options: Namespace) -> None:
    print_answer(options, run_study(options, _study))


def _study(diagram: Diagram, options: Namespace, progress: Progress) -> Printable:
    from palette.values.typed_input import split_list
    from solver.diagram.options import split_assignment
    from solver.study.sweep import sweep

    vary = {
        name: [typed_value(diagram, options, name, text) for text in split_list(texts)]
        for name, texts in map(split_assignment, options.vary)
    }
    return sweep(diagram, vary, check=options.check, workers=workers_of(options), progress=progress)
