"""An atomic DEVS model, drawn by the user. Its ports come from its values."""

from palette.block_type import BlockType, Role
from palette.parameters import Kind, Parameter
from palette.shapes import Circle, box, line

ATOMIC = BlockType(
    key="atomic",
    role=Role.ATOMIC,
    title="Atomic model",
    meaning="your own logic",
    help="A DEVS graph of states and transitions. It can take parts, send parts and gate machines.",
    stem="Model",
    symbol=(
        box(-24, -20, 24, 20),
        Circle((-11, 0), 7),
        Circle((11, 0), 7),
        line((-7, -6), (0, -11), (7, -6)),
        line((-7, 6), (0, 11), (7, 6)),
    ),
    parameters=(
        Parameter("inputs", "Inputs", Kind.GRAPH, "The names of the ports that receive."),
        Parameter("outputs", "Outputs", Kind.GRAPH, "The names of the ports that send."),
        Parameter("variables", "Variables", Kind.GRAPH, "Each variable with its initial value."),
        Parameter("states", "States", Kind.GRAPH, "Each state with its lifetime. The model starts in the first."),
        Parameter("transitions", "Transitions", Kind.GRAPH, "The arcs between states."),
        Parameter(
            "confluent", "At a tie", Kind.CHOICE, "What comes first if input arrives just as a lifetime ends.",
            default="internal first", choices=("internal first", "external first"),
        ),
    ),
    fresh={
        "inputs": ["in"],
        "outputs": ["out"],
        "states": [{"name": "waiting"}, {"name": "working", "lifetime": 1}],
        "transitions": [
            {"from": "waiting", "to": "working", "on": "in"},
            {"from": "working", "to": "waiting", "send": {"out": 1}},
        ],
    },
)  # fmt: skip
