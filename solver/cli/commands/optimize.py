"""``wipscope optimize``: buffer sizing."""

from argparse import ArgumentParser, Namespace

from solver.cli.answering import Printable, print_answer, run_study
from solver.cli.run_options import amount, declare_run_options, workers_of
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.progress import Progress

PURPOSE = "size buffers for a goal"


def declare(parser: ArgumentParser) -> None:
    declare_run_options(parser, method=False)
    parser.add_argument("--buffers", required=True, metavar="B1,B2", help="the stores to size")
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--min-throughput", metavar="X", help="the least capacity that reaches this throughput")
    goal.add_argument("--total", type=amount, metavar="N", help="the best split of this much capacity")
    goal.add_argument("--price", type=amount, metavar="P", help="the most profit: P * throughput - H * mean level")
    parser.add_argument("--holding", type=amount, metavar="H", help="the cost of holding a part for a unit of time")
    parser.add_argument("--method", dest="sizing", choices=("search", "milp"), default="search", help="how to find it")


def carry_out(options: Namespace) -> None:
    print_answer(options, run_study(options, _study))


def _study(diagram: Diagram, options: Namespace, progress: Progress) -> Printable:
    from palette.values.typed_input import split_list
    from solver.diagram.options import read_rate
    from solver.netlist.compiler import compile_diagram
    from solver.study.optimize.goals import BestSplit, Goal, LeastCapacity, MostProfit
    from solver.study.optimize.sizing import optimize

    goal: Goal
    if (options.price is None) != (options.holding is None):
        raise InputError("--price and --holding go together.")
    if options.price is not None:
        goal = MostProfit(options.price, options.holding)
    elif options.total is not None:
        goal = BestSplit(options.total)
    else:
        goal = LeastCapacity(read_rate(diagram, "--min-throughput", options.min_throughput))
    if options.sizing == "milp" and not options.engine:
        diagram = diagram.with_run(engine="flow")
    buffers, workers = split_list(options.buffers), workers_of(options)
    return optimize(
        compile_diagram(diagram),
        buffers,
        goal,
        method=options.sizing,
        check=options.check,
        workers=workers,
        progress=progress,
    )
