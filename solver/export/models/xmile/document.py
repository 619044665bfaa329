"""The XMILE file: its header, its time step, and what it cannot carry.

System dynamics tools take fixed steps. So a full or empty store becomes a limit on what may move in one step, and
whatever the file only approximates is said in its opening comment and in the variable's own description.
"""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Comment, Element, SubElement, indent, tostring

from palette.values.formula import COMPARISONS, Call
from palette.values.signals import Signal, Table
from solver.diagram.problems import InputError
from solver.export.models.xmile.movers import Movers
from solver.export.models.xmile.stocks import Stocks
from solver.export.models.xmile.variables import Variables, printable
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Carrier, Netlist, Primitive, Terminal, Valve
from solver.ode.currents import lanes, lanes_for, shortest_time, stages
from solver.ode.cycles import cycles
from solver.ode.traits import TRAITS

_MEANS = TRAITS.approximates.keys() - {Feature.RANDOM_ARRIVALS, Feature.RANDOM_TIMES, Feature.SPLITS}
_STEPS_IN_A_CYCLE, _LEAST_STEPS, _MOST_STEPS = 100, 1000, 200_000


def xmile(netlist: Netlist) -> str:
    """Return the file's text. Raises ``InputError``, naming the block, for what XMILE cannot carry."""
    _refuse_what_cannot_be_carried(netlist)
    model = Variables(netlist, _step(netlist))
    Movers(Stocks(model))
    model.refuse_loops()
    root = Element("xmile", version="1.0", xmlns="http://docs.oasis-open.org/xmile/ns/XMILE/v1.0")
    model.caveats |= {
        f"{f.value.capitalize()}: {TRAITS.approximates[f]}": None for f in features(netlist) if f in _MEANS
    }
    root.extend(Comment(f" {caveat} ") for caveat in model.caveats)
    header = SubElement(root, "header")
    SubElement(header, "vendor").text = "Wipscope"
    SubElement(header, "product", version="1").text = "Wipscope"
    specs = SubElement(root, "sim_specs", method="Euler", time_units=printable(netlist.time_unit))
    for tag, value in (("start", 0.0), ("stop", netlist.settings.until), ("dt", _step(netlist))):
        SubElement(specs, tag).text = repr(value)
    SubElement(root, "model").append(model.element)
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _refuse_what_cannot_be_carried(netlist: Netlist) -> None:
    faults: list[tuple[Primitive, str]] = [
        (block, feature.value)
        for feature, blocks in features(netlist).items()
        if not TRAITS.covers(feature) and feature is not Feature.UNTIL_EMPTY
        for block in blocks
    ]
    for station in netlist.stations:
        faults += [(station, "failures or modes")] * (len(station.modes) > 1)
        faults += [(station, "a machine that takes no time")] * any(
            not task.work + station.transfer for task in station.tasks
        )
    instant = [carrier for carrier in netlist.carriers if any(not task.time.mean for task in carrier.tasks)]
    faults += [(carrier, "a delay that takes no time") for carrier in instant]
    for index, store in enumerate(netlist.stores):
        faults += [(store, what) for what in sorted(set(_unfit_sharing(netlist, index)))]
    if faults:
        raise InputError(*(owner.problem(f"an XMILE file cannot carry {what}.") for owner, what in faults))
    if not netlist.movers:
        raise InputError("there is nothing to export: no source, machine or rate is wired up.")
    if netlist.settings.until == math.inf:
        raise InputError("an XMILE file cannot carry a run until the line is empty. Give the run a length.")


def _unfit_sharing(netlist: Netlist, store: int) -> Iterator[str]:
    for lane in lanes(netlist)[store]:
        movers = [netlist.movers[taker] for taker in lane.takers]
        if len(movers) > 1 and any(isinstance(mover, Terminal | Carrier) or len(mover.inputs) > 1 for mover in movers):
            yield "a store that a demand, a delay, an assembly or a machine with cards shares with others"
        for taker, mover in zip(lane.takers, movers, strict=True):
            own = lanes_for(netlist, store, taker)
            if any(other.takers != lane.takers for other in own):
                yield "a store whose machines take some of the same products, but not all"
            if len(own) > 1 and mover.inputs[mover.lead].store != store:
                yield "several products as the second part of an assembly"


def _step(netlist: Netlist) -> float:
    """Return a step that is short beside the fastest machine or rate, and goes into the run a whole number of times."""
    until = netlist.settings.until
    rates = [
        _peak(station.control) * station.modes[0].speed / cycle.time
        for index, station in enumerate(netlist.stations)
        for cycle in cycles(netlist, index)
        if cycle.time
    ]
    rates += [1 / max(time.mean, shortest_time(netlist)) for store in netlist.stores for time in store.patience if time]
    tasks = [task for carrier in netlist.carriers for task in carrier.tasks]
    rates += [max(1, stages(task, netlist) / 10) / task.time.mean for task in tasks]
    for takers in netlist.takers:
        movers = (netlist.movers[taker] for taker, _ in takers)
        rates.append(sum(_peak(mover.rate) for mover in movers if isinstance(mover, Valve)))
    turns = until * max(rates, default=0.0)
    steps = max(_LEAST_STEPS, min(_STEPS_IN_A_CYCLE * turns, _MOST_STEPS), 2 * turns)  # The last is for stability.
    return until / (_LEAST_STEPS * math.ceil(steps / _LEAST_STEPS))


def _peak(signal: Signal) -> float:
    """Return the most that a signal reaches. For a formula that is a guess: its largest number, or 1."""
    if isinstance(signal, Table):
        return max(signal.values)
    if isinstance(signal, Call):
        return 1.0 if signal.op in COMPARISONS else max(1.0, *map(_peak, signal.args))
    return signal if isinstance(signal, float) else 1.0
