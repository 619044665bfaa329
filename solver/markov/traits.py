"""What the markov engine solves, approximates and shows."""

from solver.engine.traits import Traits, View
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Netlist

_OF_A_LINE = frozenset(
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
)

# ``shop.refusals`` has the few combinations of these that are refused, and ``shop.lanes`` the one that is approximated.
_OF_A_SHOP = frozenset(
    {
        Feature.PRODUCTS,
        Feature.PRODUCT_DEMANDS,
        Feature.SEQUENCES,
        Feature.GROUPS,
        Feature.LIMITS,
        Feature.PRIORITIES,
        Feature.PREEMPTION,
        Feature.SHORTEST_TIME,
        Feature.LEAST_SETUP,
        Feature.LAST_COME,
        Feature.RANDOM_ORDER,
        Feature.PATIENCE,
        Feature.CONDITIONS,
        Feature.START_CONDITIONS,
        Feature.SHORTEST_QUEUE,
        Feature.ROUND_ROBIN,
        Feature.FIRST_FREE,
        Feature.SETUPS,
        Feature.LOADING,
        Feature.BATCHES,
        Feature.YIELD,
        Feature.MAKES,
        Feature.STAFFING,
        Feature.SEPARATE_FAILURES,
        Feature.FAILURE_KINDS,
        Feature.COUNTED_FAILURES,
        Feature.OPERATORS,
        Feature.REPAIRERS,
        Feature.OPERATOR_SHIFTS,
        Feature.DELAYS,
    }
)

TRAITS = Traits(
    name="markov",
    material="probabilities",
    solves=_OF_A_LINE | _OF_A_SHOP,
    approximates={
        # ``layout`` words the note for each time, and gives none to a gamma time that is in fact Erlang.
        Feature.GENERAL_TIMES: "its time has a phase-type fit, with the same mean.",
    },
    settings=frozenset({"steady"}),
    views=frozenset({View.EQUATIONS, View.LEVEL_NETWORK, View.DISTRIBUTION}),
    whole_parts=True,
    probabilities=True,
)


def shop_features(netlist: Netlist) -> set[Feature]:
    """Return the features in use that a plain line does not have."""
    return features(netlist).keys() & _OF_A_SHOP


def is_shop(netlist: Netlist) -> bool:
    """Say whether a netlist needs the chain of a shop, and not the quicker one of a plain line."""
    return bool(shop_features(netlist) or netlist.pools or any(s.failures for s in netlist.stations))
