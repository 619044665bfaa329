"""The battery: operators, fitters or tools that machines share."""

from palette.block_type import OUT, BlockType, Role
from palette.parameters import Kind, Parameter
from palette.shapes import Circle, Gauge, Polygon, arc, box, leads, line

OPERATORS = BlockType(
    key="operators",
    role=Role.OPERATORS,
    title="Battery",
    meaning="operators",
    help="People or tools that machines share. Wire it to each transistor or delay that needs them.",
    stem="Crew",
    symbol=(
        box(-26, -14, 20, 14),
        Polygon(((20, -5), (24, -5), (24, 5), (20, 5)), solid=True),
        Circle((-3, -4.5), 3.6),
        line(*arc((-3, 9), 7, 180, 360)),
        line((-21, 0), (-15, 0)),
        line((9, 0), (15, 0)),
        line((12, -3), (12, 3)),
        *leads(None, 24),
        Gauge(((-25, -13), (-25, 13)), (44, 0)),
    ),
    ports=(OUT,),
    parameters=(
        Parameter(
            "count", "Operators", Kind.NUMBER, "How many are on duty: a number, or a table of steps for shifts.",
            default=1, high=1e5, whole=True, stepped=True,
        ),
        Parameter(
            "at_shift_end", "At a shift's end", Kind.CHOICE, "One who is due to leave finishes the work, or pauses it.",
            default="finish", choices=("finish", "pause"),
        ),
    ),
    fresh={"count": 1},
)  # fmt: skip
