"""The delay line: each part stays for a time, and there is room for any number."""

from palette.block_type import IN, OUT, BlockType, Role
from palette.blocks.source import GATE, ROUTING
from palette.parameters import Kind, Parameter, Unit
from palette.shapes import Gauge, Polygon, arc, leads, line

DELAY = BlockType(
    key="delay",
    role=Role.CARRIER,
    title="Delay line",
    meaning="travel or cooling",
    help="Holds any number of parts, each for a time. They may overtake each other.",
    stem="Delay",
    symbol=(
        Polygon((*arc((-18, -7), 6, 180, 270), *arc((11, 0), 13, 270, 450), *arc((-18, 7), 6, 90, 180))),
        line(*(point for x in (-13, -5, 3, 11) for point in arc((x, 0), 4, 180, 360))),
        line((-17, 5), (15, 5)),
        *leads(-24, 24),
        Gauge(((-20, 12), (16, 12)), (0, -24)),
    ),
    ports=(IN, OUT, GATE),
    parameters=(
        Parameter("time", "Time", Kind.DURATION, "How long a part stays.", Unit.TIME, required=True, by_product=True),
        ROUTING,
    ),
    fresh={"time": 1},
)
