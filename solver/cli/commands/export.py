"""``wipscope export``: a file, whose ending says what it holds."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from solver.cli.answering import run_study
from solver.cli.run_options import declare_run_options, workers_of
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.progress import Progress

PURPOSE = "write results, a picture, a report or the model to a file"


def declare(parser: ArgumentParser) -> None:
    declare_run_options(parser)
    add = parser.add_argument
    add("--to", type=Path, required=True, metavar="OUT", help=".csv .xlsx .html .pdf .svg .png .tex .xmile .line")
    add("--summary", action="store_true", help="the figures alone, without the time series")
    add("--stations", action="store_true", help="the stations and routes, as a workbook that reads back")
    add("--plot", nargs="*", metavar="CURVE", help="a picture of these curves, in place of the diagram")


def carry_out(options: Namespace) -> None:
    run_study(options, _write)


def _write(diagram: Diagram, options: Namespace, progress: Progress) -> None:
    from solver.export.formats import Export, Renderers
    from solver.export.source import Source

    export = Export(options.to, options.summary, options.plot, options.stations)
    if options.to.exists() and options.file.exists() and options.to.samefile(options.file) and export.ending != ".line":
        raise InputError("the export would overwrite this file. Give --to another name.")
    renderers = Renderers(options.rasterise, options.print_pdf)
    try:
        export.write(Source(diagram, workers_of(options), progress, options.check), renderers)
    except OSError as error:
        raise InputError(f"{options.to} cannot be written: {error.strerror}.") from None
