"""The notes that say what the ode engine has approximated, and in which blocks."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from solver.engine.notes import Kind, Note
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Carrier, Netlist, Primitive, Station, Terminal
from solver.ode.build import Network
from solver.ode.currents import lanes_for, stages
from solver.ode.cycles import is_redrawn
from solver.ode.lowering.tables import is_smooth
from solver.ode.redraw import fit_reciprocal
from solver.ode.traits import TRAITS

_BY_WIP = (
    "the machines are shared in proportion to each step's WIP. "
    "Under overload, quick steps then get more of the output than they would in order of arrival."
)
_BY_MIX = "where its time or room runs short, the products share it by the mix that the sources' rates give."
_INTERRUPTS = "a more urgent part takes its place on a machine at once, as with pre-emption."
_ATTENDED = "operators limit the rate of work, and are never waited for while enough are free on average."
_UNPACED = "operator time is counted at a control of 1, however the control varies."
_IMPATIENT = "what waits gives up at 1 / its mean patience, as if that were exponential."


def approximations(netlist: Netlist) -> Iterator[Note]:
    """Yield the notes that are known before the run."""
    yield from TRAITS.approximations(netlist, Feature.RANDOM_TIMES)
    yield from _random_times(netlist)
    yield from _sharing(netlist)
    yield from _delays(netlist)
    attended = features(netlist).get(Feature.OPERATORS, [])
    yield from _about(attended, _ATTENDED)
    yield from _about([each for each in attended if isinstance(each, Station) and is_smooth(each.control)], _UNPACED)
    general = [s for s in netlist.stores if any(time and time.family != "exponential" for time in s.patience)]
    yield from _about(general, _IMPATIENT)


def _about(blocks: Sequence[Primitive], text: str) -> Iterator[Note]:
    if blocks:
        yield Note.about(Kind.APPROXIMATION, blocks, text)


def _random_times(netlist: Netlist) -> Iterator[Note]:
    means: list[Station] = []
    redrawn: list[Station] = []
    for station in features(netlist).get(Feature.RANDOM_TIMES, []):
        if isinstance(station, Station):
            (redrawn if is_redrawn(netlist, netlist.mover_index[station.name]) else means).append(station)
    yield from _about(means, TRAITS.approximates[Feature.RANDOM_TIMES])
    period = netlist.settings.redraw
    every = f"{period:g} {netlist.time_unit}" if period else "mean processing time"
    text = (
        f"the random processing time is redrawn every {every}, for the whole station, "
        "and fitted so that 1/te has the station's mean and cv."
    )
    yield from _about(redrawn, text)
    for station in redrawn:
        wanted, reached = station.te.cv / math.sqrt(station.k), fit_reciprocal(station.te, station.k).cv
        if reached < 0.999 * wanted:
            family = station.te.label.lower()
            text = f"with {family} times of this shape, 1/te cannot have a cv of {wanted:.3g}. It has {reached:.3g}."
            yield from _about([station], text)


def _sharing(netlist: Netlist) -> Iterator[Note]:
    by_wip, by_mix, interrupts = [], [], []
    for index, mover in enumerate(netlist.movers):
        if len(mover.tasks) < 2 or (isinstance(mover, Terminal) and mover.outputs):
            continue
        own = lanes_for(netlist, mover.inputs[mover.lead].store, index)
        works = {task.part: task.work for task in mover.tasks}
        if any(len({works[part] for part in rank}) > 1 for lane in own for rank in lane.ranks):
            by_wip.append(mover)
        if isinstance(mover, Station) and not mover.preempt and any(len(lane.ranks) > 1 for lane in own):
            interrupts.append(mover)
        is_limited = not isinstance(mover, Carrier) or mover.is_conveyor
        is_blocked = any(netlist.stores[link.store].capacity < math.inf for link in mover.outputs)
        if (len(own) > 1 and is_limited) or mover.needs or is_blocked:
            by_mix.append(mover)
    for blocks, text in ((by_wip, _BY_WIP), (interrupts, _INTERRUPTS), (by_mix, _BY_MIX)):
        yield from _about(blocks, text)


def _delays(netlist: Netlist) -> Iterator[Note]:
    """An exponential or an Erlang time is its chain exactly."""
    by_length: defaultdict[int, dict[str, Carrier]] = defaultdict(dict)
    for carrier in netlist.carriers:
        for task in carrier.tasks:
            count = stages(task, netlist)
            is_gamma = task.time.family in ("exponential", "erlang", "gamma", "chi_square")
            if count and not (is_gamma and math.isclose(task.time.shape[0], count)):
                by_length[count][carrier.name] = carrier
    for count, carriers in by_length.items():
        chain = f"a chain of {count} first-order delays" if count > 1 else "a first-order delay"
        text = f"the time is {chain}, which has the same mean and a spread of {count**-0.5:.0%} of it."
        yield from _about(list(carriers.values()), text)


def stepped_shares(network: Network) -> Iterator[Note]:
    """Yield a note for each smooth rate that has so far had to share a full or empty store."""
    text = "where its continuously varying rate shares a full or empty store, the shares move in small steps."
    for flow in np.flatnonzero(network.state.flows["weight_is_stepped"]):
        yield from _about([network.owners[flow]], text)
