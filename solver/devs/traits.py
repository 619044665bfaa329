"""What the devs engine solves, approximates and shows."""

from solver.engine.traits import Traits, View
from solver.netlist.features import Feature

TRAITS = Traits(
    name="devs",
    material="whole parts",
    solves=frozenset(
        {
            Feature.FINITE_STORES,
            Feature.CAPACITORS,
            Feature.CARDS,
            Feature.PARALLEL_MACHINES,
            Feature.ASSEMBLY,
            Feature.SPLITS,
            Feature.DEMANDS,
            Feature.MODES,
            Feature.RANDOM_TIMES,
            Feature.RANDOM_ARRIVALS,
            Feature.GENERAL_TIMES,
            Feature.SCHEDULES,
            Feature.SMOOTH_SIGNALS,
            Feature.LEVEL_FORMULAS,
            Feature.ATOMIC_MODELS,
        }
    ),
    approximates={},
    settings=frozenset({"seed", "replications"}),
    views=frozenset({View.COUPLINGS, View.EVENT_LOG, View.GANTT}),
    whole_parts=True,
)
