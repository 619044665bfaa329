"""What the devs engine solves, approximates and shows."""

from solver.engine.traits import Traits, View
from solver.netlist.features import Feature

TRAITS = Traits(
    name="devs",
    material="whole parts",
    solves=frozenset(Feature) - {Feature.LEVEL_NETWORKS},
    approximates={},
    settings=frozenset({"seed", "replications"}),
    views=frozenset({View.COUPLINGS, View.EVENT_LOG, View.GANTT}),
    whole_parts=True,
)
