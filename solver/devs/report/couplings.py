"""A network in words: its blocks as DEVS models, their ports, and the couplings between them.

This describes what the run means. Only the couplings of drawn models carry messages; the rest are direct calls.
"""

from collections.abc import Iterator
from typing import NamedTuple

from palette.values.cycle import PHASES
from palette.values.signals import levels_used, peak
from solver.devs import network as n
from solver.devs.network import Delivery, Network
from solver.devs.report.event_log import Port
from solver.diagram.problems import BlockPath
from solver.netlist.primitives import Carrier, Holds, Station, Terminal
from solver.netlist.tasks import Routing

_ROLES = {
    Holds.WAITING: "counts the parts that wait",
    Holds.WIP: "counts the parts that wait and those in work",
    Holds.CARDS: "holds the free cards",
    Holds.EXITS: "counts the parts that leave",
}


class Model(NamedTuple):
    """``path`` is the block that it was made for."""

    name: str
    kind: str
    role: str
    path: BlockPath


class Coupling(NamedTuple):
    source: str
    source_port: str
    target: str
    target_port: str
    carries: str


def models(network: Network) -> list[Model]:
    """List the atomic models, in the order in which their blocks were drawn."""
    netlist = network.netlist
    found = []
    for number, mover in enumerate(netlist.movers):
        if isinstance(mover, Station):
            found.append(Model(mover.name, "Station", _count(mover.k, "machine"), mover.path))
        elif isinstance(mover, Carrier):
            kind, role = ("Conveyor", "carries parts in order") if mover.is_conveyor else ("Delay", "holds any number")
            found.append(Model(mover.name, kind, role, mover.path))
        else:
            kind, role = ("Demand", "orders parts") if mover.inputs else ("Source", "offers parts")
            found.append(Model(mover.name, kind, role, mover.path))
        if network.has_controller(number):
            found.append(Model(_controller(mover.name), "Controller", "takes from all inputs at once", mover.path))
    for store in netlist.stores:
        role = "added for a direct wire" if store.hidden else _ROLES[store.holds]
        found.append(Model(store.name, "Buffer", role, store.path))
    found += [Model(p.name, "Operators", _count(peak(p.count), "operator"), p.path) for p in netlist.pools]
    found += [Model(a.name, "Drawn", _count(len(a.graph.states), "state"), a.path) for a in netlist.atomics]
    places = {name: place for place, name in enumerate(netlist.order)}
    return sorted(found, key=lambda model: places["/".join(model.path)])


def couplings(network: Network) -> list[Coupling]:
    """List the couplings that the kernel's links and routes stand for."""
    links = (coupling for number in range(len(network.netlist.movers)) for coupling in _of_mover(network, number))
    stores = network.netlist.stores
    give_ups = (
        Coupling(store.name, "gave up", stores[way.store].name, "in", "parts that give up")
        for store in stores
        for way in filter(None, store.gave_up)
    )
    return list(dict.fromkeys((*links, *give_ups, *_of_routes(network))))


def ports(network: Network) -> tuple[Port, ...]:
    """Name each port of the network, by its number."""
    netlist = network.netlist
    found: dict[int, Port] = {}
    products = tuple(product.name or "a part" for product in netlist.products)
    for number, mover in enumerate(network.movers):
        station = isinstance(mover, Station)
        kinds = tuple(kind.name for kind in getattr(mover, "failures", ()))
        own = {
            n.OUT: Port(mover.name, "out"),
            n.REQUEST: Port(mover.name, "done" if station else "request"),
            n.LOST: Port(mover.name, "lost"),
            n.MODE: Port(mover.name, "mode", tuple(mode.name for mode in getattr(mover, "modes", ()))),
            n.SPEED: Port(mover.name, "speed" if station else "rate"),
            n.TAKE: Port(_controller(mover.name), "take"),
            n.STARTS: Port(mover.name, "starts", products),
            n.SETS_UP: Port(mover.name, "sets up for", products),
            n.INTERRUPTS: Port(mover.name, "interrupts", products),
            n.SCRAPS: Port(mover.name, "scraps", products),
            n.FAILS: Port(mover.name, "fails", kinds),
            n.REPAIRED: Port(mover.name, "repaired", kinds),
        }
        found.update({n.MOVER_PORTS * number + offset: port for offset, port in own.items()})
    for number, store in enumerate(netlist.stores):
        found[network.store_port(number) + n.OUT] = Port(store.name, "out")
        found[network.store_port(number) + n.LEVEL] = Port(store.name, "level")
        found[network.store_port(number) + n.GAVE_UP] = Port(store.name, "gave up", products)
    for number, pool in enumerate(netlist.pools):
        found[network.pool_port(number)] = Port(pool.name, "at work")
    for number, atomic in enumerate(netlist.atomics):
        graph = atomic.graph
        named = (Port(atomic.name, name) for name in (*graph.outputs, *graph.inputs))
        found.update(enumerate(named, network.first_drawn_port[number]))
        found[network.state_port(number)] = Port(atomic.name, "state", tuple(state.name for state in graph.states))
    return tuple(found[number] for number in range(network.port_count))


def _of_mover(network: Network, number: int) -> Iterator[Coupling]:
    mover, stores = network.movers[number], network.netlist.stores
    name, station = mover.name, isinstance(mover, Station)
    asker = name, "done" if station else "request"
    if network.has_controller(number):
        yield Coupling(*asker, _controller(name), "request", "a machine is idle")
        asker = _controller(name), "take"
    for index, quantity in mover.inputs:
        store = stores[index]
        if network.has_controller(number):
            yield Coupling(store.name, "level", asker[0], "level", "how many can be taken")
        things = _count(quantity, "card" if store.holds is Holds.CARDS else "part")
        yield Coupling(*asker, store.name, "request", f"a request for {things}")
        yield Coupling(store.name, "out", name, "in", things)
        if station and store.holds is Holds.WIP:
            yield Coupling(name, "done", store.name, "left", "a part has left its machine")
    conditions_out = {way.when for task in mover.tasks for way in task.ways if way.when is not None}
    for index, share in mover.outputs:
        by_share = len(mover.tasks) < 2 and mover.routing is Routing.SHARE and not conditions_out
        carries = "parts" if share == 1 else f"{100 * share:.4g}% of parts" if by_share else "some of its parts"
        yield Coupling(name, "out", stores[index].name, "in", carries)
        yield Coupling(stores[index].name, "accepted", name, "accepted", "there was room for the part")
    for when, cards in (("is taken", mover.cards_on_start), ("leaves", mover.cards_on_finish)):
        for index, amount in cards:
            yield Coupling(name, "card", stores[index].name, "in", f"{_count(amount, 'card')} as a part {when}")
    for need in mover.needs:
        phases = ", ".join(phase for phase in PHASES if phase in need.phases)
        pool = network.netlist.pools[need.pool]
        yield Coupling(pool.name, "at work", name, "operators", f"{_count(need.quantity, 'operator')} for {phases}")
    for index in sorted(set().union(*map(levels_used, (*mover.starts_when, *conditions_out)))):
        yield Coupling(stores[index].name, "level", name, "when", "the level, for a condition")
    signal = mover.control if isinstance(mover, Station) else mover.rate if isinstance(mover, Terminal) else 1.0
    for index in sorted(levels_used(signal)):
        yield Coupling(stores[index].name, "level", name, "control" if station else "rate", "the level, for a formula")


def _of_routes(network: Network) -> Iterator[Coupling]:
    named = ports(network)
    driven = {network.input_port(event.target) for event in network.netlist.events}
    for route in network.routes:
        source = ("Input events", named[route.port].name) if route.port in driven else named[route.port][:2]
        if route.delivery is Delivery.GATE:
            yield Coupling(*source, network.movers[route.target].name, "gate", "a factor on its speed")
        elif route.delivery is Delivery.ARRIVAL:
            terminal = network.movers[route.target]
            port, carries = ("request", "a request for 1 part") if terminal.inputs else ("in", "parts")
            yield Coupling(*source, terminal.name, port, carries)
        else:
            atomic = network.netlist.atomics[route.target]
            carries = "parts" if route.delivery is Delivery.PART else "values"
            yield Coupling(*source, atomic.name, atomic.graph.inputs[route.input], carries)
    for tap in (network.movers[number] for number in network.ends):
        for index, _ in tap.cards_on_start:
            yield Coupling(tap.name, "card", network.netlist.stores[index].name, "in", "1 card as a part is taken")


def _controller(name: str) -> str:
    return f"{name} (controller)"


def _count(amount: float, thing: str) -> str:
    return f"{amount:,.12g} {thing}{'' if amount == 1 else 's'}"
