"""``wipscope optimize``: the best values for an objective, or buffer sizing."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from solver.cli.answering import Printable, print_answer, run_study
from solver.cli.run_options import amount, declare_run_options, variables_of, workers_of
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.progress import Progress

if TYPE_CHECKING:
    from solver.study.optimize.optimum import Optimum

PURPOSE = "find the best values for an objective, or size buffers"


def declare(parser: ArgumentParser) -> None:
    declare_run_options(parser, method=False)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--vary", action="append", metavar="NAME=LOW..HIGH", help="a value to choose: a range, or a list like fifo,spt")
    add("--buffers", metavar="B1,B2", help="the stores to size")
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--minimize", metavar="F", help="with --vary: a measure, a figure, a parameter or a formula")
    goal.add_argument("--maximize", metavar="F", help="the same, to make as great as can be")
    goal.add_argument("--min-throughput", metavar="X", help="the least capacity that reaches this throughput")
    goal.add_argument("--total", type=amount, metavar="N", help="the best split of this much capacity")
    goal.add_argument("--price", type=amount, metavar="P", help="the most profit: P * throughput - H * mean level")
    parser.add_argument("--subject-to", action="append", default=[], metavar="'F>=X'", help="with --vary: a constraint")
    parser.add_argument("--holding", type=amount, metavar="H", help="the cost of holding a part for a unit of time")
    parser.add_argument("--method", dest="sizing", choices=("search", "milp"), default="search", help="how to size")


def carry_out(options: Namespace) -> None:
    has_objective = options.minimize is not None or options.maximize is not None
    if options.buffers is not None:
        if has_objective or options.subject_to:
            raise InputError("--minimize, --maximize and --subject-to go with --vary, as in --vary B1.capacity=1..20.")
        print_answer(options, run_study(options, _sizing))
        return
    if not has_objective or options.holding is not None or options.sizing == "milp":
        raise InputError("--vary goes with --minimize or --maximize. The other goals, and milp, are for --buffers.")
    print_answer(options, optimum := run_study(options, _best_design))
    if not optimum.feasible:
        raise InputError(optimum.sentence)


def _best_design(diagram: Diagram, options: Namespace, progress: Progress) -> "Optimum":
    from solver.study.optimize.best_design import best_design
    from solver.study.optimize.problem import Objective, read_constraint

    maximize = options.maximize is not None
    return best_design(
        diagram,
        variables_of(diagram, options),
        Objective((options.maximize if maximize else options.minimize).strip(), maximize),
        [read_constraint(diagram, text) for text in options.subject_to],
        check=options.check,
        workers=workers_of(options),
        progress=progress,
    )


def _sizing(diagram: Diagram, options: Namespace, progress: Progress) -> Printable:
    from palette.parameters import Unit
    from palette.values.typed_input import split_list
    from solver.diagram.options import read_amount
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
        goal = LeastCapacity(read_amount(diagram, "--min-throughput", options.min_throughput, Unit.RATE))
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
