"""The capacitor: a station's WIP. dWIP/dt = inflow - outflow."""

from palette.block_type import BlockType, Role
from palette.blocks.buffer import INITIAL, QUEUE, STORE_PORTS
from palette.parameters import UNLIMITED, Kind, Parameter, Unit
from palette.shapes import Gauge, leads, line

CAPACITOR = BlockType(
    key="capacitor",
    role=Role.STORE,
    title="Capacitor",
    meaning="station WIP",
    help="Counts a station's work in process: the parts that wait, and those on the machines that it feeds.",
    stem="WIP",
    symbol=(
        *(line((x, -20), (x, 20), heavy=True) for x in (-8, 8)),
        *leads(-8, 8),
        Gauge(((-6.5, 20), (6.5, 20)), (0, -40)),
    ),
    ports=STORE_PORTS,
    parameters=(
        Parameter(
            "capacity", "Capacity", Kind.NUMBER, "The most parts, waiting and in work together: the K of M/M/m/K.",
            Unit.PARTS, default=UNLIMITED, unlimited=True, positive=True,
        ),
        INITIAL,
        *QUEUE,
    ),
)  # fmt: skip
