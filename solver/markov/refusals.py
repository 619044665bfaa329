"""What the markov engine refuses beside undeclared features: certain values, and chains that are too large."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from palette.values.signals import Signal, Table, levels_used, uses_time
from solver.diagram.problems import Problem
from solver.engine.interface import Refusal
from solver.engine.notes import Kind, Note
from solver.markov.build import LineLayout
from solver.markov.layout import Layout, signal_of
from solver.markov.shop.refusals import shop_refusals
from solver.markov.shop.timetable import timed_rules
from solver.markov.states import budget
from solver.markov.states.counting import log_fewest_states
from solver.markov.states.phase_type import durations
from solver.markov.traits import is_shop
from solver.netlist.primitives import Holds, Netlist, Primitive, Station, Valve

_MOST_PARTS = 5_000_000
_MOST_PHASES = 5000
_SHORTEST_WINDOW = 1e-10
_SHORTEST_QUEUE = 8
_NO_LONG_RUN = "its schedule or formula goes on changing with time, so no long run exists. Run it over time."


def refusals(netlist: Netlist) -> Iterator[Problem]:
    """Yield each problem that shows before the chain is built."""
    settings = netlist.settings
    if not settings.steady and 0 < settings.until - settings.warmup < _SHORTEST_WINDOW * settings.until:
        yield Problem(
            "the time after the warm-up is too small a part of the run, and its figures would be lost in rounding. "
            "Shorten the warm-up, or ask for the long run."
        )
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
            yield mover.problem(_NO_LONG_RUN)
    for station in netlist.stations:
        if station.cycle == 0 and not isinstance(station.control, float):
            yield station.problem("markov cannot gate a machine that takes no time. Give it a time, or use devs.")
    for block in (*netlist.movers, *netlist.stores):
        if any(time.family == "erlang" and time.shape[0] > _MOST_PHASES for time in durations(block)):
            yield block.problem(f"markov takes at most {_MOST_PHASES:,} phases. Use the devs engine.")
    if is_shop(netlist):
        yield from shop_refusals(netlist)
        for block, signal in timed_rules(netlist) if settings.steady else ():
            if uses_time(_final(signal)):
                yield block.problem(_NO_LONG_RUN)


def at_final_values(netlist: Netlist) -> tuple[Netlist, list[Note]]:
    """Return the netlist as it is once every schedule has ended, and a note for each."""
    scheduled = scheduled_blocks(netlist)
    notes = [
        Note.about(Kind.REMARK, [mover], "the long run is that under its schedule's last value.") for mover in scheduled
    ]
    ended = {
        group: tuple(
            replace(mover, **{"control" if isinstance(mover, Station) else "rate": _final(signal_of(mover))})
            for mover in getattr(netlist, group)
        )
        for group in ("stations", "sources", "demands", "valves")
    }
    return replace(netlist, **ended), notes  # type: ignore[arg-type]


def scheduled_blocks(netlist: Netlist) -> list[Primitive]:
    """List the blocks that follow a table."""
    signals = [*((mover, signal_of(mover)) for mover in netlist.movers), *timed_rules(netlist)]
    return list({block.name: block for block, signal in signals if isinstance(signal, Table)}.values())


def _final(signal: Signal) -> Signal:
    """Return a schedule's last value if it ends, and any other signal as it is."""
    ends = isinstance(signal, Table) and (signal.repeat == math.inf or len(set(signal.values)) == 1)
    return signal.values[-1] if isinstance(signal, Table) and ends else signal


def state_limit(layout: Layout) -> int:
    """Return the most states allowed: fewer for a line of very many blocks, and for a fit over time."""
    numbers = layout.row_width + len(layout.stores) + len(layout.movers)
    most = budget.MAX_STATES if layout.exact or layout.netlist.settings.steady else budget.MAX_FIT_STATES
    return min(most, budget.MAX_STATE_NUMBERS // numbers)


def surely_too_large(layout: LineLayout, bounds: Mapping[int, int]) -> bool:
    """Say whether counting alone proves the chain too large, which spares the search.

    An unlimited source soon fills its loop of cards, so a first truncation that is very tight would not last.
    """
    netlist = layout.netlist
    if any(store.holds is Holds.CARDS for store in netlist.stores) and any(s.rate == math.inf for s in netlist.sources):
        bounds = {place: bound and max(bound, _SHORTEST_QUEUE) for place, bound in bounds.items()}
    return log_fewest_states(layout, bounds) > math.log(state_limit(layout))


def too_large(layout: Layout, bounds: Mapping[int, int], count: int) -> Refusal:
    """Return the refusal of a chain with more than ``count`` states. It names the block that adds the most."""
    size = budget.log_size(layout.netlist, layout.max_phases, max(bounds.values(), default=0))
    guess = f" (perhaps {10 ** (size % 1):.0f}e{size // 1:.0f})" if size > math.log10(2 * count) else ""
    sizes = [(bound, layout.truncated[place]) for place, bound in bounds.items()]
    sizes += [(int(store.capacity), store) for store in layout.netlist.stores if store.capacity <= layout.large]
    sizes += [(budget.breadth(mover, layout.max_phases), mover) for mover in layout.movers]
    culprit = max(sizes, key=lambda size: size[0])[1]
    message = f"with this block and the rest, the chain has more than {count:,} states{guess}, too many for markov"
    message += "." if layout.exact else " where it is only an approximation."
    return Refusal(culprit.problem(f"{message} The devs engine runs a line of any size."))
