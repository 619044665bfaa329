"""The demand: a current source that points out of the line."""

from palette.block_type import IN, OUT, BlockType, Role
from palette.blocks.source import ARRIVALS, GATE
from palette.parameters import Kind, Parameter
from palette.shapes import HALF, Circle, arrow, leads, line

DEMAND = BlockType(
    key="demand",
    role=Role.DEMAND,
    title="Current sink",
    meaning="demand",
    help="Customers take material from a store: at a rate, on a schedule, or as fast as it comes.",
    stem="Demand",
    symbol=(Circle((0, 0), 19), *arrow(-11, 12), *leads(-19, 19), line((HALF, -11), (HALF, 11), heavy=True)),
    ports=(IN, OUT, GATE),
    parameters=(
        *ARRIVALS,
        Parameter(
            "when_empty", "When empty", Kind.CHOICE, "An order that finds no stock is lost, or waits as backlog.",
            default="lose", choices=("lose", "backlog"),
        ),
    ),
    fresh={"rate": 8},
)  # fmt: skip
