"""The delay line: each part stays for a time, and there is room for any number."""

from palette.block_type import IN, OUT, BlockType, Role
from palette.blocks.source import GATE, ROUTING
from palette.parameters import Kind, Parameter, Unit
from palette.shapes import HALF, Gauge, box, leads, line

DELAY = BlockType(
    key="delay",
    role=Role.CARRIER,
    title="Delay line",
    meaning="travel or cooling",
    help="Holds any number of parts, each for a time. They may overtake each other.",
    stem="Delay",
    symbol=(
        box(-22, -12, 22, 12),
        line((-16, 0), (-12, -6), (-4, 6), (4, -6), (12, 6), (16, 0)),
        line((0, -12), (0, -HALF)),
        *leads(-22, 22),
        Gauge(((-21, 11), (21, 11)), (0, -22)),
    ),
    ports=(IN, OUT, GATE),
    parameters=(
        Parameter("time", "Time", Kind.DURATION, "How long a part stays.", Unit.TIME, required=True, by_product=True),
        ROUTING,
    ),
    fresh={"time": 1},
)
