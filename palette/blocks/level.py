"""A level of a network drawn by hand. dP/dt = inflows - outflows."""

from palette.block_type import IN, OUT, BlockType, Role
from palette.parameters import Kind, Parameter
from palette.shapes import Gauge, box, leads

LEVEL = BlockType(
    key="level",
    role=Role.LEVEL,
    title="Level",
    meaning="probability",
    help="A quantity that rates fill and drain, such as the probability that a queue holds n customers.",
    stem="P",
    symbol=(box(-20, -18, 20, 18), *leads(-20, 20), Gauge(((-19, 17), (19, 17)), (0, -34))),
    ports=(IN, OUT),
    parameters=(Parameter("initial", "Initial level", Kind.NUMBER, "The level when the run starts.", default=0),),
)
