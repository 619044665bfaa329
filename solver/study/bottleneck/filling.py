"""Whether a run is long enough to judge a line by, and a longer one where that is cheap.

While a line fills, its first machines are busy and its last ones starve, whichever is the slowest.
"""

import math

from solver.diagram.problems import InputError
from solver.engine.progress import Progress
from solver.netlist.primitives import Holds, Netlist, Station
from solver.run.driver import solve
from solver.run.engines import is_random, traits_of, with_settings
from solver.run.result import Result
from solver.study.bottleneck.layout import SeparateLine, separate_lines
from solver.study.bottleneck.measured import operations, output
from solver.study.bottleneck.traffic import expected_loads
from solver.study.stability import Unfilled
from solver.study.statistics.replications import can_be_stretched, stretched

_FILLING = 0.2  # A line that keeps this share of what enters, or is crossed in this share of the run, is filling.
_SHORT_RUN = 1e5  # Operations. A random run of fewer is made again, up to this long.
_FILLING_RUN = 3e6  # The operations that may be spent to fill a line.
_SMALL_LINE = 50  # Stations. An integrator fills no larger line, as operations do not bound its cost.
_MOST_STRETCH = 50


def is_event_driven(netlist: Netlist) -> bool:
    """Say whether the operations bound a run's cost."""
    return traits_of(netlist).single_parts or traits_of(netlist).instant_flow


def is_filling(result: Result, line: SeparateLine) -> bool:
    """Say whether parts took much of the run to cross a line, or were still piling up along it."""
    netlist = result.netlist
    settings, stores = netlist.settings, [netlist.stores[index] for index in line.stores]
    stocked = any(store.initial and store.holds is not Holds.CARDS for store in stores)
    if settings.steady or settings.until_empty or stocked or not line.outlets or netlist.atomics:
        return False
    if any(isinstance(note, Unfilled) for note in result.notes) and len(separate_lines(netlist)) == 1:
        return True
    span = result.time - settings.warmup
    if not traits_of(netlist).instant_flow and _crossing_time(netlist, line) > settings.warmup + _FILLING * span:
        return True
    kept = sorted(_kept(result, index) for index in line.stores if netlist.stores[index].capacity < math.inf)
    return sum(kept[:-1]) > max(_FILLING * output(result, line) * span, 10.0)  # One large store may well fill.


def room_in_use(result: Result, line: SeparateLine) -> float:
    """Return the mean number of parts in the line's stores that can be full."""
    stores = (result.netlist.stores[index] for index in line.stores)
    return sum(result.blocks.get(s.name, {}).get("mean_level", 0.0) for s in stores if s.capacity < math.inf)


def _crossing_time(netlist: Netlist, line: SeparateLine) -> float:
    """Return the time that a first part needs to reach the furthest mover, by the quickest way."""
    reached: dict[int, float] = {}
    furthest = 0.0
    for index in line.movers:
        mover = netlist.movers[index]
        start = max((reached.get(store, 0.0) for store, _ in mover.inputs), default=0.0)
        furthest = max(furthest, start)
        for store, _ in mover.outputs:
            end = start + min((task.work for task in mover.tasks), default=0.0)
            reached[store] = min(reached.get(store, math.inf), end)
    return furthest


def _kept(result: Result, store: int) -> float:
    """Count the parts that a store and the machines after it took in and did not pass on, where totals tell."""
    netlist, entered = result.netlist, 0.0
    if netlist.stores[store].holds is Holds.CARDS or netlist.stores[store].patience:
        return 0.0
    for index, _ in netlist.givers[store]:
        giver, figures = netlist.movers[index], result.blocks[netlist.movers[index].name]
        if len(giver.outputs) > 1 or (isinstance(giver, Station) and giver.makes > 1):
            return 0.0
        entered += figures["total"] - figures.get("scrapped", 0.0)
    left = sum(result.blocks[netlist.movers[taker].name]["total"] * amount for taker, amount in netlist.takers[store])
    return (entered - float(left)) / max((amount for _, amount in netlist.takers[store]), default=1.0)


def longer_run(result: Result, filling: bool, progress: Progress) -> Result | None:
    """Run a line again that was still ``filling``, or whose shares are mostly the luck of a short run."""
    netlist, done = result.netlist, operations(result)
    if not can_be_stretched(netlist):
        return None
    terminals = (result.blocks[each.name] for each in (*netlist.sources, *netlist.demands))
    by_parts = not traits_of(netlist).instant_flow
    work = max(done, by_parts * sum(figures["total"] + figures["lost"] for figures in terminals) / 5, 1.0)
    if filling and (is_event_driven(netlist) or len(netlist.stations) <= _SMALL_LINE):
        flows = map(expected_loads(netlist).flow, range(len(netlist.stations)))
        work = max(work, by_parts * result.time * sum(flow for flow in flows if flow < math.inf))
        factor = min(_FILLING_RUN / work, _MOST_STRETCH if is_event_driven(netlist) else 10)
        longer = stretched(netlist, factor)
        longer = with_settings(longer, warmup=longer.settings.until / 2)
        worthwhile = factor >= 3
    else:
        factor = min(_SHORT_RUN / work, _MOST_STRETCH)
        longer = stretched(netlist, factor)
        short = factor > 1 and 2 * done * result.replications <= _SHORT_RUN
        worthwhile = short and is_event_driven(netlist) and is_random(netlist)
    try:
        return solve(with_settings(longer, replications=1), 0, 0, progress) if worthwhile else None
    except InputError:
        return None
