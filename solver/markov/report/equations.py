"""Kolmogorov's forward equations of a diagram's chain, as lines of LaTeX. Nothing is built or solved for them."""

import math
from collections.abc import Iterator

from palette.values.distributions import Duration
from palette.values.signals import Table, levels_used, uses_time
from solver.markov.report.names import class_name, family_name
from solver.markov.states.budget import most_phases
from solver.markov.states.phase_type import fit, phase_count, with_transfer
from solver.markov.traits import is_shop, shop_features
from solver.netlist.features import Feature
from solver.netlist.primitives import Holds, Netlist, Station, Store, Terminal, whole
from solver.netlist.tasks import Task
from solver.netlist.typeset import number, signal, text

_MOST_LINES = 200
_MOST_TERMS = 4  # On one line.
_OF_ONE_QUEUE = {Feature.PATIENCE}


def forward_equations(netlist: Netlist) -> list[str]:
    """A single queue gets the paper's equations for P0..PK, and any other line the general form and its rates."""
    lines: list[str] = []
    if queue := _single_queue(netlist):
        lines += _birth_and_death(netlist, queue)
    elif len(netlist.movers) > len(netlist.valves):
        lines += _general(netlist)
    lines += _drawn(netlist)
    return lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], r"\vdots"]


def _single_queue(netlist: Netlist) -> Store | None:
    """Return the store of a line whose state is just its number of parts."""
    if len(netlist.stations) != 1 or len(netlist.sources) != 1 or netlist.demands:
        return None
    (station,), (source,) = netlist.stations, netlist.sources
    cycle, place = with_transfer(station.te, station.transfer), station.inputs[0].store
    plain = source.outputs == station.inputs == ((place, 1.0),) and len(station.modes) == 1
    plain &= all(netlist.stores[link.store].holds is Holds.EXITS for link in station.outputs)
    plain &= all(fit(duration, 2).exact and phase_count(duration, 2) == 1 for duration in (cycle, source.gap))
    plain &= not netlist.pools and not station.failures and shop_features(netlist) <= _OF_ONE_QUEUE
    plain &= all(time and time.family == "exponential" for time in netlist.stores[place].patience)
    plain &= all(netlist.stores[way.store].holds is Holds.EXITS for way in netlist.stores[place].gave_up if way)
    plain &= levels_used(source.rate) | levels_used(station.control) <= {place}
    store = netlist.stores[place]
    return store if plain and not (source.waits and store.capacity < math.inf) and source.rate != math.inf else None


def _birth_and_death(netlist: Netlist, store: Store) -> Iterator[str]:
    (station,), (source,) = netlist.stations, netlist.sources
    is_wip = store.holds is Holds.WIP
    highest = whole(store.capacity) + (0 if is_wip else station.k)
    yield rf"P_n(t) = {text(f'the probability that n parts are at {station.name}, waiting or in work')}"
    if highest == 0:
        yield "P_0 = 1"
        return
    yield r"\frac{dP_0}{dt} = \mu_1 P_1 - \lambda_0 P_0"
    if highest > 1:
        within = "n > 0" if highest == math.inf else f"0 < n < {number(highest)}"
        flows = r"\lambda_{n-1} P_{n-1} + \mu_{n+1} P_{n+1} - (\lambda_n + \mu_n) P_n"
        yield rf"\frac{{dP_n}}{{dt}} = {flows}, \quad {within}"
    if highest < math.inf:
        top, below = (f"{{{number(level)}}}" for level in (highest, highest - 1))
        yield rf"\frac{{dP_{top}}}{{dt}} = \lambda_{below} P_{below} - \mu_{top} P_{top}"
    yield rf"\lambda_n = {signal(source.rate, netlist)}"
    working = rf"\min(n,\ {station.k}) \cdot " if station.k > 1 else ""
    leaving = "".join(rf" + \max(0,\ n - {station.k}) / {number(time.mean)}" for time in store.patience if time)
    yield rf"\mu_n = {working}{number(station.modes[0].speed / station.cycle)}{_control(netlist, station)}{leaving}"
    if levels_used(source.rate) or levels_used(station.control):
        yield f"{text(store.name)} = " + ("n" if is_wip else rf"\max(0,\ n - {station.k})")
    yield rf"L_s = \sum_n n P_n, \quad L_q = \sum_n \max(0,\ n - {station.k}) P_n"


def _general(netlist: Netlist) -> Iterator[str]:
    timed = any(uses_time(terminal.rate) for terminal in (*netlist.sources, *netlist.demands))
    time = "(t)" if timed or any(uses_time(station.control) for station in netlist.stations) else ""
    yield rf"P_s(t) = {text('the probability of state s: the level of each store, and what each machine is doing')}"
    yield rf"\frac{{dP_s}}{{dt}} = \sum_{{r \ne s}} q_{{rs}}{time} P_r - P_s \sum_{{r \ne s}} q_{{sr}}{time}"
    drawn = (
        "the probability of whatever is drawn at that instant"
        if is_shop(netlist)
        else "the share of any wire that is drawn"
    )
    yield text(f"Each rate q is one of these, times {drawn}:")
    max_phases = most_phases(netlist)
    for terminal in (*netlist.sources, *netlist.demands):
        if terminal.rate != math.inf:
            yield from _arrivals(netlist, terminal, max_phases)
    for station in netlist.stations:
        yield from _work(netlist, station, max_phases)
        yield from _setups_and_failures(netlist, station, max_phases)
    for delay in netlist.carriers:
        for task in delay.tasks:
            yield from _events(f"{delay.name}, {_part(netlist, task)}'s time", task.time, text("parts"), max_phases)
    for store in netlist.stores:
        for product, patience in zip(netlist.products, store.patience, strict=False):
            yield from _events(
                f"{store.name}, {product.name or 'a part'} gives up", patience, text("waiting"), max_phases
            )
    for block in (*netlist.stations, *netlist.pools):
        if isinstance(count := getattr(block, "staffing", getattr(block, "count", None)), Table):
            yield rf"{text(f'{block.name}, on duty:')} \quad {signal(count, netlist)}"


def _arrivals(netlist: Netlist, terminal: Terminal, max_phases: int) -> Iterator[str]:
    for which, rate in _phase_rates(terminal.gap, max_phases):
        scale = "" if rate == 1 else rf"{number(rate)} \cdot "
        event = f"{terminal.name}, {'an order' if terminal.inputs else 'an arrival'}{which}:"
        yield rf"{text(event)} \quad {scale}{signal(terminal.rate, netlist, factor=bool(scale))}"


def _work(netlist: Netlist, station: Station, max_phases: int) -> Iterator[str]:
    speeds = {mode.speed for mode in station.modes}
    speed = "" if speeds == {1.0} else rf" \cdot {text('speed')}"
    for task in station.tasks:
        run = with_transfer(task.time, station.transfer)
        phases = (("load", "loading", task.load), ("work", "busy", run), ("unload", "unloading", task.unload))
        for what, doing, time in phases:
            machines = f"{text(doing)}{speed}{_control(netlist, station)}"
            yield from _events(f"{station.name}, {_part(netlist, task)}'s {what}", time, machines, max_phases)
    for mode in station.modes:
        for switch in mode.switches:
            share = rf" \cdot {text('busy')} / {station.k}" if switch.on_work else ""
            for which, rate in _phase_rates(switch.after, max_phases):
                event = f"{station.name}, from {mode.name} to {station.modes[switch.to].name}{which}:"
                yield rf"{text(event)} \quad {number(rate)}{share}"


def _setups_and_failures(netlist: Netlist, station: Station, max_phases: int) -> Iterator[str]:
    machines = text("setting up") + _control(netlist, station)
    for task in station.tasks:
        yield from _events(f"{station.name}, a set-up for {_part(netlist, task)}", task.setup, machines, max_phases)
    for row in station.changeovers:
        source = "at first" if row.source is None else f"from {family_name(netlist, row.source)}"
        event = f"{station.name}, a set-up {source} for {family_name(netlist, row.target)}"
        yield from _events(event, row.time, machines, max_phases)
    for kind in station.failures:
        name = "" if len(station.failures) == 1 else f" ({kind.name})"
        if kind.clock == "parts":
            yield text(f"{station.name} fails{name} as it finishes a part, after {kind.between.mean:.4g} on average.")
        else:
            share = "" if kind.each or kind.clock == "time" else f" / {station.k}"
            machines = text("up" if kind.clock == "time" else "busy") + share
            yield from _events(f"{station.name}, a failure{name}", kind.between, machines, max_phases)
        yield from _events(f"{station.name}, a repair{name}", kind.repair, text("in repair"), max_phases)


def _events(event: str, duration: Duration | None, count: str, max_phases: int) -> Iterator[str]:
    """Yield the rate of each phase of a time that runs for so many machines or parts."""
    for which, rate in _phase_rates(duration, max_phases) if duration else ():
        yield rf"{text(f'{event}{which}:')} \quad {number(rate)} \cdot {count}"


def _part(netlist: Netlist, task: Task) -> str:
    return class_name(netlist, task.part) or "a part"


def _phase_rates(duration: Duration, max_phases: int) -> list[tuple[str, float]]:
    rates = [phase.rate for phase in fit(duration, max_phases).phases]
    if len(set(rates)) == 1:
        return [(f", each of {len(rates)} phases" if len(rates) > 1 else "", rates[0])]
    return [(f", phase {place}", rate) for place, rate in enumerate(rates, 1)]


def _control(netlist: Netlist, station: Station) -> str:
    return "" if station.control == 1 else rf" \cdot {signal(station.control, netlist, factor=True)}"


def _drawn(netlist: Netlist) -> Iterator[str]:
    def flow(mover: int) -> str:
        valve = netlist.valves[mover - len(netlist.movers)]
        return rf"{signal(valve.rate, netlist, factor=True)} \cdot {text(netlist.stores[valve.inputs[0].store].name)}"

    for index, store in enumerate(netlist.stores):
        if store.holds is Holds.LEVEL:
            terms = [f"+ {flow(mover)}" for mover, _ in netlist.givers[index]]
            terms += [f"- {flow(mover)}" for mover, _ in netlist.takers[index]]
            rows = [" ".join(terms[start : start + _MOST_TERMS]) for start in range(0, len(terms), _MOST_TERMS)]
            yield rf"\frac{{d\,{text(store.name)}}}{{dt}} = {rows[0].removeprefix('+ ')}"
            yield from (rf"\qquad {row}" for row in rows[1:])
