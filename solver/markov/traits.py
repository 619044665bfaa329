"""What the markov engine solves, approximates and shows."""

from solver.engine.traits import Traits, View
from solver.netlist.features import Feature

TRAITS = Traits(
    name="markov",
    material="probabilities",
    solves=frozenset(
        {
            Feature.FINITE_STORES,
            Feature.PARALLEL_MACHINES,
            Feature.ASSEMBLY,
            Feature.SPLITS,
            Feature.DEMANDS,
            Feature.MODES,
            Feature.SCHEDULES,
            Feature.CAPACITORS,
            Feature.CARDS,
            Feature.RANDOM_TIMES,
            Feature.RANDOM_ARRIVALS,
            Feature.SMOOTH_SIGNALS,
            Feature.LEVEL_FORMULAS,
            Feature.LEVEL_NETWORKS,
        }
    ),
    approximates={
        # ``build`` words the note for each time, and gives none to a gamma time that is in fact Erlang.
        Feature.GENERAL_TIMES: "its time has a phase-type fit, with the same mean.",
    },
    settings=frozenset({"steady"}),
    views=frozenset({View.EQUATIONS, View.LEVEL_NETWORK, View.DISTRIBUTION}),
    whole_parts=True,
    probabilities=True,
)
