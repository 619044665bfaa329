"""Cards: a limit on WIP, as in CONWIP, Kanban and MAXWIP."""

from palette.block_type import IN, OUT, BlockType, Role
from palette.parameters import Kind, Parameter
from palette.shapes import Gauge, box, leads, line

CARDS = BlockType(
    key="cards",
    role=Role.CARDS,
    title="Cards",
    meaning="WIP limit",
    help="In A → cards → B, machine B takes a card to start a part, and every part that leaves A returns one.",
    stem="Cards",
    symbol=(
        box(-17, -10, 13, 14),
        line((-12, -10), (-12, -15), (18, -15), (18, 9), (13, 9)),
        line((-11, -2), (7, -2)),
        line((-11, 5), (1, 5)),
        *leads(-17, 18),
        Gauge(((-16, 13), (12, 13)), (0, -22)),
    ),
    ports=(IN, OUT),
    parameters=(Parameter("count", "Cards", Kind.NUMBER, "The most parts allowed in the loop.", required=True),),
    fresh={"count": 10},
)
