"""The conveyor: a transport delay that keeps its parts in order and apart."""

from palette.block_type import BlockType, Port, Role
from palette.blocks.source import ROUTING
from palette.parameters import Kind, Parameter, Unit
from palette.shapes import HALF, Circle, Gauge, Polygon, arc, line

_REACH = 2 * HALF  # Long enough for its parts to be seen.

CONVEYOR = BlockType(
    key="conveyor",
    role=Role.CARRIER,
    title="Conveyor",
    meaning="belt",
    help="Carries parts in order. They take at least its time, and are never closer than its time over its capacity.",
    stem="Belt",
    symbol=(
        Polygon((*arc((-47, 7), 7, 90, 270), *arc((47, 7), 7, 270, 450))),
        *(Circle((x, 7), 2.6) for x in (-47, -23.5, 23.5, 47)),
        line((-2, 3.8), (2.5, 7), (-2, 10.2)),
        line((-_REACH, 0), (_REACH, 0)),
        line((-47, 0), (47, 0), heavy=True),
        Gauge(((52, -10), (52, -2)), (-104, 0)),
    ),
    ports=(Port("in", True, (-_REACH, 0)), Port("out", False, (_REACH, 0))),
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
