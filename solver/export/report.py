"""One HTML page that holds everything: the diagram, plots, tables, notes and the seed."""

from collections.abc import Iterator, Sequence
from html import escape

from solver.diagram.files.line_file import dumps
from solver.diagram.model import Diagram
from solver.export.pictures.chart import charts_svg
from solver.export.pictures.sheet import diagram_svg
from solver.export.results import (
    charts,
    run_text,
    summary_tables,
    system_text,
    system_title,
    table_text,
    telling_probes,
)
from solver.export.tables import printable
from solver.run.result import Result

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 960px; margin: 2em auto;
  padding: 0 1em }
h1 { margin-bottom: 0 } h2 { margin-top: 1.8em; border-bottom: 1px solid #d9dee5 }
svg { max-width: 100%; height: auto } .faint { color: #5b6675 }
.finding { background: #eef6fb; border-left: 4px solid #0072b2; padding: .6em 1em }
.warning { background: #fdf3e7; border-left: 4px solid #d55e00; padding: .6em 1em }
table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums }
th, td { padding: .25em .8em; text-align: right; border-bottom: 1px solid #e3e7ec }
th:first-child, td:first-child { text-align: left } pre { overflow-x: auto; font-size: 12px }
"""


def html_report(diagram: Diagram, result: Result) -> str:
    title = escape(diagram.title or "Wipscope report")
    return printable(
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        + "\n".join(_sections(diagram, result))
        + "\n</body>\n</html>\n"
    )


def _sections(diagram: Diagram, result: Result) -> Iterator[str]:
    yield f'<p class="faint">{escape(run_text(result))}</p>'
    if diagram.description:
        yield f"<p>{escape(diagram.description)}</p>"
    yield from (f'<p class="warning">{escape(note.text)}</p>' for note in result.notes if note.is_warning)
    if result.evidence:
        yield f'<p class="finding">{escape(result.evidence)}</p>'
    yield f"<h2>Diagram</h2>\n{diagram_svg(diagram)}"
    for path, block in diagram.sheet.walk():
        if block.inside is not None:
            yield f"<h3>{escape('/'.join(path))}</h3>\n{diagram_svg(diagram, path)}"
    if diagram.parameters:
        yield _table([("Parameter", "Value"), *((name, str(value)) for name, value in diagram.parameters.items())])
    if result.trace and (plots := charts(result.trace, telling_probes(result.trace))):
        yield f"<h2>Plots</h2>\n{charts_svg(plots)}"
        if result.replications > 1:
            yield '<p class="faint">The plots show the first replication. The tables give the means over all.</p>'
    yield "<h2>Results</h2>"
    if result.system:
        yield _table([(system_title(result), ""), *system_text(result)])
    yield from (_table(table_text(result, table)) for table in summary_tables(result))
    if result.check and result.check.close:
        yield f"<p>Checked. {escape(result.check.text)}</p>"
    if remarks := [f"<li>{escape(note.text)}</li>" for note in result.notes if not note.is_warning]:
        yield f"<h2>Notes</h2>\n<ul>{''.join(remarks)}</ul>"
    summary = "The diagram's file: save it as .line to run it again"
    yield f"<details><summary>{summary}</summary><pre>{escape(dumps(diagram), quote=False)}</pre></details>"


def _table(rows: Sequence[Sequence[str]]) -> str:
    lines = (
        "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for row, tag in zip(rows, ["th", *["td"] * len(rows)], strict=False)
    )
    return "<table>\n" + "\n".join(lines) + "\n</table>"
