"""What a report's answer rests on: the warnings, what was assumed, the inputs and the method."""

from collections.abc import Iterator, Sequence

from palette.block_type import Role
from solver.diagram.drawing.labels import block_summary, route_summary
from solver.diagram.model import Diagram
from solver.engine.notes import Kind, Note
from solver.export.report.parts import Heading, Paragraph, Part, Rows
from solver.export.results import run_text
from solver.export.wording import note_text, plain_words
from solver.run.result import Result

_UNLISTED = (Role.NOTE, Role.SUBSYSTEM, Role.GROUND)


def assumptions(diagram: Diagram, result: Result, notes: Sequence[Note]) -> Iterator[Part]:
    """Give each of the ``notes`` once, under the heading that suits it."""
    warnings = [note for note in notes if note.is_warning]
    assumed = [note for note in notes if note.kind is Kind.APPROXIMATION or note.text in result.netlist.assumptions]
    yield Heading("Assumptions and warnings")
    yield from (Paragraph(note_text(note), "warning") for note in warnings)
    if not warnings:
        yield Paragraph("There are no warnings. The figures hold for the inputs below, and are only as good as those.")
    yield from (Paragraph(note_text(note), "item") for note in assumed)
    if inputs := list(_inputs(diagram)):
        yield Heading("Inputs", minor=True)
        yield from inputs
    yield Heading("How the figures were found", minor=True)
    yield Paragraph(f"{run_text(result)}.", "item")
    if result.check and result.check.close:
        yield Paragraph(f"Checked. {plain_words(result.check.text)}", "item")
    yield from (Paragraph(note_text(note), "item") for note in notes if not note.is_warning and note not in assumed)


def _inputs(diagram: Diagram) -> Iterator[Rows]:
    blocks = [
        ("/".join(path), ", ".join(block_summary(block, diagram)))
        for path, block in diagram.sheet.walk()
        if block.role not in _UNLISTED
    ]
    routes = [
        (name, route_summary(number, diagram).removeprefix(f"{name}: "))
        for number, product in enumerate(diagram.products)
        if product.get("route") and (name := str(product.get("name")))
    ]
    tables = {
        ("Block", "Main values"): [row for row in blocks if row[1]],
        ("Product", "Route"): routes,
        ("Parameter", "Value"): [(name, str(value)) for name, value in diagram.parameters.items()],
        ("Measure", "Formula"): [(name, str(formula)) for name, formula in diagram.measures.items()],
    }
    yield from (Rows([heading, *rows], words=True) for heading, rows in tables.items() if rows)
