"""The buffer: storage, counting only the parts that wait."""

from palette.block_type import IN, OUT, BlockType, Port, Role
from palette.parameters import UNLIMITED, Kind, Parameter, Unit
from palette.shapes import HALF, Gauge, box, leads, line

STORE_PORTS = (
    IN,
    OUT,
    Port("request", True, (10, -HALF), signal=True),
    Port("level", False, (-10, -HALF), signal=True),
)
INITIAL = Parameter("initial", "Initial level", Kind.NUMBER, "Parts here when the run starts.", Unit.PARTS, default=0)

BUFFER = BlockType(
    key="buffer",
    role=Role.STORE,
    title="Buffer",
    meaning="storage",
    help="Holds the parts that wait. Those on a machine are not counted.",
    stem="B",
    symbol=(
        box(-22, -14, 22, 14),
        *(line((x, -14), (x, 14)) for x in (-2, 6, 14)),
        *leads(-22, 22),
        Gauge(((21, -13), (21, 13)), (-42, 0)),
    ),
    ports=STORE_PORTS,
    parameters=(
        Parameter(
            "capacity", "Capacity", Kind.NUMBER, "The most parts that can wait. It may be 0.",
            Unit.PARTS, default=UNLIMITED, unlimited=True,
        ),
        INITIAL,
    ),
)  # fmt: skip
