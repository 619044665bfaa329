"""The equations of the flows: stations, delays, sources, demands and rates, and the limits that operators set."""

import math
from collections.abc import Iterator

from solver.export.equations.notation import (
    Statement,
    bracketed,
    class_wip,
    of,
    of_task,
    rate_of,
    summed,
    times,
    wip_of,
    words,
)
from solver.netlist.primitives import Carrier, Holds, Netlist, Station, Terminal, Valve
from solver.netlist.typeset import number, signal, text
from solver.ode.arrivals import group_size, product_shares
from solver.ode.currents import carrier_room, lanes_for, stages
from solver.ode.cycles import Cycle, batch_size, cycles, effort, is_redrawn, places

_MOST_ORDERS = 7
_AT_MOST = r"\le"


def mover_equations(netlist: Netlist, index: int) -> Iterator[Statement]:
    mover = netlist.movers[index]
    if isinstance(mover, Station):
        yield from _station(netlist, index, mover)
    elif isinstance(mover, Carrier):
        yield from _carrier(netlist, index, mover)
    elif isinstance(mover, Terminal):
        yield from _terminal(netlist, index, mover)
    elif isinstance(mover, Valve):
        level = wip_of(netlist, mover.inputs[0].store)
        yield Statement(rf"{of('i', mover)} = {signal(mover.rate, netlist, factor=True)} \cdot {level}")


def _total(symbol: str, netlist: Netlist, index: int) -> Iterator[Statement]:
    mover = netlist.movers[index]
    if len(mover.tasks) > 1:
        yield from summed(
            f"{of(symbol, mover)} =", [of_task(symbol, netlist, index, task.part) for task in mover.tasks]
        )


def _terminal(netlist: Netlist, index: int, terminal: Terminal) -> Iterator[Statement]:
    is_demand, size = not terminal.outputs, group_size(terminal)
    if terminal.rate == math.inf:
        yield words("It takes all that comes." if is_demand else "It fills whatever room there is.")
    elif terminal.orders:
        for task in terminal.tasks:
            own = [order for order in terminal.orders if order.product == task.part]
            terms = [times(order.quantity, rf"\delta(t - {number(order.time)})") for order in own[:_MOST_ORDERS]]
            terms += [r"\ldots"] * (len(own) > _MOST_ORDERS)
            yield from summed(f"{of_task('i', netlist, index, task.part)} =", terms)
    else:
        group = "" if size == 1 else rf"{number(size)} \cdot "
        yield Statement(f"{of('i', terminal)} = {group}{signal(terminal.rate, netlist, factor=bool(group))}")
    is_limited = is_demand or any(netlist.stores[store].capacity < math.inf for store, _ in terminal.outputs)
    if is_limited and terminal.rate != math.inf:
        rest = "waits, and is made up as soon as it can be" if terminal.waits else "is lost"
        yield words(f"Less while its store is {'empty' if is_demand else 'full'}. The rest {rest}.")
    if is_demand:
        yield from _total("i", netlist, index)
        if shares := product_shares(terminal):
            asked = ", ".join(f"{share:.1%} {netlist.products[product].name}" for product, share in shares.items())
            yield words(f"Its orders are {asked}.")
    if terminal.limit < math.inf:
        yield words(f"It stops when {terminal.limit * size:g} parts have arrived.")


def _station(netlist: Netlist, index: int, station: Station) -> Iterator[Statement]:
    flow, held, modes = of("i", station), of("n", station), station.modes
    lanes = [lanes_for(netlist, store, index) for store, _ in station.inputs]
    shared = len(lanes[station.lead]) > 1 or any(len(lane.takers) > 1 for own in lanes for lane in own)
    count = times(batch_size(station), of("k", station)) if station.staffing else str(places(station))
    supplies = [
        _supply(netlist, index, store) + ("" if each == 1 else f" / {number(each)}")
        for store, each in station.inputs
        if not netlist.stores[store].hidden or netlist.stores[store].capacity
    ]
    at_work = r"\min\left(" + r",\ ".join([*supplies, count]) + r"\right)" if supplies else count
    occupancy = f"{held} {'=' if len(supplies) == len(station.inputs) else _AT_MOST} {at_work}"
    factors = [of("u", station)] * bool(station.needs)
    factors += [] if station.control == 1 else [signal(station.control, netlist, factor=True)]
    factors += [of("s", station)] if len(modes) > 1 else [number(modes[0].speed)] * (modes[0].speed != 1)

    def rate(parts: str, cycle: Cycle) -> str:
        return r" \cdot ".join([*factors, rf"\frac{{{parts}}}{{{_time(netlist, index, cycle)}}}"])

    own = cycles(netlist, index)
    if not station.tasks:
        yield Statement(f"{flow} = 0")
        yield words("No part can reach it.")
    elif not station.cycle:
        yield words("It takes no time: while it runs, it passes all that it can get and hand on.")
    elif len(own) > 1:
        for cycle in own:
            flow_of, held_of = (of_task(symbol, netlist, index, cycle.task.part) for symbol in "in")
            yield Statement(f"{flow_of} = {rate(held_of, cycle)}{_share(netlist, index, cycle.task.part)}")
        yield from () if shared else [Statement(occupancy)]
        yield from _total("i", netlist, index)
    elif shared or any(netlist.stores[store].holds is not Holds.WIP for store, _ in station.inputs):
        yield Statement(f"{flow} = {rate(held, own[0])}" + ("" if shared else rf", \quad {occupancy}"))
    else:
        yield Statement(f"{flow} = {rate(at_work, own[0])}")
    if shared:
        yield Statement(rf"{rate_of(held)} = {of('a', station)} - {flow}, \quad {held} \le {count}")
        yield words("a is its share of the parts that come. It takes them at once while it has a free machine.")
    yield from _remarks(netlist, index, station)


def _supply(netlist: Netlist, index: int, store: int) -> str:
    """Return the WIP of a store that a station can take."""
    parts = [part for lane in lanes_for(netlist, store, index) for part in lane.parts]
    if len(parts) >= len(netlist.stores[store].parts):
        return wip_of(netlist, store)
    return bracketed([class_wip(netlist, store, part) for part in parts] or ["0"])


def _share(netlist: Netlist, index: int, part: int) -> str:
    """Return how many of a station's parts are of a class, if their WIP decides that, to follow its flow."""
    station = netlist.stations[index]
    store, held = station.inputs[station.lead].store, of("n", station)
    lane, *others = lanes_for(netlist, store, index)
    if others or (netlist.stores[store].hidden and not netlist.stores[store].capacity):
        return ""
    left, wip = rf", \quad {of_task('n', netlist, index, part)} =", class_wip(netlist, store, part)
    if len(lane.takers) > 1 and len(lane.ranks) > 1:
        return ""
    if len(lane.ranks) == 1:
        return rf"{left} {held}\,\frac{{{wip}}}{{{_supply(netlist, index, store)}}}"
    rank = next(rank for rank, parts in enumerate(lane.ranks) if part in parts)
    free = " - ".join([held, *(of_task("n", netlist, index, each) for above in lane.ranks[:rank] for each in above)])
    if len(lane.ranks[rank]) == 1:
        return rf"{left} \min\left({wip},\ {free}\right)"
    peers = " + ".join(class_wip(netlist, store, each) for each in lane.ranks[rank])
    return rf"{left} {wip} \min\left(1,\ \frac{{{free}}}{{{peers}}}\right)"


def _time(netlist: Netlist, index: int, cycle: Cycle) -> str:
    """Return a cycle as the sum of its phases."""
    station, task = netlist.stations[index], cycle.task
    load, unload = (phase.mean if phase else 0.0 for phase in (task.load, task.unload))
    run = of("te", station) if is_redrawn(netlist, index) else number(task.time.mean)
    before, after = (
        [number(time) for time in phases if time]
        for phases in ((cycle.setup, load), (station.transfer, unload, cycle.repair))
    )
    return " + ".join([*before, run, *after]) if task.work + station.transfer else number(cycle.time)


def _remarks(netlist: Netlist, index: int, station: Station) -> Iterator[Statement]:
    own = cycles(netlist, index)
    phases = {
        "mean set-up": any(cycle.setup for cycle in own),
        "load": any(task.load for task in station.tasks),
        "run": True,
        "transfer": station.transfer,
        "unload": any(task.unload for task in station.tasks),
        "mean repairs": any(cycle.repair for cycle in own),
    }
    if {phase for phase, used in phases.items() if used} - {"run", "transfer"}:
        yield words(f"A cycle is {' + '.join(phase for phase, used in phases.items() if used)}.")
    if station.staffing:
        yield Statement(f"{of('k', station)} = {signal(station.staffing, netlist)}")
        yield words("When k falls, n follows as the work in hand is finished.")
    if station.batch:
        yield words(f"Each machine has {station.batch.most} places, for a batch.")
    if is_redrawn(netlist, index):
        period, cv = netlist.settings.redraw or station.te.mean, station.te.cv / math.sqrt(station.k)
        yield words(
            f"te is redrawn every {period:.4g} {netlist.time_unit}, so that 1/te has a mean of "
            f"{1 / station.te.mean:.4g} and a cv of {cv:.3g}."
        )
    if len(station.modes) > 1:
        yield words(f"s is its speed: {', '.join(f'{mode.speed:g} when {mode.name}' for mode in station.modes)}.")


def _carrier(netlist: Netlist, index: int, carrier: Carrier) -> Iterator[Statement]:
    staffed, lengths = rf"{of('u', carrier)} \cdot " * bool(carrier.needs), set()
    for task in carrier.tasks:
        taken, flow, held = (of_task(symbol, netlist, index, task.part) for symbol in "ain")
        lengths.add(count := stages(task, netlist))
        time = number(task.time.mean)
        passed = rf"{staffed}\frac{{{held}}}{{{time}}}" if count else taken
        if count > 1:
            passed = rf"{staffed}{text('delay')}_{{{count}}}\left({taken},\ {time}\right)"
        yield Statement(rf"{rate_of(held)} = {taken} - {flow}, \quad {flow} = {passed}")
    yield from summed(f"{text(carrier.name)} =", [of_task("n", netlist, index, task.part) for task in carrier.tasks])
    if max(lengths, default=0) > 1:
        chain = rf"{text('delay')}_N(a, T) = x_N, \quad \frac{{T}}{{N}}\,{rate_of('x_j')} = x_{{j-1}} - x_j"
        yield Statement(rf"{chain}, \quad x_0 = a")
    if (room := carrier_room(carrier, netlist)) < math.inf:
        yield Statement(rf"{text(carrier.name)} \le {number(room)}")
    if carrier.is_conveyor and carrier.tasks and carrier.tasks[0].time.mean:
        yield words(f"At most {room / carrier.tasks[0].time.mean:.4g} a {netlist.time_unit} go in, or come out.")
    yield words("a is what it takes in: all that comes" + (", while it has room." if room < math.inf else "."))


def pool_equations(netlist: Netlist, pool: int) -> Iterator[Statement]:
    terms = []
    for index, mover in enumerate(netlist.movers):
        for need in (need for need in mover.needs if need.pool == pool):
            if isinstance(mover, Station):
                shares = [(effort(mover, c, need) / c.time, c.task.part) for c in cycles(netlist, index) if c.time]
            else:
                shares = [(need.quantity * ("run" in need.phases), task.part) for task in mover.tasks]
            if len({share for share, _ in shares}) == 1:
                held = [(shares[0][0], of("n", mover))]
            else:
                held = [(share, of_task("n", netlist, index, part)) for share, part in shares]
            terms += [times(share, rf"{of('u', mover)}\,{parts}") for share, parts in held if share]
    count = signal(netlist.pools[pool].count, netlist)
    yield from summed(f"{text(netlist.pools[pool].name)} =", terms, tail=rf" \le {count}")
    yield words("Only machines that are up, on and not blocked count. u is 1, or less where that keeps to this limit.")
