"""A subsystem, and the inlets and outlets inside it that make its ports."""

from palette.block_type import IN, OUT, BlockType, Role
from palette.shapes import Polygon, box, leads, line

SUBSYSTEM = BlockType(
    key="subsystem",
    role=Role.SUBSYSTEM,
    title="Subsystem",
    meaning="zone",
    help="A diagram inside a block. Each inlet and outlet in it is a port.",
    stem="Zone",
    symbol=(box(-24, -20, 24, 20), box(-16, -6, -4, 6), box(4, -6, 16, 6), line((-4, 0), (4, 0))),
)

_TAG = Polygon(((-18, -10), (8, -10), (18, 0), (8, 10), (-18, 10)))

INLET = BlockType(
    key="inlet",
    role=Role.INLET,
    title="Inlet",
    meaning="way in",
    help="An input port of the subsystem that it stands in.",
    stem="in",
    symbol=(_TAG, *leads(None, 18)),
    ports=(OUT,),
)

OUTLET = BlockType(
    key="outlet",
    role=Role.OUTLET,
    title="Outlet",
    meaning="way out",
    help="An output port of the subsystem that it stands in.",
    stem="out",
    symbol=(_TAG, *leads(-18, None)),
    ports=(IN,),
)
