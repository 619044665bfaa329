"""What the flow engine solves, approximates and shows."""

from solver.engine.traits import Traits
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
        Feature.CAPACITORS: "TODO",
        Feature.CARDS: "TODO",
        Feature.SMOOTH_SIGNALS: "TODO",
        Feature.LEVEL_FORMULAS: "TODO",
    },
    settings=frozenset({"seed", "replications", "steady", "method", "time_limit"}),
    instant_flow=True,
)
