"""``wipscope run``: one diagram on one engine."""

from argparse import ArgumentParser, Namespace

from solver.cli.answering import Printable, print_answer, run_study
from solver.cli.run_options import amount, declare_run_options, workers_of
from solver.diagram.model import Diagram
from solver.engine.progress import Progress

PURPOSE = "solve a diagram and print its figures"


def declare(parser: ArgumentParser) -> None:
    declare_run_options(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--what-if", action="store_true", help="rank one more machine, or 10%% more speed, at each station")
    add("--precision", type=amount, metavar="P", help="replicate until mean WIP is known to this share")


def carry_out(options: Namespace) -> None:
    print_answer(options, run_study(options, _study), json_into_a_pipe=False)


def _study(diagram: Diagram, options: Namespace, progress: Progress) -> Printable:
    from solver.netlist.compiler import compile_diagram
    from solver.study.answer import answer
    from solver.study.bottleneck.what_if import what_if
    from solver.study.statistics.precision import replicate_with_bands

    workers = workers_of(options)
    if options.what_if:
        return what_if(diagram, workers=workers, progress=progress)
    netlist = compile_diagram(diagram)
    if options.precision is not None:
        return replicate_with_bands(
            netlist, precision=options.precision, check=options.check, workers=workers, progress=progress
        )
    return answer(netlist, check=options.check, workers=workers, progress=progress)
