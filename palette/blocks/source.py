"""The current source: material enters."""

from palette.block_type import OUT, BlockType, Port, Role
from palette.parameters import Kind, Parameter, Unit
from palette.shapes import HALF, Circle, arrow, leads

GATE = Port("gate", True, (0, -HALF), signal=True)
ARRIVALS = (
    Parameter(
        "rate", "Rate", Kind.SIGNAL, 'A number, a schedule, a formula of t and of levels, or "unlimited".',
        Unit.RATE, unlimited=True,
    ),
    Parameter(
        "arrivals", "Arrivals", Kind.CHOICE, "Evenly spaced, or at random (Poisson).",
        default="even", choices=("even", "poisson"),
    ),
    Parameter(
        "interarrival", "Time between", Kind.DURATION, "The gap between arrivals, in place of a rate.", Unit.TIME,
    ),
    Parameter("mix", "Mix", Kind.MIX, "Each product's weight. One is drawn for each arrival.", section="Products"),
    Parameter(
        "sequence", "Sequence", Kind.PRODUCTS, "Products in this order, again and again, in place of a mix.",
        section="Products",
    ),
    Parameter(
        "group", "Group size", Kind.DURATION, "The parts in one arrival: a number or a distribution.", Unit.PARTS,
        section="Groups and orders",
    ),
)  # fmt: skip
ROUTING = Parameter(
    "routing", "Next stop", Kind.CHOICE, "How a part picks among several wires out.",
    default="share", choices=("share", "shortest_queue", "round_robin", "first_free"), section="Routing",
)  # fmt: skip

SOURCE = BlockType(
    key="source",
    role=Role.SOURCE,
    title="Current source",
    meaning="arrivals",
    help="Material enters here: at a rate, on a schedule, or as fast as the line can take it.",
    stem="Feed",
    symbol=(Circle((0, 0), 19), *arrow(-11, 12), *leads(None, 19)),
    ports=(OUT, GATE),
    parameters=(
        *ARRIVALS,
        Parameter(
            "when_full", "When full", Kind.CHOICE, "An arrival that finds no room is lost, or waits outside.",
            default="lose", choices=("lose", "wait"),
        ),
        Parameter(
            "limit", "Stop after", Kind.NUMBER, "How many arrivals come in all.", whole=True, high=1e12,
            section="Groups and orders",
        ),
        Parameter(
            "orders", "Order list", Kind.ORDERS, "In place of a rate: each time, product, quantity and due time.",
            section="Groups and orders",
        ),
        ROUTING,
    ),
    fresh={"rate": 8},
)  # fmt: skip
