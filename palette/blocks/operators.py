"""The battery: operators, fitters or tools that machines share."""

from palette.block_type import OUT, BlockType, Role
from palette.parameters import Kind, Parameter
from palette.shapes import Gauge, box, leads, line

OPERATORS = BlockType(
    key="operators",
    role=Role.OPERATORS,
    title="Battery",
    meaning="operators",
    help="People or tools that machines share. Wire it to each transistor or delay that needs them.",
    stem="Crew",
    symbol=(
        box(-21, -13, 17, 13),
        box(17, -5, 21, 5),
        line((5, 0), (13, 0)),
        line((9, -4), (9, 4)),
        line((-16, 0), (-9, 0)),
        *leads(None, 21),
        Gauge(((-20, -12), (-20, 12)), (36, 0)),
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
