"""Problems and notes in the words of the forms: "Processing time" where the file and the command line say "te"."""

import re
from contextlib import suppress

from palette.catalog import BLOCK_TYPES
from palette.fields import with_labels
from palette.parameters import Parameter
from palette.settings import RUN
from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath, Problem
from solver.engine.notes import Kind, Note

CAUTIONS = (Kind.DISAGREEMENT, Kind.DEADLOCK, Kind.UNSTABLE, Kind.UNSETTLED, Kind.INCOMPLETE, Kind.WARNING)
"""The notes that qualify the headline, the gravest first."""

_TERSE_KEYS = {"te": "the processing time", "k": "the number of machines", "mtbf": "MTBF", "mttr": "MTTR"}
_TERSE_KEY = re.compile(r"""(?<![\w"'./=-])(te|mtbf|mttr|k(?= (?:is|must|of) ))(?![\w"'/=]| [=*/+-] |\.\w)""")
_PARAMETERS = {parameter.key: parameter for kind in BLOCK_TYPES.values() for parameter in kind.parameters}


def problem_text(problem: Problem, diagram: Diagram | None = None, *, with_block: bool = True) -> str:
    """Return a problem as the window says it. The diagram tells what each of its blocks calls a key."""
    block = "/".join(problem.block) if with_block else ""
    field = _label(problem.key, problem.block, diagram) if problem.key else ""
    text = ": ".join(part for part in (block, field, plain_words(with_labels(problem.message))) if part)
    return text if block else text[:1].upper() + text[1:]


def note_text(note: Note) -> str:
    """Return a note as the window says it. One that was made from a problem has its key after the block's name."""
    block = "/".join(note.blocks[0]) if note.blocks else ""
    key, colon, message = note.text.removeprefix(f"{block}: ").partition(": ")
    if block and colon and note.kind is Kind.WARNING and key.partition(".")[0] in _PARAMETERS:
        return problem_text(Problem(message, note.blocks[0], key))
    text = plain_words(note.text)
    return text if block else text[:1].upper() + text[1:]


def plain_words(text: str) -> str:
    """Spell out the keys that a note or a message names. Quoted words and formulas are the user's, and stay."""
    return _TERSE_KEY.sub(_spelt_out, text.replace(" 1/te ", " the processing rate "))


def _spelt_out(found: re.Match[str]) -> str:
    words = _TERSE_KEYS[found[1]]
    is_heading = found.string[found.end() :].startswith(":")
    follows_article = found.string[: found.start()].endswith((" its ", " a ", " the ", " no ", " own ", " and "))
    return words.removeprefix("the ") if is_heading or follows_article else words


def _label(key: str, block: BlockPath, diagram: Diagram | None) -> str:
    head, _, rest = key.partition(".")
    if not block:
        settings = {parameter.key: parameter.label for parameter in RUN}
        labels = {"run": settings.get(rest, rest), "parameters": f"Parameter {rest}", "measures": f"Measure {rest}"}
        return labels.get(head, key)
    parameter: Parameter | None = _PARAMETERS.get(head)
    if diagram is not None:
        with suppress(KeyError):
            parameter = diagram.block_at(block).kind.parameter(head)
    return key if parameter is None else ", ".join(filter(None, [parameter.label, plain_words(rest)]))
