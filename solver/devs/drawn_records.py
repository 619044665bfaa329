"""The state of the drawn atomic models, and their couplings, as tables of records."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats
from solver.kernels.records import Byte, Index, Record, Table


class ModelValues(Record):
    """What the netlist says of a drawn model. A live change writes these again, and leaves the rest."""

    number: Index
    external_first: bool
    phases: Index  # Its first row of the phases.
    slots: Index  # Its first variable.
    received: Index  # The slot after its last variable, for the value received. The time elapsed follows.
    bag: Index  # The list of the messages that it has received.
    stream: Index
    state_port: Index


class Model(ModelValues):
    """A drawn atomic model."""

    phase: Index
    arc: Index  # The internal transition whose output has been sent.
    next_active: Index
    next_deferred: Index
    started: bool
    active: bool
    imminent: bool
    listed: bool  # It is on the deferred list.
    deferred: bool  # Its lifetime has ended, and it lets this instant's input go first.
    input_done: bool  # That input has been.
    entered: complex  # When its lifetime began.
    next_event: complex  # When its lifetime ends.
    last_event: int  # The number of its last event.
    ignored: float  # Parts that no transition took.


class Phase(Record):
    """A state as drawn. DEVS calls it a phase, since a model's whole state includes its variables."""

    lifetime: Index  # A place on the tape.
    random: bool  # The lifetime is a distribution, and not a formula.
    passive: bool
    arcs: Index
    arcs_end: Index


class Arc(Record):
    """A transition that leaves a phase."""

    input: Index  # ``NONE`` if it is internal.
    guard: Index
    target: Index
    keep_clock: bool
    sends: Index  # Its actions run from each of these three to the next.
    assignments: Index
    actions_end: Index


class Action(Record):
    """Sends a formula's value on a port, or assigns it to a variable."""

    port: Index
    variable: Index
    formula: Index


class RouteRow(Record):
    """A ``network.Route``."""

    port: Index
    delivery: Byte
    target: Index
    input: Index


class InputEvent(Record):
    time: float
    port: Index
    value: float


class DrawnState(NamedTuple):
    """The routes of port p run from ``fanout[p]`` to ``fanout[p + 1]``, and ``sent[p]`` counts its messages."""

    models: Table[Model]
    phases: Table[Phase]
    arcs: Table[Arc]
    actions: Table[Action]
    routes: Table[RouteRow]
    fanout: NDArray[np.int64]
    inputs: Table[InputEvent]
    sent: Floats
    variables: Floats
