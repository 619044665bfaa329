"""The capacitor: a station's WIP. dWIP/dt = inflow - outflow."""

from palette.block_type import BlockType, Role
from palette.blocks.buffer import INITIAL, STORE_PORTS
from palette.parameters import UNLIMITED, Kind, Parameter, Unit
from palette.shapes import leads, line

CAPACITOR = BlockType(
    key="capacitor",
    role=Role.STORE,
    title="Capacitor",
    meaning="station WIP",
    help="Counts a station's work in process: the parts that wait, and those on the machines that it feeds.",
    stem="WIP",
    symbol=(line((-7, -20), (-7, 20), heavy=True), line((7, -20), (7, 20), heavy=True), *leads(-7, 7)),
    ports=STORE_PORTS,
    parameters=(
        Parameter(
            "capacity", "Capacity", Kind.NUMBER, "The most parts, waiting and in work together: the K of M/M/m/K.",
            Unit.PARTS, default=UNLIMITED, unlimited=True, positive=True,
        ),
        INITIAL,
    ),
)  # fmt: skip
