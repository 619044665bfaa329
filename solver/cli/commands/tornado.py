"""``wipscope tornado``: which inputs move a figure most."""

from argparse import ArgumentParser, Namespace

from solver.cli.answering import Printable, print_answer, run_study
from solver.cli.run_options import declare_run_options, share, variables_of, workers_of
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.progress import Progress

PURPOSE = "rank the inputs by how much they move a figure"


def declare(parser: ArgumentParser) -> None:
    declare_run_options(parser)
    add = parser.add_argument
    add("--figure", metavar="F", help="a measure, a figure or a formula (default: the first measure, or mean WIP)")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--change", type=share, default=0.1, metavar="P", help="how far every input moves each way (default: 10%%)")
    add("--vary", action="append", metavar="NAME=LOW..HIGH", help="move only these inputs, to these ends")


def carry_out(options: Namespace) -> None:
    print_answer(options, run_study(options, _study))


def _study(diagram: Diagram, options: Namespace, progress: Progress) -> Printable:
    from solver.study.optimize.problem import Range
    from solver.study.tornado import tornado

    variables = variables_of(diagram, options)
    inputs = [each for each in variables if isinstance(each, Range)]
    if len(inputs) < len(variables):
        raise InputError("give each input its two ends, as in --vary M1.te=4..6.")
    formula, workers = options.figure or next(iter(diagram.measures), "system.wip"), workers_of(options)
    return tornado(diagram, formula, inputs, options.change, check=options.check, workers=workers, progress=progress)
