"""Every kind of block, in the order of the palette."""

from palette.block_type import IN, OUT, BlockType, Role
from palette.blocks.atomic import ATOMIC
from palette.blocks.buffer import BUFFER
from palette.blocks.capacitor import CAPACITOR
from palette.blocks.cards import CARDS
from palette.blocks.conveyor import CONVEYOR
from palette.blocks.delay import DELAY
from palette.blocks.demand import DEMAND
from palette.blocks.ground import GROUND
from palette.blocks.level import LEVEL
from palette.blocks.note import NOTE
from palette.blocks.operators import OPERATORS
from palette.blocks.rate import RATE
from palette.blocks.source import SOURCE
from palette.blocks.subsystem import INLET, OUTLET, SUBSYSTEM
from palette.blocks.transistor import TRANSISTOR
from palette.shapes import box, leads, line

GROUPS: dict[str, tuple[BlockType, ...]] = {
    "Line": (SOURCE, CAPACITOR, TRANSISTOR, BUFFER, GROUND, DEMAND, CARDS),
    "Shop": (OPERATORS, DELAY, CONVEYOR),
    "Level network": (LEVEL, RATE),
    "Structure": (ATOMIC, SUBSYSTEM, INLET, OUTLET, NOTE),
}

BLOCK_TYPES: dict[str, BlockType] = {block.key: block for group in GROUPS.values() for block in group}

UNKNOWN = BlockType(
    key="unknown",
    role=Role.NOTE,
    title="Unknown",
    meaning="misspelt type",
    help="The file names a type of block that does not exist. Replace this block, or mend the file.",
    stem="Block",
    symbol=(box(-20, -20, 20, 20), line((-10, -10), (10, 10)), line((-10, 10), (10, -10)), *leads(-20, 20)),
    ports=(IN, OUT),
)
