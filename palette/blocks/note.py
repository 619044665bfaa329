"""A note: text on the canvas."""

from palette.block_type import BlockType, Role
from palette.parameters import Kind, Parameter
from palette.shapes import Polygon, line

NOTE = BlockType(
    key="note",
    role=Role.NOTE,
    title="Note",
    meaning="text",
    help="Text on the canvas. It has no effect on a run.",
    stem="Note",
    symbol=(
        Polygon(((-18, -18), (10, -18), (18, -10), (18, 18), (-18, 18))),
        *(line((-11, y), (11, y)) for y in (-5, 2, 9)),
    ),
    parameters=(Parameter("text", "Text", Kind.TEXT, "What the note says.", default=""),),
    fresh={"text": "Write a note"},
)
