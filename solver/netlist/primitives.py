"""What engines are given: stores that hold material, and movers that carry it between them.

No mover touches another: the compiler puts a store of capacity 0 between. Cards and grounds are stores too.
Every list is in an order that comes from the names, so the order in the file and the nesting change nothing.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, TypeVar, cast

from palette.values.arrivals import Order
from palette.values.cycle import Batch, Changeover
from palette.values.devs_graph import Graph
from palette.values.distributions import NO_TIME, Duration
from palette.values.formula import Node
from palette.values.modes import Failure, Mode
from palette.values.products import Product
from palette.values.signals import Signal, Table
from solver.diagram.problems import BlockPath, Problem, WireRef
from solver.netlist.figure_names import FigureName
from solver.netlist.tasks import Need, PartClass, Routing, Rule, Task, Way

_Derived = TypeVar("_Derived")


@dataclass(frozen=True)
class Primitive:
    """``path`` is the block that this came from, and ``stream`` the name that seeds its random numbers."""

    name: str
    path: BlockPath
    stream: str

    def problem(self, message: str) -> Problem:
        return Problem(message, self.path)


class Holds(Enum):
    WAITING = auto()  # A buffer: only the parts that wait.
    WIP = auto()  # A capacitor: those too that are on the machines it feeds. The capacity covers both.
    CARDS = auto()  # Free cards.
    EXITS = auto()  # A ground: all that has left. It is never full, and nothing takes from it.
    LEVEL = auto()  # A level of a network drawn by hand.


class Link(NamedTuple):
    """A mover's tie to a store: a quantity taken, a share given, or a number of cards returned."""

    store: int
    amount: float


@dataclass(frozen=True)
class Store(Primitive):
    """A place. A ``hidden`` one was added by the compiler, and has the path of the block that it serves.

    ``initial`` may be above ``capacity`` after a change during a run; the store then takes nothing in.
    ``parts`` are the classes that can be here. ``discipline`` has only the rules that can tell them apart; the last
    tie goes to the first come. Three tuples have an entry for each product, or are empty: ``entering`` is the class
    of an initial part or of one from an atomic model (by default the product itself), ``patience`` is None for a
    product that never gives up, and ``gave_up`` is None for one that then leaves the line. ``cards_on_loss`` come
    back for a part that gives up and leaves their loop.
    """

    holds: Holds
    capacity: float
    initial: float
    hidden: bool = False
    _: KW_ONLY
    scrap: bool = False
    parts: tuple[int, ...] = (0,)
    entering: tuple[int, ...] = ()
    discipline: tuple[Rule, ...] = ()
    patience: tuple[Duration | None, ...] = ()
    target: float | None = None
    gave_up: tuple[Way | None, ...] = ()
    cards_on_loss: tuple[Link, ...] = ()


@dataclass(frozen=True)
class Mover(Primitive):
    """Takes from all its ``inputs`` at once, and gives to its ``outputs`` by shares that add up to 1.

    Cards that it needs are among its inputs. It gives back ``cards_on_start`` as it takes a part, and
    ``cards_on_finish`` as the part leaves it. No store appears twice in one tuple, and no amount is 0.

    Where there are several classes, or ways that are not picked by share, ``tasks`` say where parts go, and
    ``outputs`` only list the stores with rough shares. ``accepts`` has the classes that it takes from each input.
    The part from input number ``lead`` decides the task. It takes a part only while all of ``starts_when`` are true.
    """

    inputs: tuple[Link, ...]
    outputs: tuple[Link, ...]
    cards_on_start: tuple[Link, ...]
    cards_on_finish: tuple[Link, ...]
    _: KW_ONLY
    tasks: tuple[Task, ...] = ()
    accepts: tuple[frozenset[int], ...] = ()
    lead: int = 0
    routing: Routing = Routing.SHARE
    starts_when: tuple[Signal, ...] = ()
    needs: tuple[Need, ...] = ()


@dataclass(frozen=True)
class Station(Mover):
    """``k`` machines. It has at least one input, one output and one mode, and starts in the first mode.

    With ``staffing``, k is that table's greatest value. ``failures`` has only those that modes cannot express; there
    is then one mode. A scrapped part returns ``cards_on_loss`` as well as ``cards_on_finish``. A station that no part
    can reach has no tasks.
    """

    k: int
    transfer: float
    control: Signal
    modes: tuple[Mode, ...]
    _: KW_ONLY
    staffing: Table | None = None
    failures: tuple[Failure, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    batch: Batch | None = None
    preempt: bool = False
    makes: int = 1
    cards_on_loss: tuple[Link, ...] = ()

    @property
    def te(self) -> Duration:
        """The processing time of its first task, which on a plain line is its only one."""
        return self.tasks[0].time if self.tasks else NO_TIME

    @cached_property
    def cycle(self) -> float:
        """The mean time of one part on one machine at speed 1, without set-ups, for its longest task. It may be 0."""
        return max((task.work for task in self.tasks), default=0.0) + self.transfer


@dataclass(frozen=True)
class Carrier(Mover):
    """A delay, or with a finite ``capacity`` a conveyor, whose tasks all have one fixed time."""

    capacity: float
    accumulating: bool

    @property
    def is_conveyor(self) -> bool:
        return self.capacity < math.inf


@dataclass(frozen=True)
class Terminal(Mover):
    """A source (no inputs) or a demand (one input, no outputs).

    ``rate`` is infinite if unlimited. An arrival comes each time that the accumulated rate grows by a draw
    of ``gap``, whose mean is 1: a constant for even arrivals, exponential for Poisson ones, and for
    ``interarrival`` that duration over its mean. If it ``waits``, an arrival that cannot be served joins a
    backlog outside the line and later arrivals come as planned; otherwise it is lost.

    Each arrival is a ``group`` of one product, from ``mix`` (a probability for each product) or ``sequence``. With
    neither, a source brings the first product and a demand takes any. With ``orders``, the rate is 0.
    """

    rate: Signal
    gap: Duration
    waits: bool
    _: KW_ONLY
    mix: tuple[float, ...] = ()
    sequence: tuple[int, ...] = ()
    group: Duration | None = None
    limit: float = math.inf
    orders: tuple[Order, ...] = ()


@dataclass(frozen=True)
class Valve(Mover):
    """A rate between two levels: the flow is ``rate`` times the level of its one input."""

    rate: Signal


@dataclass(frozen=True)
class Pool(Primitive):
    """Operators. If they ``pause``, one who is due to leave does so in the middle of the work."""

    count: float | Table
    pauses: bool


@dataclass(frozen=True)
class Atomic(Primitive):
    graph: Graph


class End(NamedTuple):
    """One end of a coupling: an index into the netlist's ``atomics``, ``stores`` or ``movers``, and a port.

    A store's ports are "in" (a message adds a part), "out", "request" and "level". The "out" of a hidden
    ``EXITS`` store sends each part as it comes. A mover's only port is "gate".
    """

    among: str
    number: int
    port: str


class Coupling(NamedTuple):
    source: End
    target: End


class InputEvent(NamedTuple):
    time: float
    target: End
    value: float


@dataclass(frozen=True)
class Measure:
    """A formula, and what each name in it stands for. A table stands for its mean over the run."""

    name: str
    formula: Node
    meanings: Mapping[str, float | Table | FigureName]

    @property
    def figures(self) -> list[FigureName]:
        return [meaning for meaning in self.meanings.values() if isinstance(meaning, FigureName)]


@dataclass(frozen=True)
class Settings:
    """How to run: ``palette.settings.RUN`` says what each one means.

    With ``auto_replications``, ``replications`` is 1. With ``until_empty``, ``until`` is infinite as compiled.
    """

    engine: str
    until: float
    warmup: float
    seed: int
    replications: int
    steady: bool
    noise: bool
    redraw: float | None
    method: str
    time_limit: float
    auto_replications: bool = False
    until_empty: bool = False


@dataclass(frozen=True)
class Netlist:
    """A diagram, compiled. A ``Slot`` in a signal is an index into ``stores``.

    ``order`` lists the blocks' names as drawn. ``wire_flows`` gives the flow on each drawn wire as a sum of
    (index into ``movers``, factor). There is always at least one product, which may have no name.
    """

    stores: tuple[Store, ...]
    stations: tuple[Station, ...]
    sources: tuple[Terminal, ...]
    demands: tuple[Terminal, ...]
    valves: tuple[Valve, ...]
    atomics: tuple[Atomic, ...]
    couplings: tuple[Coupling, ...]
    events: tuple[InputEvent, ...]
    settings: Settings
    time_unit: str
    order: tuple[str, ...]
    wire_flows: Mapping[WireRef, tuple[tuple[int, float], ...]]
    warnings: tuple[Problem, ...]
    assumptions: tuple[str, ...] = ()
    carriers: tuple[Carrier, ...] = ()
    pools: tuple[Pool, ...] = ()
    products: tuple[Product, ...] = (Product(""),)
    classes: tuple[PartClass, ...] = (PartClass(0, 0),)
    measures: tuple[Measure, ...] = ()

    @cached_property
    def movers(self) -> tuple[Mover, ...]:
        """Stations, sources, demands, valves and carriers, in that order."""
        return (*self.stations, *self.sources, *self.demands, *self.valves, *self.carriers)

    @cached_property
    def store_index(self) -> Mapping[str, int]:
        return {store.name: index for index, store in enumerate(self.stores) if not store.hidden}

    @cached_property
    def mover_index(self) -> Mapping[str, int]:
        return {mover.name: index for index, mover in enumerate(self.movers)}

    @cached_property
    def takers(self) -> tuple[tuple[tuple[int, float], ...], ...]:
        """For each store, the movers that take from it, as (index, quantity)."""
        return self._by_store([mover.inputs for mover in self.movers])

    @cached_property
    def givers(self) -> tuple[tuple[tuple[int, float], ...], ...]:
        """For each store, the movers that give it material or cards, as (index, amount for each part)."""
        return self._by_store(
            [(*mover.outputs, *mover.cards_on_start, *mover.cards_on_finish) for mover in self.movers]
        )

    @cached_property
    def changes_products(self) -> bool:
        """Whether a part can become one of another product."""
        tasks = (task for mover in self.movers for task in mover.tasks)
        return any(
            self.classes[way.part].product != self.classes[task.part].product for task in tasks for way in task.ways
        )

    @cached_property
    def shape(self) -> object:
        """What a running engine cannot change: netlists of equal shape differ only in their values."""
        return (
            [(store.name, store.holds) for store in self.stores],
            [(m.name, m.inputs, [link.store for link in m.outputs], m.cards_on_start) for m in self.movers],
            [mover.cards_on_finish for mover in self.movers],
            [[[switch.to for switch in mode.switches] for mode in station.modes] for station in self.stations],
            [terminal.rate == math.inf for terminal in (*self.sources, *self.demands)],
            [(a.name, len(a.graph.variables), len(a.graph.states), len(a.graph.transitions)) for a in self.atomics],
            self.couplings,
            [(part.product, part.family, part.step, part.travelling) for part in self.classes],
            _ranks([part.priority for part in self.classes]),
            [product.due == math.inf for product in self.products],
            [pool.name for pool in self.pools],
            [_shop_shape(mover) for mover in self.movers],
            [(s.scrap, s.discipline, [time is None for time in s.patience], s.gave_up) for s in self.stores],
            self.settings,
        )

    def derived(self, work_out: "Callable[[Netlist], _Derived]") -> _Derived:
        """Return a function's value for this netlist, which is worked out once and must not be changed."""
        if work_out not in self._derived:
            self._derived[work_out] = work_out(self)
        return cast(_Derived, self._derived[work_out])

    @cached_property
    def _derived(self) -> dict[object, object]:
        return {}

    def machine_places(self, store: int) -> float:
        """Return the part of a store's capacity that stands for parts on machines: k for a capacitor, else 0."""
        if self.stores[store].holds is not Holds.WIP:
            return 0.0
        takers = ((self.movers[mover], quantity) for mover, quantity in self.takers[store])
        return sum(mover.k * quantity for mover, quantity in takers if isinstance(mover, Station))

    def _by_store(self, links: list[tuple[Link, ...]]) -> tuple[tuple[tuple[int, float], ...], ...]:
        found: list[list[tuple[int, float]]] = [[] for _ in self.stores]
        for mover, ties in enumerate(links):
            for store, amount in ties:
                found[store].append((mover, amount))
        return tuple(map(tuple, found))


def _ranks(values: list[float]) -> list[int]:
    places = {value: place for place, value in enumerate(sorted(set(values)))}
    return [places[value] for value in values]


def _shop_shape(mover: Mover) -> object:
    tasks = [
        (task.part, [(way.store, way.part, way.when is None) for way in task.exits], task.setup is None)
        for task in mover.tasks
    ]
    own: object = None
    if isinstance(mover, Station):
        kinds = [(kind.clock, kind.each) for kind in mover.failures]
        phases = [(task.load is None, task.unload is None) for task in mover.tasks]
        sizes = mover.batch is None, mover.makes == 1, all(task.good == 1 for task in mover.tasks)
        own = kinds, phases, sizes, mover.preempt, mover.staffing is None, not mover.changeovers
    elif isinstance(mover, Terminal):
        own = mover.orders, mover.sequence, not mover.mix, mover.group is None, mover.limit == math.inf
    elif isinstance(mover, Carrier):
        own = mover.capacity, mover.accumulating, mover.is_conveyor and [task.time for task in mover.tasks]
    needs = [(need.pool, need.quantity, need.phases) for need in mover.needs]
    return tasks, mover.accepts, mover.routing, len(mover.starts_when), needs, own


def whole(amount: float) -> float:
    """Round down to whole parts, but not a number that is whole but for the rounding of a formula."""
    return amount if amount == math.inf else float(math.floor(amount + 1e-9))
