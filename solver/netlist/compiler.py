"""The netlist compiler: a diagram in; a netlist, or every problem at once, out."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from palette.block_type import Role
from palette.blocks.atomic import ATOMIC
from palette.catalog import BLOCK_TYPES, UNKNOWN
from palette.settings import AUTO, ENGINES
from palette.values.arrivals import MAX_GROUP
from palette.values.devs_graph import read_graph
from palette.values.errors import BadValue, named, record, shown, suggest
from palette.values.products import with_products
from palette.values.signals import LARGEST, Scope, Signal, peak, read_number, read_signal
from solver.diagram.model import Block, Diagram
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath, InputError, Problem
from solver.netlist.endless import endless_flows
from solver.netlist.flatten import PASSAGES, Connection, connections
from solver.netlist.lowering.build import Lowering
from solver.netlist.lowering.routes import Routes, find_itineraries
from solver.netlist.lowering.ties import MOVER_ROLES, STORE_ROLES, Checked, Ties
from solver.netlist.measures import read_measures, scenario_problems
from solver.netlist.primitives import Atomic, Carrier, End, InputEvent, Netlist, Station, Terminal, Valve
from solver.netlist.reading import read_all_products, read_parameters, read_settings, read_values
from solver.netlist.shop_checks import shop_problems
from solver.netlist.warnings import warnings

_SHOP_TYPES = {key for key, kind in BLOCK_TYPES.items() if kind.role in (Role.CARRIER, Role.OPERATORS)}
_SHOP_KEYS = {parameter.key for kind in BLOCK_TYPES.values() for parameter in kind.parameters if parameter.section}
_LEFT_OUT_IF_LOOSE = (*MOVER_ROLES, Role.LEVEL, Role.OPERATORS)  # Any other store stays, as a formula may read it.


@dataclass(frozen=True)
class Compilation:
    """``netlist`` is None if any problem is more than a warning."""

    netlist: Netlist | None
    problems: tuple[Problem, ...]


def compile_diagram(diagram: Diagram) -> Netlist:
    """Return the netlist, or raise ``InputError`` with every error."""
    compilation = check(diagram)
    if compilation.netlist is None:
        raise InputError(*(problem for problem in compilation.problems if not problem.warning))
    return compilation.netlist


def check(diagram: Diagram) -> Compilation:
    problems: list[Problem] = []
    try:
        netlist = _compile(diagram, problems)
    except InputError as error:
        netlist = None
        problems.extend(error.problems)
    return Compilation(netlist, tuple(sorted(problems, key=lambda problem: problem.warning)))


def engine_of(diagram: Diagram) -> str:
    """Return the engine that the diagram names, or else the format's default, even while it has errors."""
    chosen = str(diagram.run.get("engine", "")).strip().casefold()
    if chosen in (AUTO, *ENGINES):
        return chosen
    blocks = [block for _, block in diagram.sheet.walk()]
    types = {block.type for block in blocks}
    if ATOMIC.key in types:
        return "devs"
    has_shop_keys = any(not _SHOP_KEYS.isdisjoint(block.values) for block in blocks)
    return AUTO if diagram.products or types & _SHOP_TYPES or has_shop_keys else "ode"


def scope_of(diagram: Diagram, path: BlockPath = ()) -> Scope:
    """Return the names that a block's values can use, to check one value as it is typed."""
    blocks = dict(diagram.sheet.walk())
    stores = [store for store, block in blocks.items() if block.role in STORE_ROLES]
    return _Scopes(with_products(Scope(read_parameters(diagram, [])), diagram.products), stores).of(
        path, blocks.get(path)
    )


class _Scopes:
    """Makes each block's scope. ``stores`` are in the netlist's order."""

    def __init__(self, shared: Scope, stores: list[BlockPath]) -> None:
        self.shared = shared
        self.index = {path: number for number, path in enumerate(stores)}
        self.names = Names(stores)
        self.level_names = tuple(map(self.names.shortest, stores))

    def of(self, path: BlockPath, block: Block | None) -> Scope:
        def level(name: str) -> int | None:
            return self.index.get(self.names.find(name, path[:-1]) or ())

        scope = replace(self.shared, level=level, level_names=self.level_names)
        if block is None or (k := block.kind.parameter("k")) is None:
            return scope
        try:
            return replace(scope, machines=int(peak(k.read(block.values.get("k"), scope))))
        except BadValue:
            return scope


def _compile(diagram: Diagram, problems: list[Problem]) -> Netlist | None:
    def sound() -> bool:
        return all(problem.warning for problem in problems)

    blocks = dict(diagram.sheet.walk())
    scope = with_products(Scope(read_parameters(diagram, problems)), diagram.products)
    products = read_all_products(diagram, scope, problems)
    itineraries = find_itineraries(products, blocks, problems)
    wiring = connections(diagram, scope, problems)
    joined = {pin.path for connection in wiring for pin in (connection.source, connection.target)}
    if any(product.route for product in products):
        joined |= {path for steps, between in itineraries for path in (*steps, between) if path}
        joined |= {path for path, block in blocks.items() if block.role is Role.SOURCE}
    active = [path for path, block in blocks.items() if block.role in (*STORE_ROLES, *_LEFT_OUT_IF_LOOSE, Role.ATOMIC)]
    names = Names(active)
    _check_places(blocks, active, joined, problems)

    kept = [path for path in active if path in joined or blocks[path].role not in _LEFT_OUT_IF_LOOSE]
    ranked = sorted(kept, key=names.shortest)
    scopes = _Scopes(scope, [path for path in ranked if blocks[path].role in STORE_ROLES])
    values = {path: _read_block(path, block, scopes.of(path, block), problems) for path, block in blocks.items()}
    left_out = set(active) - set(kept)
    problems[:] = [replace(problem, warning=True) if problem.block in left_out else problem for problem in problems]
    conditions = _read_conditions(wiring, scopes, problems)
    settings = read_settings(diagram, scope, engine_of(diagram), problems)
    measures = read_measures(diagram, problems)
    problems += scenario_problems(diagram)
    if settings is None or not sound():
        return None

    problems += warnings(diagram, {path: values[path] for path in kept}, products, wiring)
    ties = Ties([Checked(path, names.shortest(path), blocks[path], values[path]) for path in ranked], wiring, problems)
    routes = Routes(products, itineraries, ties)
    if not sound():
        return None
    lowered = Lowering(ties, routes, conditions)
    terminals = [mover for mover in lowered.movers if isinstance(mover, Terminal)]
    netlist = Netlist(
        stores=tuple(lowered.stores),
        stations=tuple(mover for mover in lowered.movers if isinstance(mover, Station)),
        sources=tuple(terminal for terminal in terminals if not terminal.inputs),
        demands=tuple(terminal for terminal in terminals if terminal.inputs),
        valves=tuple(mover for mover in lowered.movers if isinstance(mover, Valve)),
        carriers=tuple(mover for mover in lowered.movers if isinstance(mover, Carrier)),
        pools=lowered.pools,
        products=products,
        classes=lowered.classes,
        atomics=tuple(ties.atomics),
        couplings=tuple(ties.couplings),
        events=_read_events(diagram, scope, ties.atomics, problems),
        settings=settings,
        time_unit=diagram.time_unit,
        order=tuple("/".join(path) for path in kept),
        wire_flows={wire: tuple(terms) for wire, terms in ties.wire_flows.items()},
        warnings=(),
        measures=measures,
        assumptions=tuple(str(entry["text"]) for entry in diagram.assumptions if entry.get("text")),
    )
    if sound():
        problems.extend((*endless_flows(netlist), *shop_problems(netlist)))
    return replace(netlist, warnings=tuple(problems)) if sound() else None


def _read_conditions(wiring: list[Connection], scopes: _Scopes, problems: list[Problem]) -> dict[int, Signal]:
    """Return the ``when`` of each connection that has one, by its ``id``."""
    conditions = {}
    for connection in wiring:
        try:
            if len(connection.conditions) > 1:
                raise BadValue("give it on only one side of a subsystem's port.")
            for raw, (sheet, _) in connection.conditions:
                conditions[id(connection)] = read_signal(raw, scopes.of((*sheet, ""), None))
        except BadValue as error:
            problems.append(connection.problem(f"when: {error}"))
    return conditions


def _check_places(
    blocks: Mapping[BlockPath, Block], active: list[BlockPath], wired: set[BlockPath], problems: list[Problem]
) -> None:
    full_names = Counter("/".join(path) for path in active)
    for path in active:
        if full_names["/".join(path)] > 1:
            problems.append(Problem("a block in a subsystem has the same full name as another block.", path))
        if path not in wired and blocks[path].role is not Role.ATOMIC:
            problems.append(Problem("it is not wired to anything, so it takes no part in a run.", path, warning=True))
    for path, block in blocks.items():
        if block.role in PASSAGES and len(path) == 1:
            problems.append(Problem(f"an {block.type} only has a use inside a subsystem.", path, warning=True))


def _read_block(path: BlockPath, block: Block, scope: Scope, problems: list[Problem]) -> dict[str, Any]:
    if block.kind is UNKNOWN:
        problems.append(Problem(f"{shown(block.type)} is not a type of block.{suggest(block.type, BLOCK_TYPES)}", path))
        return {}
    values, complaints = read_values(block.kind.parameters, block.values, scope)
    if block.role is Role.ATOMIC and not complaints:
        try:
            values["graph"] = read_graph({**block.values, "confluent": values["confluent"]}, scope)
        except BadValue as error:
            problems.append(Problem(str(error), path))
    for key, message in (complaints or _conflicts(values)).items():
        problems.append(Problem(message, path, key))
    return values


def _conflicts(values: Mapping[str, Any]) -> dict[str, str]:
    """Find the values that are each good alone, but not together."""
    if "interarrival" in values:
        between = values["interarrival"]
        if values.get("orders"):
            keys = ("rate", "interarrival", "mix", "sequence", "group", "limit")
            return {key: "an order list says what comes and when, so leave this out." for key in keys if values[key]}
        if values["mix"] and values["sequence"]:
            return {"sequence": 'give a "mix" or a "sequence", not both.'}
        if values["group"] and not 0.5 <= values["group"].mean <= MAX_GROUP:
            return {"group": f"must be from 1 to {MAX_GROUP:,} parts."}
        if (values["rate"] is None) == (between is None):
            return {"rate": 'give either a "rate" or an "interarrival" time.'}
        if between is not None and between.mean < 1 / LARGEST:
            return {"interarrival": 'must be more than 0. For an endless supply, set the rate to "unlimited".'}
        if between is not None and values["arrivals"] == "poisson" and between.family != "exponential":
            return {
                "arrivals": '"poisson" goes with a rate. With "interarrival", the distribution says how parts come.'
            }
    if values.get("failures") and values.get("modes"):
        return {"modes": 'give "failures" or "modes", not both.'}
    if "initial" in values and "capacity" in values and values["initial"] > values["capacity"]:
        return {"initial": f"{values['initial']:g} is more than the capacity, {values['capacity']:g}."}
    return {}


def _read_events(
    diagram: Diagram, scope: Scope, atomics: list[Atomic], problems: list[Problem]
) -> tuple[InputEvent, ...]:
    names = Names(atomic.path for atomic in atomics)
    index = {atomic.path: number for number, atomic in enumerate(atomics)}
    events = []
    for number, raw in enumerate(diagram.events, 1):
        try:
            record(raw, ("time", "block", "port"), ("value",))
            name, port = named(raw["block"]), named(raw["port"])
            if (path := names.find(name)) is None:
                raise BadValue(f"there is no atomic model {shown(name)}.{suggest(name, (a.name for a in atomics))}")
            if port not in (inputs := atomics[index[path]].graph.inputs):
                raise BadValue(f"{name} has no input {shown(port)}.{suggest(port, inputs)}")
            value = read_number(raw.get("value", 1), scope, low=-LARGEST)
            events.append(InputEvent(read_number(raw["time"], scope), End("atomics", index[path], port), value))
        except BadValue as error:
            problems.append(Problem(f"event {number}: {error}", key="events"))
    return tuple(sorted(events, key=lambda event: event.time))
