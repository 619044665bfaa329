"""A shop's parts, places, machines and jobs. Each is an object of its own."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

from solver.netlist.primitives import Carrier, Holds, Station, Terminal
from tests.solver.devs.reference.values import chances, exact, time_of

PLENTY = 60  # Stands for an unlimited supply or demand.


@dataclass(eq=False)
class Part:
    kind: int  # Its class.
    product: int
    entered: object = None
    due: object = math.inf
    giver: object = None
    task: object = None
    job: object = None
    way: object = None
    since: object = 0
    turn: int = 0
    gives_up: object = math.inf
    share_left: object = None  # If it was interrupted.
    position: object = 0


class Place:
    def __init__(self, store, seed):
        self.store, self.queue, self.held = store, [], 0
        self.count = int(store.initial) if store.holds is Holds.CARDS else 0  # Free cards, or all that has left.
        self.offers = []  # A finished part, or a source once for all its arrivals.
        self.order = chances(seed, store, "order")
        self.luck, self.meters = next(self.order), Counter()

    @property
    def level(self):
        return len(self.queue) + self.held + self.count

    @property
    def offered(self):
        return [part for offer in self.offers for part in ([offer] if isinstance(offer, Part) else offer.backlog[self])]

    @property
    def within_reach(self):
        return self.queue + ([] if self.store.holds is Holds.WIP else self.offered)


@dataclass(eq=False)
class Job:
    actor: object
    machine: object
    turn: int
    parts: list = field(default_factory=list)
    phases: list = field(default_factory=list)  # Each that is still to do, as [name, work left].
    task: object = None
    units: int = 0
    working: bool = False
    asked: object = 0
    served: int = 0
    stays: object = None  # While its operators may stay on: whether it needs more.

    @property
    def phase(self):
        return self.phases[0][0] if self.phases else None


@dataclass(eq=False)
class Machine:
    clocks: list
    off: bool = True
    idle_since: object = 0
    family: object = None
    job: object = None
    repair: object = None
    failure: int = 0


class Actor:
    """A station, a terminal or a carrier."""

    def __init__(self, number, mover, places, seed):
        self.number, self.mover, self.meters = number, mover, Counter()
        self.is_station, self.is_terminal = isinstance(mover, Station), isinstance(mover, Terminal)
        self.is_belt = isinstance(mover, Carrier) and mover.is_conveyor
        self.inputs = [(places[store], int(amount)) for store, amount in mover.inputs]
        self.tasks = {task.part: task for task in mover.tasks}
        self.streams = {purpose: chances(seed, mover, purpose) for purpose in ("routes", "yield", "products")}
        self.failures, self.batch = getattr(mover, "failures", ()), getattr(mover, "batch", None)
        self.singly = any(kind.each for kind in self.failures)
        self.machines = [Machine(self.new_clocks() if self.singly else []) for _ in range(getattr(mover, "k", 0))]
        self.whole = Machine([] if self.singly else self.new_clocks())
        self.idle, self.jobs, self.asking, self.turns = [], [], [], Counter()
        self.staff, self.speed, self.control, self.since = 0, 1, 1, 0
        self.belt, self.at_exit, self.open = [], None, False
        self.backlog, self.orders, self.arrivals, self.gap = defaultdict(list), [], 0, 1
        self.enter_mode(0)

    def new_clocks(self):
        return [time_of(kind.between) for kind in self.failures]

    def enter_mode(self, number):
        self.mode = self.mover.modes[number] if self.is_station else None
        self.clock = time_of(self.mode.switches[0].after) if self.mode and self.mode.switches else math.inf

    @property
    def can_work(self):
        return not self.is_station or self.speed > 0

    @property
    def parts(self):
        return self.belt + [part for job in self.jobs for part in job.parts]

    @property
    def places_free(self):
        if self.is_terminal:
            return len(self.orders)
        return len(self.idle) if self.is_station else int(self.open) if self.is_belt else math.inf

    @property
    def wear(self):
        """The share of its machines that load, run or unload."""
        busy = sum(job.working and job.phase != "setup" for job in self.jobs)
        return exact(busy) / self.mover.k if self.can_work else 0

    def crew(self, phase):
        needs = Counter()
        for need in self.mover.needs:
            needs[need.pool] += need.quantity * (phase in need.phases)
        return +needs

    def setup(self, machine, task, family):
        if not self.is_station or task is None:
            return 0
        for old, new, time in self.mover.changeovers:
            if (old, new) == (machine.family, family):
                return time_of(time)
        return 0 if machine.family in (None, family) else time_of(task.setup)

    def phases(self, machine, task, family, share=None):
        run = time_of(task.time) + exact(getattr(self.mover, "transfer", 0))
        times = {"setup": self.setup(machine, task, family), "load": time_of(task.load)}
        times |= {"run": run if share is None else run * share, "unload": time_of(task.unload)}
        return [[name, time] for name, time in times.items() if time or name == "run"]


def copies(part, count):
    return [replace(part) for _ in range(count)]
