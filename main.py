"""The command line: arguments in, one call, output out. With no command, it opens the window."""

from __future__ import annotations

import argparse
import io
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from palette.settings import ENGINES
from solver.diagram.problems import InputError

if TYPE_CHECKING:
    from solver.diagram.model import Diagram
    from solver.engine.progress import Progress

__all__ = ["main"]

_SETTINGS = ("engine", "until", "warmup", "seed", "replications", "steady", "method", "time_limit")


def main(arguments: list[str] | None = None) -> int:
    """Run the command line. The status is 0 when done, and 2 when the input is at fault."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name that the terminal cannot show must not end the run.
            stream.reconfigure(errors="backslashreplace")
    if len(arguments) < 2 and not any(word.startswith("-") or word in _COMMANDS for word in arguments):
        from gui.application import launch

        return launch(arguments[0] if arguments else None)
    options = _parser().parse_args(arguments)
    try:
        _carry_out(options)
    except InputError as error:
        for problem in error.problems:
            _remark(options, str(problem))
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # The reader, such as head, has seen enough.
        sys.stdout = io.StringIO()
    return 0


def _carry_out(options: argparse.Namespace) -> None:
    if options.command == "examples":
        from solver.diagram.files.examples import examples

        for example in examples():
            print(f"{example.name:28} {example.engine:7} {example.summary}")
        return
    diagram = _open(options)
    from solver.cli.terminal import progress_bar, show

    with progress_bar() as progress:
        answer = _COMMANDS[options.command](diagram, options, progress)
    if answer is None:
        return
    for_a_program = options.command != "run" and not options.table and not sys.stdout.isatty()
    if options.json or for_a_program:
        print(json.dumps(answer.as_json()))
    else:
        show(answer)


def _remark(options: argparse.Namespace, text: str) -> None:
    print(f"{options.file}: {text}", file=sys.stderr)


def _open(options: argparse.Namespace) -> Diagram:
    from solver.diagram.files.opening import open_diagram
    from solver.diagram.options import split_assignment
    from solver.diagram.targets import set_value

    diagram = open_diagram(options.file, options.encoding, lambda text: _remark(options, text))
    settings = [(f"run.{key}", text) for key in _SETTINGS if (text := getattr(options, key, None)) is not None]
    for name, text in [*settings, *map(split_assignment, options.set)]:
        diagram = set_value(diagram, name, _value(diagram, options, name, text))
    return diagram


def _value(diagram: Diagram, options: argparse.Namespace, name: str, text: str) -> Any:
    from solver.diagram.options import read_option

    return read_option(diagram, name, text, lambda remark: _remark(options, remark))


def _means(options: argparse.Namespace, progress: Progress) -> dict[str, Any]:
    return {"workers": options.scheduler or options.workers, "progress": progress}


def _run(diagram: Diagram, options: argparse.Namespace, progress: Progress) -> Any:
    from solver.netlist.compiler import compile_diagram
    from solver.study.answer import answer
    from solver.study.bottleneck.what_if import what_if
    from solver.study.statistics.precision import replicate_with_bands

    if options.what_if:
        return what_if(diagram, **_means(options, progress))
    if options.precision is not None:
        return replicate_with_bands(compile_diagram(diagram), precision=options.precision, **_means(options, progress))
    return answer(compile_diagram(diagram), **_means(options, progress))


def _compare(diagram: Diagram, options: argparse.Namespace, progress: Progress) -> Any:
    from solver.netlist.compiler import compile_diagram
    from solver.study.compare import compare

    return compare(compile_diagram(diagram), **_means(options, progress))


def _sweep(diagram: Diagram, options: argparse.Namespace, progress: Progress) -> Any:
    from solver.diagram.options import split_assignment, split_list
    from solver.study.sweep import sweep

    vary = {
        name: [_value(diagram, options, name, text) for text in split_list(texts)]
        for name, texts in map(split_assignment, options.vary)
    }
    return sweep(diagram, vary, **_means(options, progress))


def _optimize(diagram: Diagram, options: argparse.Namespace, progress: Progress) -> Any:
    from solver.diagram.options import read_rate, split_list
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
    buffers = split_list(options.buffers)
    return optimize(compile_diagram(diagram), buffers, goal, method=options.sizing, **_means(options, progress))


def _export(diagram: Diagram, options: argparse.Namespace, progress: Progress) -> None:
    from solver.export.formats import Export
    from solver.netlist.compiler import compile_diagram
    from solver.run.driver import SAMPLES
    from solver.study.answer import answer

    def rasterise(svg: str) -> bytes:
        from gui.common.raster import png_bytes

        return png_bytes(svg)

    export = Export(options.to, options.summary, options.plot)
    if options.to.exists() and options.file.exists() and options.to.samefile(options.file) and export.ending != ".line":
        raise InputError("the export would overwrite this file. Give --to another name.")
    try:
        export.write(
            diagram, lambda: answer(compile_diagram(diagram), samples=SAMPLES, **_means(options, progress)), rasterise
        )
    except OSError as error:
        raise InputError(f"{options.to} cannot be written: {error.strerror}.") from None


_COMMANDS: dict[str, Any] = {
    "run": _run,
    "compare": _compare,
    "sweep": _sweep,
    "optimize": _optimize,
    "export": _export,
    "examples": None,
}


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1024:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to 1024, not {text!r}")
    return int(text)


def _amount(text: str) -> float:
    from palette.parameters import Unit
    from palette.values.typed_input import read_typed

    amount = read_typed(text, Unit.NONE, "")
    if isinstance(amount, str) or amount < 0:
        raise argparse.ArgumentTypeError(f"expected a number from 0 up, not {text!r}")
    return amount


def _parser() -> argparse.ArgumentParser:
    from solver.release import VERSION

    parser = argparse.ArgumentParser(
        prog="wipscope",
        usage="wipscope [FILE]\n       wipscope COMMAND FILE [options]",
        description="Draw a production line or a queue as a circuit, and solve it. With no command, opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"wipscope {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="wipscope")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".", allow_abbrev=False)
        _add_run_options(own)
        if name != "optimize":
            own.add_argument("--method", choices=("iterate", "milp"), help="how flow finds the trajectory")
        return own

    extra = command("run", "solve a diagram and print its figures").add_mutually_exclusive_group()
    extra.add_argument(
        "--what-if", action="store_true", help="rank one more machine, or 10%% more speed, at each station"
    )
    extra.add_argument("--precision", type=_amount, metavar="P", help="replicate until mean WIP is known to this share")
    command("compare", "solve it with every engine that can, and test the differences")
    sweep = command("sweep", "solve it for each of some values")
    sweep.add_argument("--vary", action="append", required=True, metavar="NAME=V1,V2", help="give it twice for a grid")
    sizing = command("optimize", "size buffers for a goal")
    sizing.add_argument("--buffers", required=True, metavar="B1,B2", help="the stores to size")
    goal = sizing.add_mutually_exclusive_group(required=True)
    goal.add_argument("--min-throughput", metavar="X", help="the least capacity that reaches this throughput")
    goal.add_argument("--total", type=_amount, metavar="N", help="the best split of this much capacity")
    goal.add_argument("--price", type=_amount, metavar="P", help="the most profit: P * throughput - H * mean level")
    sizing.add_argument("--holding", type=_amount, metavar="H", help="the cost of holding a part for a unit of time")
    sizing.add_argument("--method", dest="sizing", choices=("search", "milp"), default="search", help="how to find it")
    export = command("export", "write results, a picture, a report or the model to a file")
    export.add_argument(
        "--to", type=Path, required=True, metavar="OUT", help=".csv .xlsx .html .svg .png .tex .xmile .line"
    )
    export.add_argument("--summary", action="store_true", help="the figures alone, without the time series")
    export.add_argument("--plot", nargs="*", metavar="CURVE", help="a picture of these curves, in place of the diagram")
    commands.add_parser("examples", help="list the examples, whose names can stand for FILE")
    return parser


def _add_run_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a .line file, a CSV or xlsx table of stations, or an example's name")
    add("--engine", metavar="E", help=", ".join(ENGINES))
    add("--until", metavar="T", help="when the run ends, in the diagram's unit or like 8h")
    add("--warmup", metavar="T", help="the time that means and totals leave out")
    add("--seed", metavar="N", help="the same seed gives the same run")
    add("--replications", metavar="N", help="independent runs; two or more give 95%% intervals")
    add("--steady", action="store_const", const="true", help="the exact long run (markov; flow on two stations)")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter, or BLOCK.PARAMETER")
    add("--time-limit", metavar="S", help="seconds that a mixed-integer program may take")
    add("--workers", type=_count, metavar="N", help="cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    add("--encoding", metavar="NAME", help="the file's code page, if it is not Unicode")
    add("--json", action="store_true", help="print JSON")
    add("--table", action="store_true", help="print tables, even into a pipe")


if __name__ == "__main__":
    sys.exit(main())
