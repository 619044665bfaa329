"""``wipscope compare``: one diagram on every engine."""

from argparse import ArgumentParser, Namespace

from solver.cli.answering import Printable, print_answer, run_study
from solver.cli.run_options import declare_run_options, workers_of
from solver.diagram.model import Diagram
from solver.engine.progress import Progress

PURPOSE = "solve it with every engine that can, and test the differences"


def declare(parser: ArgumentParser) -> None:
    declare_run_options(parser)


def carry_out(options: Namespace) -> None:
    print_answer(options, run_study(options, _study))


def _study(diagram: Diagram, options: Namespace, progress: Progress) -> Printable:
    from solver.netlist.compiler import compile_diagram
    from solver.study.compare import compare

    return compare(compile_diagram(diagram), workers=workers_of(options), progress=progress)
