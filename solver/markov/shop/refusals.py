"""The values and the combinations of features for which a shop has no chain here."""

import math
from collections.abc import Iterator

from palette.values.signals import Table, is_stepwise, levels_used
from solver.diagram.problems import Problem
from solver.markov.shop.lanes import has_setups
from solver.markov.shop.timetable import timed_rules
from solver.markov.states import whole_numbers
from solver.markov.states.phase_type import phase_count, with_transfer
from solver.netlist.primitives import Holds, Mover, Netlist, Primitive, Station, Terminal
from solver.netlist.tasks import Routing, Rule

_MOST_AT_ONCE = 2000  # Parts in a group, in a batch, or made of one.
_MOST_COUNTED = 100_000
_MOST_RANKS = 5_000_000


def shop_refusals(netlist: Netlist) -> Iterator[Problem]:
    """Yield each problem, with the block and an engine that has none."""
    for block, what in _unsolved(netlist):
        yield block.problem(f"markov cannot solve {what}. The {'ode' if netlist.valves else 'devs'} engine can.")


def _unsolved(netlist: Netlist) -> Iterator[tuple[Primitive, str]]:
    yield from ((valve, "a network of levels beside a shop") for valve in netlist.valves)
    if len(netlist.movers) * len(netlist.classes) ** 2 > _MOST_RANKS:
        yield netlist.movers[0], "a shop with so many products and steps"
    for block, signal in timed_rules(netlist):
        if levels_used(signal) or not is_stepwise(signal):
            yield block, "a condition, or the control of a machine with operators, that mixes time and levels or glides"
    for pool in netlist.pools:
        if pool.pauses and isinstance(pool.count, Table):
            yield pool, "operators who pause at the end of a shift"
    for store in netlist.stores:
        if any(time and not time.mean for time in store.patience):
            yield store, "a patience of 0"
    for mover in netlist.movers:
        found = list(_of_routing(netlist, mover))
        found += _of_station(netlist, mover) if isinstance(mover, Station) else []
        found += _of_terminal(netlist, mover) if isinstance(mover, Terminal) else []
        yield from ((mover, what) for what in found)


def _of_routing(netlist: Netlist, mover: Mover) -> Iterator[str]:
    choices = [task.ways for task in mover.tasks if len(task.ways) > 1]
    stores = (netlist.stores[way.store] for ways in choices for way in ways)
    if mover.routing is Routing.SHORTEST_QUEUE and any(store.holds is Holds.EXITS for store in stores):
        yield "routing to the shortest queue where one wire leads to a ground"


def _of_station(netlist: Netlist, station: Station) -> Iterator[str]:
    each = any(kind.each for kind in station.failures)
    needs_operators = any(need.phases - {"repair"} for need in station.needs)
    store = netlist.stores[station.inputs[station.lead].store]
    if station.staffing and (each or has_setups(station)):
        yield "a table for the number of machines together with set-ups or with machines that fail singly"
    if not isinstance(station.control, float) and any(not task.time.mean + station.transfer for task in station.tasks):
        yield "a changing control on a machine that takes no time for some part"
    if needs_operators and Rule.RANDOM in store.discipline and len(station.tasks) > 1 and _starts_differ(station):
        yield "operators for set-ups or loading together with a queue in random order"
    if max(station.makes, station.batch.most if station.batch else 1) > _MOST_AT_ONCE:
        yield f"more than {_MOST_AT_ONCE:,} parts at a time"
    if station.batch and mixes_classes(netlist, station) and len(netlist.classes) ** (station.batch.most - 1) > 2**30:
        yield "such large batches of mixed parts"
    for kind in station.failures:
        is_counted = kind.clock == "parts" and kind.between.family != "exponential"
        if not kind.repair.mean or not kind.between.mean:
            yield "a failure with a time of 0"
        elif is_counted and whole_numbers.greatest(kind.between) > _MOST_COUNTED:
            yield f"a failure that may come after more than {_MOST_COUNTED:,} parts"
    if station.preempt:
        yield from _of_preemption(netlist, station, needs_operators, each)


def _starts_differ(station: Station) -> bool:
    return has_setups(station) or len({task.load is None for task in station.tasks}) > 1


def _of_preemption(netlist: Netlist, station: Station, needs_operators: bool, each: bool) -> Iterator[str]:
    index = station.inputs[station.lead].store
    rivals = [netlist.movers[taker] for taker, _ in netlist.takers[index] if netlist.movers[taker] is not station]
    if netlist.stores[index].discipline != (Rule.PRIORITY,):
        yield "pre-emption unless the machine has a queue that goes by priority alone"
    if station.cards_on_start or len(station.inputs) > 1:
        yield "pre-emption on a machine that takes cards, or returns them as it starts"
    before_run = {"setup"} if has_setups(station) else set()
    before_run |= {"load" for task in station.tasks if task.load}
    if any(need.phases & before_run and "run" not in need.phases for need in station.needs):
        yield "pre-emption on a machine whose set-up or loading needs operators who do not stay for the run"
    own = station.accepts[station.lead]
    if any(
        rival.accepts[rival.inputs.index(link)] & own for rival in rivals for link in rival.inputs if link[0] == index
    ):
        yield "pre-emption where another block takes the same parts"
    priorities = {netlist.classes[task.part].priority for task in station.tasks}
    phases = max(phase_count(with_transfer(task.time, station.transfer), 2) for task in station.tasks)
    out_of_turn = station.k > 1 and (each or needs_operators or before_run)
    if out_of_turn and (phases > 1 or len(priorities) < len(station.tasks)):
        yield "pre-emption on several machines with set-ups, loading, operators or own failures, if parts differ"


def mixes_classes(netlist: Netlist, station: Station) -> bool:
    """Say whether one batch can have parts of several classes."""
    families = {netlist.classes[task.part].family for task in station.tasks}
    return len(station.tasks) > (1 if station.batch and station.batch.mixes_families else len(families))


def is_uniform(terminal: Mover) -> bool:
    """Say whether this is an unlimited source whose parts are all alike, and all go one way."""
    if not isinstance(terminal, Terminal) or terminal.inputs or terminal.rate != math.inf or terminal.group:
        return False
    return len(terminal.tasks) == 1 and [way.when for way in terminal.tasks[0].ways] == [None]


def _of_terminal(netlist: Netlist, terminal: Terminal) -> Iterator[str]:
    if terminal.group and whole_numbers.greatest(terminal.group) > _MOST_AT_ONCE:
        yield f"groups that may have more than {_MOST_AT_ONCE:,} parts"
    if terminal.inputs:
        if (terminal.mix or terminal.sequence) and (len(terminal.inputs) > 1 or terminal.starts_when):
            yield "a demand for particular products that also needs cards or a condition"
        return
    unrouted = (all(way.when is not None for way in task.ways) for task in terminal.tasks)
    may_wait_for_a_way = terminal.routing is Routing.FIRST_FREE or any(unrouted)
    if terminal.waits and terminal.rate != math.inf and len(terminal.tasks) > 1 and may_wait_for_a_way:
        yield "a backlog of several products that waits for a wire to open"
