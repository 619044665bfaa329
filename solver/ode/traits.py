"""What the ode engine solves, approximates and shows."""

from solver.engine.traits import Traits, View
from solver.netlist.features import Feature

TRAITS = Traits(
    name="ode",
    material="fluid",
    solves=frozenset(
        {
            Feature.FINITE_STORES,
            Feature.PARALLEL_MACHINES,
            Feature.ASSEMBLY,
            Feature.DEMANDS,
            Feature.MODES,
            Feature.SCHEDULES,
            Feature.CAPACITORS,
            Feature.CARDS,
            Feature.GENERAL_TIMES,
            Feature.SMOOTH_SIGNALS,  # To the tolerance. A run that must hold its shares still for a time says so.
            Feature.LEVEL_FORMULAS,
            Feature.LEVEL_NETWORKS,
        }
    ),
    approximates={
        Feature.RANDOM_ARRIVALS: "random arrivals flow evenly, at their mean rate.",
        Feature.RANDOM_TIMES: "the mean of the random processing time is used.",
        Feature.SPLITS: "each way out gets exactly its share of the flow, with no random choice for each part.",
    },
    settings=frozenset({"seed", "replications", "noise", "redraw"}),
    views=frozenset({View.EQUATIONS}),
)
