"""Every export, by the ending of the file. The window and the command line both write through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from palette.values.errors import shown
from solver.diagram.drawing.layout import laid_out
from solver.diagram.files.disk import write_bytes
from solver.diagram.files.line_file import dumps
from solver.diagram.problems import InputError
from solver.export import results
from solver.export.pictures.chart import charts_svg
from solver.export.pictures.sheet import diagram_svg
from solver.export.report.parts import Report
from solver.export.report.web_page import web_page
from solver.export.source import Source
from solver.export.tables import csv_bytes, xlsx_bytes
from solver.netlist.compiler import compile_diagram
from solver.run.result import Result
from solver.run.trace import Trace
from solver.study.choice import choose

ENDINGS = (".csv", ".xlsx", ".html", ".pdf", ".svg", ".png", ".tex", ".xmile", ".line")


class Renderers(NamedTuple):
    """The two steps that need Qt, which the solver does not import: SVG to PNG, and a report to PDF."""

    png: Callable[[str], bytes]
    pdf: Callable[[Report], bytes]


@dataclass(frozen=True)
class Export:
    """What to write.

    ``summary`` gives a CSV file the figures in place of the time series. ``plot`` gives a picture those
    curves, or the most telling ones if it is empty, in place of the diagram. ``stations`` gives a workbook
    the stations and routes, in place of results.
    """

    path: Path
    summary: bool = False
    plot: Sequence[str] | None = None
    stations: bool = False

    def __post_init__(self) -> None:
        if self.ending not in ENDINGS:
            raise InputError(f"cannot export to {shown(self.path.name)}. End the name with {', '.join(ENDINGS)}.")
        if self.plot is not None and self.ending not in (".svg", ".png"):
            raise InputError("a plot is exported as .svg or .png.")
        if self.stations and self.ending != ".xlsx":
            raise InputError("stations and routes are exported as .xlsx.")
        if self.summary and self.ending not in (".csv", ".xlsx"):
            raise InputError("a summary is exported as .csv or .xlsx.")

    @property
    def ending(self) -> str:
        return self.path.suffix.lower()

    @property
    def is_report(self) -> bool:
        return self.ending in (".html", ".pdf")

    def write(self, source: Source, renderers: Renderers) -> None:
        """Write the file. The diagram is run only if results are needed. Raises ``InputError`` or ``OSError``."""
        if self.stations:
            from solver.export.models.station_tables import station_tables

            data = xlsx_bytes(station_tables(source.diagram))
        elif self.ending in (".csv", ".xlsx"):
            data = self._spreadsheet(source.result())
        elif self.ending == ".pdf":
            data = renderers.pdf(_report(source))
        else:
            text = self._text(source)
            data = renderers.png(text) if self.ending == ".png" else text.encode("utf-8", errors="backslashreplace")
        source.progress.check()
        write_bytes(self.path, data)

    def _spreadsheet(self, result: Result) -> bytes:
        trace = None if self.summary else result.trace
        if self.ending == ".csv":
            return csv_bytes(results.series_rows(trace) if trace else results.summary_rows(result))
        about: list[list[object]] = [
            ["Run", results.run_text(result)],
            ["Bottleneck", result.bottleneck, result.evidence],
        ]
        sheets = {"Summary": results.summary_rows(result)}
        if trace:
            sheets["Time series"] = results.series_rows(trace)
        if result.check and result.check.close:
            about.append(["Checked", result.check.text])
        about.extend(["Note", note.text] for note in result.notes)
        return xlsx_bytes(sheets | {"Run": about})

    def _text(self, source: Source) -> str:
        diagram = source.diagram
        if self.ending == ".tex":
            from solver.export.equations.latex import latex_document

            return latex_document(choose(compile_diagram(diagram)).netlist)
        if self.ending == ".xmile":
            from solver.export.models.xmile.document import xmile

            return xmile(compile_diagram(diagram))
        if self.plot is not None:
            return _plot(source.result().trace, self.plot)
        if self.ending == ".html":
            return web_page(_report(source))
        diagram = laid_out(diagram)
        return dumps(diagram) if self.ending == ".line" else diagram_svg(diagram)


def _report(source: Source) -> Report:
    from solver.export.report.contents import report_of  # It brings in every study.

    return report_of(source)


def _plot(trace: Trace | None, curves: Sequence[str]) -> str:
    if trace is None:
        raise InputError("the long run has no curves to plot. Run it over time instead.")
    probes = [results.find_probe(trace, text) for text in curves] or results.telling_probes(trace)
    if not probes:
        raise InputError("the diagram has no store or exit to plot. Name the curves.")
    return charts_svg(results.charts(trace, probes))
