"""``wipscope scenarios``: the diagram's scenarios beside its base."""

from argparse import ArgumentParser, Namespace

from solver.cli.answering import Printable, print_answer, run_study
from solver.cli.run_options import declare_run_options, workers_of
from solver.diagram.model import Diagram
from solver.engine.progress import Progress

PURPOSE = "compare the diagram's scenarios with its base"


def declare(parser: ArgumentParser) -> None:
    declare_run_options(parser)


def carry_out(options: Namespace) -> None:
    print_answer(options, run_study(options, _study))


def _study(diagram: Diagram, options: Namespace, progress: Progress) -> Printable:
    from solver.study.scenarios import compare_scenarios

    return compare_scenarios(diagram, check=options.check, workers=workers_of(options), progress=progress)
