"""The notes that say what the ode engine has approximated, and in which blocks."""

import math
from collections.abc import Iterator

import numpy as np

from solver.engine.notes import Kind, Note
from solver.netlist.features import Feature
from solver.netlist.primitives import Netlist
from solver.ode.build import Network, is_redrawn
from solver.ode.redraw import fit_reciprocal
from solver.ode.traits import TRAITS


def approximations(netlist: Netlist) -> Iterator[Note]:
    """Yield the notes that are known before the run."""
    yield from TRAITS.approximations(netlist, Feature.RANDOM_TIMES)
    if means := [station for station in netlist.stations if station.te.cv and not is_redrawn(station, netlist)]:
        yield Note.about(Kind.APPROXIMATION, means, TRAITS.approximates[Feature.RANDOM_TIMES])
    if redrawn := [station for station in netlist.stations if is_redrawn(station, netlist)]:
        period = netlist.settings.redraw
        every = f"{period:g} {netlist.time_unit}" if period else "mean processing time"
        text = (
            f"the random processing time is redrawn every {every}, for the whole station, "
            "and fitted so that 1/te has the station's mean and cv."
        )
        yield Note.about(Kind.APPROXIMATION, redrawn, text)
    for station in redrawn:
        wanted, reached = station.te.cv / math.sqrt(station.k), fit_reciprocal(station.te, station.k).cv
        if reached < 0.999 * wanted:
            family = station.te.label.lower()
            text = f"with {family} times of this shape, 1/te cannot have a cv of {wanted:.3g}. It has {reached:.3g}."
            yield Note.about(Kind.APPROXIMATION, [station], text)


def stepped_shares(network: Network) -> Iterator[Note]:
    """Yield a note for each smooth rate that has so far had to share a full or empty store."""
    movers = network.netlist.movers
    text = "where its continuously varying rate shares a full or empty store, the shares move in small steps."
    for flow in np.flatnonzero(network.state.flows["weight_is_stepped"]):
        yield Note.about(Kind.APPROXIMATION, [movers[flow % len(movers)]], text)
