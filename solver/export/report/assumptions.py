"""What a report's answer rests on: the warnings, what was assumed, the inputs and the method."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from palette.block_type import Role
from solver.diagram.drawing.labels import block_summary
from solver.diagram.drawing.value_words import Words
from solver.diagram.model import Block, Diagram
from solver.engine.notes import Kind, Note
from solver.export.report.parts import Heading, Paragraph, Part, Rows
from solver.export.results import run_text
from solver.export.wording import note_text, plain_words
from solver.run.engines import traits_of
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
    yield Paragraph(f"{_method(result)} {run_text(result)}.", "item")
    if result.check and result.check.close:
        yield Paragraph(f"Checked. {plain_words(result.check.text)}", "item")
    yield from (Paragraph(note_text(note), "item") for note in notes if not note.is_warning and note not in assumed)


def _method(result: Result) -> str:
    traits = traits_of(result.netlist)
    if traits.probabilities:
        return "The figures were worked out from the probability of each state, as a Markov chain."
    return "Each part was simulated, event by event." if traits.whole_parts else "Parts were treated as a fluid."


def _inputs(diagram: Diagram) -> Iterator[Rows]:
    words = Words(diagram)
    blocks = [
        ("/".join(path), ", ".join(_values(block, diagram, words)))
        for path, block in diagram.sheet.walk()
        if block.role not in _UNLISTED
    ]
    routes = [(str(product.get("name")), _route(product, words)) for product in diagram.products]
    tables = {
        ("Block", "Main values"): [row for row in blocks if row[1]],
        ("Product", "Route and promise"): [row for row in routes if row[1]],
        ("Parameter", "Value"): [(name, str(value)) for name, value in diagram.parameters.items()],
        ("Measure", "Formula"): [(name, str(formula)) for name, formula in diagram.measures.items()],
    }
    yield from (Rows([heading, *rows], words=True) for heading, rows in tables.items() if rows)


def _values(block: Block, diagram: Diagram, words: Words) -> Iterator[str]:
    """Give what the block's label says, and the numbers for which a label has no room."""
    failures = block.values.get("failures") or []
    kinds = [
        f"fails after {words.duration(kind['mtbf'])} and is repaired in {words.duration(kind['mttr'])}"
        for kind in (failures if isinstance(failures, list) else [failures])
        if "mtbf" in kind and "mttr" in kind and kind.get("clock") != "parts"
    ]
    handling = [key for key in ("load", "unload") if block.values.get(key) is not None]
    spelt_out = {"/".join(handling): [f"{key} {words.duration(block.values[key])}" for key in handling]}
    if len(kinds) == (len(failures) if isinstance(failures, list) else 1):
        spelt_out["fails"] = kinds
    for phrase in block_summary(block, diagram):
        yield from spelt_out.get(phrase, [phrase])
    if block.values.get("target") is not None:
        yield f"target wait {words.duration(block.values['target'])}"


def _route(product: Mapping[str, Any], words: Words) -> str:
    steps = [
        f"{step['at']} ({words.duration(step['te'])})" if step.get("te") is not None else str(step["at"])
        for step in product.get("route") or ()
    ]
    due = f"due within {words.duration(product['due'])}" if product.get("due") is not None else ""
    return ", ".join(filter(None, (" → ".join(steps), due)))
