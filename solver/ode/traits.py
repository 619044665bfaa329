"""What the ode engine solves, approximates and shows."""

from solver.engine.traits import Traits, View
from solver.netlist.features import Feature

_IN_PROPORTION = "fluid has no order, so what waits is served in proportion to its amount."
_MEAN_REPAIRS = "failures slow the machines to their mean availability, and never stop them."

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
            Feature.PRODUCTS,
            Feature.PRODUCT_DEMANDS,
            Feature.PRIORITIES,
            Feature.PREEMPTION,
            Feature.PATIENCE,
            Feature.LIMITS,
            Feature.LOADING,
            Feature.YIELD,
            Feature.MAKES,
            Feature.STAFFING,
            Feature.OPERATORS,
            Feature.DELAYS,  # Exponential and Erlang ones. Any other has a note with the length of its chain.
        }
    ),
    approximates={
        Feature.RANDOM_ARRIVALS: "random arrivals flow evenly, at their mean rate.",
        Feature.RANDOM_TIMES: "the mean of the random processing time is used.",
        Feature.SPLITS: "each way out gets exactly its share of the flow, with no random choice for each part.",
        Feature.SEQUENCES: "the products of the sequence flow together, each at its share of the rate.",
        Feature.GROUPS: "groups flow evenly, at the rate times their mean size.",
        Feature.ORDER_LISTS: "each order comes as fluid at its time. Due dates are not followed.",
        Feature.SHORTEST_TIME: "the step with the least mean time has priority.",
        Feature.LEAST_SETUP: _IN_PROPORTION,
        Feature.EARLIEST_DUE: _IN_PROPORTION,
        Feature.LAST_COME: _IN_PROPORTION,
        Feature.RANDOM_ORDER: _IN_PROPORTION,
        Feature.ROUND_ROBIN: "each way out gets an equal share of the flow.",
        Feature.SETUPS: "each part takes the mean set-up that it would need if the families came in random order.",
        Feature.BATCHES: "a machine works on up to a full batch at once, and never waits for one to form.",
        Feature.BATCH_WAITS: "no part waits for its batch, so the longest wait has no effect.",
        Feature.SEPARATE_FAILURES: _MEAN_REPAIRS,
        Feature.FAILURE_KINDS: _MEAN_REPAIRS,
        Feature.COUNTED_FAILURES: _MEAN_REPAIRS,
        Feature.OPERATOR_SHIFTS: "work stops as soon as its operators' shift ends.",
        Feature.CONVEYORS: "it is a delay with the belt's capacity and greatest rate, on which parts can close up.",
    },
    settings=frozenset({"seed", "replications", "noise", "redraw"}),
    views=frozenset({View.EQUATIONS}),
)
