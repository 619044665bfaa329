"""The stock-and-flow network as the kernels see it: its records, and ``State``, the tuple of their tables.

A stock holds fluid, a flow moves it, and a link joins the two. A flow runs at its limit unless an empty or a full
stock constrains it. Every level and every flow has a curve: a polynomial in the time since its own record was last
brought up to date. So the parts of a line need not step together.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats
from solver.kernels.event_list import EventList, new_event_list
from solver.kernels.random import Streams
from solver.kernels.records import Record, Table, new_table

DEGREE = 10  # Of every curve.
MAX_TEARS = 32  # Separate algebraic loops in one cluster.
NONE = -1
CLOSED = -2  # A flow's ``constraint`` while a stock that is outside its bounds stops it.
UNLIMITED = 1e100  # The limit of a flow that has none, for each unit of its weight.
INSTANT_FLOW = math.sqrt(UNLIMITED)  # A flow above this moves its fluid in no time.
INFLOWS, OUTFLOWS = 1, -1  # The two sides of a stock, as the sign of a link's amount.

Integers = NDArray[np.int64]
Curve = Annotated[Floats, DEGREE + 1]


class Stock(Record):
    capacity: float
    absolute_tolerance: float  # The error in its level that is always tolerated.
    first_link: int  # Its links are ``links[first_link:end_link]``.
    end_link: int
    store: int  # The store whose level it is to a formula, or NONE.
    schedule: int  # Where a table of its capacity is on the tape, or NONE,
    resize_time: float  # and when that next changes.

    # Its meters, as of ``time``, which is also the origin of its curve.
    time: float
    level: float
    area: float
    empty: float
    full: float
    room_area: float  # Under a schedule, the integral of its capacity, or of its level while that is more.

    expiry: float  # When the error of its curve passes the tolerance.
    due: float  # Its entry on the event list.
    visited: int  # The stamp of the last region that it was in,
    clustered: int  # and of the last in which it was in a cluster.
    depth: int  # Its distance from the event, in stations.

    # As a constraint.
    closed_side: int  # After a live change: INFLOWS while above its capacity, OUTFLOWS while below 0. Otherwise 0.
    active_side: int  # The side on which it constrains flows, or 0.
    reference_link: int  # The link to the constrained flow of the greatest weight.
    weight_sum: float  # Of the flows that it constrains, each times its amount.
    pending: int  # While constraints are sorted, its dependencies that are not yet listed.
    correction: float  # If torn, the rise in its flow per weight that would balance it alone.

    # In an instant transfer.
    transfer_rate: float
    target: float  # The bound that it heads for.
    transfer_time: float

    # In an implicit step.
    trial_level: float  # The level at which limits are being evaluated.
    row: int  # Of the Jacobian, or NONE.

    can_empty: bool  # Some flow takes from it at a rate that does not fall with its level.
    is_pool: bool  # What passes through it is operator time.
    is_read: bool  # Some flow's limit depends on its level.
    at_bound: bool
    torn: bool  # An algebraic loop is opened here.
    in_capacitor: bool  # It is a capacitor's queue.
    has_held_work: bool  # That capacitor's machines have, so it is never empty again.
    curve: Curve


class Flow(Record):
    # Its limit is the product of these three, times its driver's level and its smooth signal if it has them.
    coefficient: float  # 1 / cycle time for a station, UNLIMITED, or the parts in an arrival.
    speed: float  # Of its station's mode.
    signal_value: float  # Of its stepwise signal. It is 1 if the signal is smooth.
    driver: int  # A stock, or NONE.
    first_link: int  # Its links are listed in ``flow_links[first_link:end_link]``.
    end_link: int
    signal: int  # Where its rate or control is on the tape,
    jump_signal: int  # and a signal that jumps whenever that does by the clock alone.

    # A station with several tasks has a flow for each, whose limit is also times the station's control.
    cycle: float  # The time for which a part of its task holds a machine, or 0 for any other flow.
    sibling: int  # The next on the ring of flows that are updated with that station. Otherwise itself.

    # Its share of a short supply goes by its leader's weight.
    leader: int  # Itself, unless it has no limit of its own.
    follower: int  # The first other flow that it leads, or NONE.
    nominal_weight: float  # Its capacity at a speed and a signal of 1.
    weight: float
    reweigh_time: float  # When a smooth rate is next taken as its weight.

    # Its meters, as of ``time``, which is also the origin of its curves.
    time: float
    total: float
    offered: float  # The integral of its signal times its coefficient.

    jump_time: float  # When its signal next jumps.
    timer: float  # The earliest of that and its station's timed events.
    expiry: float  # When its curves stop holding.
    due: float  # Its entry on the event list.
    visited: int  # The stamp of the last region that it was in.

    limit: float  # At the start of the step.
    constraint: int  # The stock that is its active constraint, NONE or CLOSED.
    constraint_weight: float  # Its weight there.
    value: float  # Its unknown in the linear system that ``solve_flows`` solves.
    transfer_time: float  # How long it runs in an instant transfer.
    next_step: float  # The length of the implicit step to try next, or 0 after an explicit one.
    rounding: float  # The rounding error in its limit.

    smooth: bool  # Its signal varies between jumps.
    is_attended: bool  # It is a station's, and uses operators.
    before_first_load: bool  # It loads machines that take time, and has not yet done so.
    reweighed: bool  # Its weight has changed since its follower was last updated.
    weight_is_stepped: bool  # Its smooth rate has served as a weight, which holds still between ``reweigh_time``s.
    curve: Curve
    limit_curve: Curve  # After an implicit step, if it has a limit and is held below it.
    signal_curve: Curve  # If smooth.


class FlowLink(Record):
    stock: int
    flow: int
    amount: float  # What the stock gains for each unit of flow.
    effort: float  # To a pool, the operator time for each unit of flow at a pace of 1.
    priority: float
    weight: float  # The priority times the weight of the flow's leader.
    request: float  # The flow, if this stock did not constrain it.
    allocation: float  # The most that this stock allows it.
    reads: bool  # The flow's limit depends on the stock's level.


class StationState(Record):
    machines: float
    te: float  # The draw in force, or the mean.
    transfer: float
    cycle: float  # The mean of the two together.
    period: float  # Between redraws, or 0.
    redraw_time: float
    pace: float  # Its mode's speed, times its control if that is ``stepwise``.
    stepwise: bool
    has_operators: bool

    # Set-ups and mean repairs are shares of its cycle. Repairs also take all but ``availability`` of its idle time.
    setup_share: float
    repair_share: float
    availability: float

    # Where these are on the tape.
    distribution: int
    modes: int
    duty: int  # The share of time that its control is on.

    mode: int
    switch_time: float  # When its mode's time clock runs out,
    time_next: int  # and the mode that then follows.
    work_left: float  # What is left on its mode's work clock,
    work_due: float  # when that runs out,
    work_next: int  # and the mode that then follows.
    entering: bool  # The clocks of its mode have yet to be drawn.

    # Its meters. ``occupied`` is the time busy or blocked, and ``held_area`` the integral of the parts on it.
    busy: float
    occupied: float
    down: float
    off: float
    setup: float
    unstaffed: float
    unattended: float  # In a reading, the parts on it that lack an operator.
    held_area: float
    room_area: float
    unbooked: float  # Busy time that the parts made have earned at the mean cycle, less what ``busy`` shows.

    # Under a smooth control, the shares of time on, on with a part, and busy.
    on: Curve
    loaded: Curve
    working: Curve


class Cluster(Record):
    """Flows that are coupled by stocks at a bound, and so are solved together."""

    first_flow: int  # Its part of ``region_flows``.
    end_flow: int
    first_bound: int  # Where its part of ``bound_stocks``, ``active_stocks``, ``tears`` and ``loop_matrices`` starts.
    end_bound: int
    end_active: int
    tear_count: int
    driver_count: int  # Its unconstrained flows that have a driver,
    driver: int  # and the driver of the last of them.


class Region(Record):
    """The part of the network that the present event updates, and what the event loop keeps between events."""

    now: float
    until: float
    horizon: float  # No curve holds beyond this time.
    longest_smooth: float  # Of implicit steps.
    budget: float  # The flows that may yet be updated before the kernel returns to Python.
    credit: float  # Below 0 while explicit steps pay for an implicit one that was tried in vain.
    stamp: int  # The region's serial number.

    # How much of each of the state's lists is in use.
    stock_count: int
    flow_count: int
    bound_count: int
    cluster_count: int

    transfers: int  # Instant transfers in a row.
    tiny_steps: int  # Implicit steps in a row that were nearly as short as the clock allows.
    fault: int  # The flow to name if the run fails.

    is_large: bool  # The network is so large that an implicit step takes in all of it.
    implicit: bool  # It is stiff, so an implicit step is worth a try.
    smooth: bool  # It has a smooth signal, so it needs one.
    discontinuous: bool  # A timer has fired in it.
    has_instant_flow: bool
    no_active_set: bool
    unfinished: bool  # The loop has left it to ``radau_step``,
    collocated: bool  # which has set its curves.
    newly_stepped: bool  # Some flow's ``weight_is_stepped`` has been set, and the user is yet to be told.
    event_function: Curve  # The polynomial whose first root is being sought.


class StoreMeter(Record):
    """Where the figures of a store of the netlist are."""

    waiting: int  # The stock of what waits,
    level: int  # and the one that is full when the store is.
    holds_work: bool


class MoverMeter(Record):
    lost: float  # Before the last live change.
    backlog: int  # A stock, or NONE.
    loses: bool


class State(NamedTuple):
    """A run's whole state. Mover i of the netlist is flow i, and the stations come first."""

    stocks: Table[Stock]
    flows: Table[Flow]
    links: Table[FlowLink]  # In order of stock.
    flow_links: Integers  # The rows of ``links``, in order of flow.
    stations: Table[StationState]
    tape: Floats
    levels: Floats  # As formulas read them: those of the stores, and then those of the stocks.
    streams: Streams
    event_list: EventList  # Its items are the stocks, and then the flows.

    region: Table[Region]  # One row.
    region_stocks: Integers
    region_flows: Integers
    clusters: Table[Cluster]
    bound_stocks: Integers  # The stocks that are empty or full, cluster by cluster.
    active_stocks: Integers  # Those that are active constraints, in the order in which they are solved.
    tears: Integers  # Those that are torn.
    loop_matrices: Floats  # For each tear, its row of the loops' matrix, and from column MAX_TEARS that of the inverse.


def new_state(
    stocks: Table[Stock],
    flows: Table[Flow],
    links: Table[FlowLink],
    flow_links: Integers,
    stations: Table[StationState],
    tape: Floats,
    streams: Streams,
    stores: int,
) -> State:
    """Add an empty event list and an empty region to the tables of a network."""
    return State(
        stocks=stocks,
        flows=flows,
        links=links,
        flow_links=flow_links,
        stations=stations,
        tape=tape,
        levels=np.zeros(stores + len(stocks)),
        streams=streams,
        event_list=new_event_list(len(stocks) + len(flows)),
        region=new_table(Region, 1),
        region_stocks=np.zeros(len(stocks), np.int64),
        region_flows=np.zeros(len(flows), np.int64),
        clusters=new_table(Cluster, len(flows)),
        bound_stocks=np.zeros(len(stocks), np.int64),
        active_stocks=np.zeros(len(stocks), np.int64),
        tears=np.zeros(len(stocks), np.int64),
        loop_matrices=np.zeros((len(stocks), 2 * MAX_TEARS)),
    )


def empty_state() -> State:
    """Return a state with nothing in it. Its types are those of any other, so it serves to compile a kernel."""
    tables = new_table(Stock, 0), new_table(Flow, 0), new_table(FlowLink, 0)
    return new_state(*tables, np.zeros(0, np.int64), new_table(StationState, 0), np.zeros(0), np.zeros(0, np.uint64), 0)
