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
        Polygon((*arc((-13, 0), 12, 90, 270), *arc((13, 0), 12, 270, 450))),
        line(*(point for x in (-12, -4, 4, 12) for point in arc((x, 0), 4, 180, 360))),
        line((-16, 5), (16, 5)),
        *leads(-25, 25),
        Gauge(((-17, 11), (17, 11)), (0, -22)),
    ),
    ports=(IN, OUT, GATE),
    parameters=(
        Parameter("time", "Time", Kind.DURATION, "How long a part stays.", Unit.TIME, required=True, by_product=True),
        ROUTING,
    ),
    fresh={"time": 1},
)
