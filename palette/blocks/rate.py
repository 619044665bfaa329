"""A rate between two levels. Flow = rate * the level that it leaves."""

from palette.block_type import IN, OUT, BlockType, Role
from palette.parameters import Kind, Parameter, Unit
from palette.shapes import Polygon, leads

RATE = BlockType(
    key="rate",
    role=Role.RATE,
    title="Rate",
    meaning="valve",
    help="Moves its rate times the level that it leaves to another level.",
    stem="R",
    symbol=(
        Polygon(((-15, -11), (0, 0), (-15, 11)), solid=True),
        Polygon(((15, -11), (0, 0), (15, 11))),
        *leads(-15, 15),
    ),
    ports=(IN, OUT),
    parameters=(
        Parameter("rate", "Rate", Kind.SIGNAL, "The share of the level that leaves.", Unit.PER_TIME, required=True),
    ),
    fresh={"rate": 1},
)
