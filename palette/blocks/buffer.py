"""The buffer: storage, counting only the parts that wait."""

from palette.block_type import IN, OUT, BlockType, Port, Role
from palette.parameters import UNLIMITED, Kind, Parameter, Unit
from palette.shapes import HALF, Gauge, box, leads, line

GAVE_UP = Port("gave_up", False, (0, HALF))
STORE_PORTS = (
    IN,
    OUT,
    GAVE_UP,
    Port("request", True, (10, -HALF), signal=True),
    Port("level", False, (-10, -HALF), signal=True),
)
INITIAL = Parameter("initial", "Initial level", Kind.NUMBER, "Parts here when the run starts.", Unit.PARTS, default=0)
QUEUE = (
    Parameter(
        "discipline", "Serve first", Kind.CHOICES, "Which waiting part goes next. In a list, later rules break ties.",
        default="priority", choices=("priority", "fifo", "lifo", "spt", "edd", "least_setup", "random"),
        section="Queue",
    ),
    Parameter(
        "patience", "Patience", Kind.DURATION, "A part gives up when it has waited this long.", Unit.TIME,
        by_product=True, section="Queue",
    ),
    Parameter(
        "target", "Target wait", Kind.NUMBER, "The service level is the share that is served within this wait.",
        Unit.TIME, section="Queue",
    ),
)  # fmt: skip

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
        *QUEUE,
    ),
)  # fmt: skip
