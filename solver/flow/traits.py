"""What the flow engine solves, approximates and shows."""

from solver.engine.traits import Traits
from solver.flow.tolerances import LEVEL_TOLERANCE, SIGNAL_TOLERANCE
from solver.netlist.features import Feature

TRAITS = Traits(
    name="flow",
    material="instant flow",
    solves=frozenset(
        {
            Feature.FINITE_STORES,
            Feature.PARALLEL_MACHINES,
            Feature.ASSEMBLY,
            Feature.SPLITS,
            Feature.DEMANDS,
            Feature.MODES,
            Feature.SCHEDULES,
            Feature.GENERAL_TIMES,
        }
    ),
    approximates={
        Feature.RANDOM_TIMES: "random processing times are replaced by their means.",
        Feature.RANDOM_ARRIVALS: "random arrivals are replaced by an even flow at their mean rate.",
        Feature.CAPACITORS: (
            "no fluid stays on a machine, so a capacitor reports only what waits, and holds at most its capacity less "
            "the places on its machines."
        ),
        Feature.CARDS: "no fluid stays on a machine, so cards limit only the material in stores.",
        Feature.SMOOTH_SIGNALS: (
            "a value that varies continuously is approximated by steps, each at its mean over a change of about "
            f"{SIGNAL_TOLERANCE:.1%} of its peak. The ode engine follows it closely."
        ),
        Feature.LEVEL_FORMULAS: (
            "a formula of levels is approximated: it reads a level again each time that this has moved by "
            f"{LEVEL_TOLERANCE:.1%}, or by {LEVEL_TOLERANCE:g} parts if that is more."
        ),
    },
    settings=frozenset({"seed", "replications", "steady", "method", "time_limit"}),
    instant_flow=True,
)
