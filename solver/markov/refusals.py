"""What the Markov engine cannot do, as far as that shows before the chain is built."""

import math
from collections.abc import Iterator
from dataclasses import replace

from palette.values.signals import Signal, Table, levels_used, uses_time
from solver.diagram.problems import Problem
from solver.markov.build import signal_of
from solver.netlist.primitives import Holds, Netlist, Station, Valve

_MOST_PARTS = 5_000_000
_MOST_PHASES = 5000


def refusals(netlist: Netlist) -> Iterator[Problem]:
    for atomic in netlist.atomics:
        yield atomic.problem("a drawn DEVS model is no Markov chain. The devs engine runs it.")
    for store in netlist.stores:
        if store.holds is not Holds.LEVEL and store.initial > _MOST_PARTS:
            yield store.problem(f"markov takes at most {_MOST_PARTS:,} parts at the start. Use the devs engine.")
    for mover in netlist.movers:
        signal = signal_of(mover)
        for store in (netlist.stores[index] for index in levels_used(signal)):
            if (store.holds is Holds.LEVEL) != isinstance(mover, Valve):
                yield mover.problem(
                    f"it reads {store.name}, but markov keeps a line and a network of levels apart. Use the ode engine."
                )
        for link in (*mover.inputs, *mover.cards_on_start, *mover.cards_on_finish):
            if not isinstance(mover, Valve) and (link.amount % 1 or link.amount > _MOST_PARTS):
                yield mover.problem(f"markov cannot take {link.amount:g} parts at a time. Use the ode or flow engine.")
        if netlist.settings.steady and uses_time(_final(signal)):
            yield mover.problem(
                "its schedule or formula goes on changing with time, so no long run exists. Run it over time."
            )
    for station in netlist.stations:
        if station.cycle == 0 and not isinstance(station.control, float):
            yield station.problem("markov cannot gate a machine that takes no time. Give it a time, or use devs.")
        for duration in (station.te, *(switch.after for mode in station.modes for switch in mode.switches)):
            if duration.family == "erlang" and duration.shape[0] > _MOST_PHASES:
                yield station.problem(f"markov takes at most {_MOST_PHASES:,} phases. Use the devs engine.")


def at_final_values(netlist: Netlist) -> tuple[Netlist, list[str]]:
    """Return the netlist as it is once every schedule has ended, and a note for each."""
    scheduled = [mover for mover in netlist.movers if isinstance(signal_of(mover), Table)]
    notes = [f"{mover.name}: the long run is that under its schedule's last value." for mover in scheduled]
    ended = {
        group: tuple(
            replace(mover, **{"control" if isinstance(mover, Station) else "rate": _final(signal_of(mover))})
            for mover in getattr(netlist, group)
        )
        for group in ("stations", "sources", "demands", "valves")
    }
    return replace(netlist, **ended), notes  # type: ignore[arg-type]


def _final(signal: Signal) -> Signal:
    ends = isinstance(signal, Table) and (signal.repeat == math.inf or len(set(signal.values)) == 1)
    return signal.values[-1] if isinstance(signal, Table) and ends else signal
