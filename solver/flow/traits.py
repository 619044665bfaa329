"""What the flow engine solves, approximates and shows."""

from solver.engine.traits import Traits
from solver.flow.tolerances import LEVEL_TOLERANCE, SIGNAL_TOLERANCE
from solver.netlist.features import Feature

_NO_ORDER = "fluid has no order, so no part goes before another."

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
            Feature.LOADING,
            Feature.YIELD,
            Feature.MAKES,
            Feature.LIMITS,
            Feature.STAFFING,
            Feature.SEPARATE_FAILURES,
            Feature.FAILURE_KINDS,
            Feature.COUNTED_FAILURES,
            Feature.REPAIRERS,
            Feature.OPERATOR_SHIFTS,
            Feature.DELAYS,
            Feature.CONVEYORS,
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
        Feature.PRODUCTS: (
            "the products flow as one fluid, with the mean times and shares of the mix that arrives over the whole "
            "run. Due dates are not followed."
        ),
        Feature.SEQUENCES: "the products of the sequence flow together, each at its share of the rate.",
        Feature.GROUPS: "groups flow evenly, at the rate times their mean size.",
        Feature.ORDER_LISTS: "each order comes as fluid at its time. Due dates are not followed.",
        Feature.PRIORITIES: _NO_ORDER,
        Feature.PREEMPTION: _NO_ORDER,
        Feature.SHORTEST_TIME: _NO_ORDER,
        Feature.LEAST_SETUP: _NO_ORDER,
        Feature.EARLIEST_DUE: _NO_ORDER,
        Feature.LAST_COME: _NO_ORDER,
        Feature.RANDOM_ORDER: _NO_ORDER,
        Feature.ROUND_ROBIN: "each way out gets an equal share of the flow.",
        Feature.SETUPS: (
            "each part takes the mean set-up that it would need if the families came in random order, which counts "
            "as busy. One family needs none."
        ),
    },
    settings=frozenset({"seed", "replications", "steady", "method", "time_limit"}),
    instant_flow=True,
)
