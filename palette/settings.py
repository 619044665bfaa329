"""The parameters that belong to no block: those of a run, and those of a wire."""

from palette.parameters import Kind, Parameter, Unit
from palette.values.cycle import PHASES
from palette.values.signals import LARGEST

AUTO = "auto"
UNTIL_EMPTY = "empty"

ENGINES = {
    "ode": "Fluid that takes time to process: smooth curves, and equations that you can read.",
    "markov": "Exact probabilities for queues and short lines, with no sampling noise.",
    "flow": "Fluid that passes at once: long, fast lines where failures matter most.",
    "devs": "Whole parts, one event at a time: runs every line, and drawn DEVS models.",
}

RUN = (
    Parameter(
        "engine", "Engine", Kind.CHOICE, "How the drawing is solved. With auto, Wipscope chooses, and says why.",
        choices=(AUTO, *ENGINES),
    ),
    Parameter(
        "until", "Run until", Kind.NUMBER, 'When the run ends, or "empty" for when the last part has left.', Unit.TIME,
        default=100, positive=True, words=(UNTIL_EMPTY,),
    ),
    Parameter("warmup", "Warm-up", Kind.NUMBER, "Means and totals leave out this much time.", Unit.TIME, default=0),
    Parameter("seed", "Seed", Kind.NUMBER, "The same seed gives the same run.", default=1, high=2**53, whole=True),
    Parameter(
        "replications", "Replications", Kind.NUMBER,
        'Independent runs. Two or more give 95% intervals, and "auto" makes as many as are needed.',
        default=1, low=1, high=1_000_000, whole=True, words=(AUTO,),
    ),
    Parameter("steady", "Long run", Kind.FLAG, "Solve for the exact long run (markov, flow).", default=False),
    Parameter("noise", "Random times", Kind.FLAG, "If off, ode uses the mean of each processing time.", default=True),
    Parameter(
        "redraw", "Redraw every", Kind.NUMBER, "How often ode redraws a random processing time. Default: its mean.",
        Unit.TIME, positive=True,
    ),
    Parameter(
        "method", "Method", Kind.CHOICE, "How flow finds the trajectory: step by step, or as a mixed-integer program.",
        default="iterate", choices=("iterate", "milp"),
    ),
    Parameter(
        "time_limit", "Time limit (s)", Kind.NUMBER, "Seconds that a mixed-integer program may take.",
        default=120, positive=True,
    ),
)  # fmt: skip

WIRE = (
    Parameter("share", "Share", Kind.NUMBER, "This wire's part of a split. Wires without one share what is left."),
    Parameter(
        "quantity", "Quantity", Kind.NUMBER,
        "Parts that the machine takes from this wire for each one that it makes, or the operators that it needs.",
        Unit.PARTS, positive=True, high=1e9,
    ),
    Parameter("products", "Products", Kind.PRODUCTS, "Only these pass."),
    Parameter("when", "Open when", Kind.SIGNAL, "A condition on t and on levels, such as Queue < 5."),
    Parameter(
        "for", "Needed for", Kind.CHOICES, "The phases that need these operators. Default: all but repair.",
        choices=PHASES,
    ),
    Parameter(
        "priority", "Priority", Kind.NUMBER, "The lowest number gets these operators first.", low=-LARGEST,
    ),
)  # fmt: skip
