"""The conveyor: a transport delay that keeps its parts in order and apart."""

from palette.block_type import IN, OUT, BlockType, Role
from palette.blocks.source import ROUTING
from palette.parameters import Kind, Parameter, Unit
from palette.shapes import Circle, leads, line

CONVEYOR = BlockType(
    key="conveyor",
    role=Role.CARRIER,
    title="Conveyor",
    meaning="belt",
    help="Carries parts in order. They take at least its time, and are never closer than its time over its capacity.",
    stem="Belt",
    symbol=(
        Circle((-20, 6), 6),
        Circle((20, 6), 6),
        line((-20, 0), (20, 0), heavy=True),
        line((-20, 12), (20, 12)),
        *leads(-20, 20),
    ),
    ports=(IN, OUT),
    parameters=(
        Parameter(
            "time", "Travel time", Kind.NUMBER, "From one end to the other.", Unit.TIME, required=True, positive=True,
        ),
        Parameter(
            "capacity", "Capacity", Kind.NUMBER, "The most parts that fit on it.", Unit.PARTS,
            required=True, low=1, high=1e6, whole=True,
        ),
        Parameter(
            "accumulating", "Accumulating", Kind.FLAG,
            "When the first part cannot leave, the others close up. If off, the whole belt stops.", default=True,
        ),
        ROUTING,
    ),
    fresh={"time": 1, "capacity": 10},
)  # fmt: skip
