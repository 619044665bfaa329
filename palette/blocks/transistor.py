"""The transistor: k identical machines. Flow = control * speed * min(WIP, k) / (te + transfer)."""

from palette.block_type import IN, OUT, BlockType, Role
from palette.blocks.source import GATE, ROUTING
from palette.parameters import Kind, Parameter, Unit
from palette.shapes import HALF, Circle, Polygon, line

TRANSISTOR = BlockType(
    key="transistor",
    role=Role.MACHINE,
    title="Transistor",
    meaning="machine",
    help="One or more identical machines. With several wires in, it assembles; with several out, it splits.",
    stem="M",
    symbol=(
        Circle((0, -6), 20),
        line((-11, -14), (11, -14), heavy=True),
        line((0, -14), (0, -HALF)),
        line((-HALF, 0), (-12, 0), (-4, -14)),
        line((4, -14), (12, 0), (HALF, 0)),
        Polygon(((11.6, -0.7), (5.6, -5.4), (10.6, -8.2)), solid=True),
    ),
    ports=(IN, OUT, GATE),
    parameters=(
        Parameter(
            "te", "Processing time", Kind.DURATION, "One part on one machine.", Unit.TIME,
            required=True, by_product=True,
        ),
        Parameter(
            "k", "Machines", Kind.NUMBER, "How many work side by side: a number, or a table of steps.",
            default=1, low=1, high=1e5, whole=True, stepped=True,
        ),
        Parameter("transfer", "Transfer time", Kind.NUMBER, "A fixed time added to each cycle.", Unit.TIME, default=0),
        Parameter(
            "control", "Control", Kind.SIGNAL, "Multiplies the speed at every instant: 0 pauses. Use it for shifts.",
            default=1,
        ),
        Parameter("failures", "Failures", Kind.FAILURES, "The time between failures (MTBF) and to repair (MTTR)."),
        Parameter("modes", "Modes", Kind.MODES, "States with their own speeds, in place of plain failures."),
        Parameter(
            "setup", "Set-up time", Kind.DURATION, "To change from one family of products to another.", Unit.TIME,
            by_product=True, section="Set-up and loading",
        ),
        Parameter(
            "setups", "Changeovers", Kind.CHANGEOVERS, "Set-up times from one family to another, where they differ.",
            section="Set-up and loading",
        ),
        Parameter(
            "load", "Load time", Kind.DURATION, "Before each run.", Unit.TIME,
            by_product=True, section="Set-up and loading",
        ),
        Parameter(
            "unload", "Unload time", Kind.DURATION, "After each run.", Unit.TIME,
            by_product=True, section="Set-up and loading",
        ),
        Parameter("batch", "Batch", Kind.BATCH, "Several parts run together, as in an oven.", section="Batches"),
        Parameter(
            "yield", "Yield", Kind.NUMBER, "The probability that a part is good. The rest are scrapped here.",
            default=1, high=1, by_product=True, section="Output",
        ),
        Parameter(
            "makes", "Makes", Kind.NUMBER, "One good part turns into this many.", Unit.PARTS,
            default=1, low=1, high=1e6, whole=True, section="Output",
        ),
        Parameter("becomes", "Becomes", Kind.PRODUCT, "The product that a part is when it leaves.", section="Output"),
        Parameter(
            "preempt", "Pre-empt", Kind.FLAG, "An urgent part interrupts a less urgent one, which later resumes.",
            default=False, section="Routing",
        ),
        ROUTING,
    ),
    fresh={"te": 1, "k": 10},
)  # fmt: skip
