"""The ground: material leaves."""

from dataclasses import replace

from palette.block_type import IN, BlockType, Role
from palette.parameters import Kind, Parameter
from palette.shapes import HALF, line

GROUND = BlockType(
    key="ground",
    role=Role.GROUND,
    title="Ground",
    meaning="exit",
    help="Material leaves the line here, and is counted as throughput.",
    stem="Out",
    symbol=(
        line((-HALF, 0), (0, 0), (0, 10)),
        *(line((-half, y), (half, y), heavy=True) for half, y in ((16, 10), (10, 16), (4, 22))),
    ),
    ports=(IN,),
    parameters=(Parameter("scrap", "Scrap", Kind.FLAG, "What leaves here is no output of the line.", default=False),),
)

SCRAP = replace(
    GROUND,
    title="Scrap ground",
    meaning="rejects",
    help="Rejects, or customers who gave up, leave the line here. They count for nothing in throughput.",
    stem="Scrap",
    symbol=(
        line((-HALF, 0), (0, 0), (0, 10)),
        line((-13, 10), (13, 10), heavy=True),
        *(line((x, 10), (x - 7, 21), heavy=True) for x in (-13, 0, 13)),
    ),
    fresh={"scrap": True},
)
"""A ground with ``scrap`` set, as it is offered and drawn: the symbol of a chassis ground."""
