"""The ODE model as XMILE, the open format of system dynamics tools.

Those tools take fixed steps. So a full or empty store becomes a limit on what may move in one step, and
whatever the file only approximates is said in its opening comment and in the variable's own description.
"""

import math
import re
from graphlib import CycleError, TopologicalSorter
from xml.etree.ElementTree import Comment, Element, SubElement, indent, tostring

from palette.values.formula import COMPARISONS, Call, Node, Slot
from palette.values.signals import Signal, Table
from solver.diagram.problems import InputError
from solver.netlist.primitives import Holds, Mover, Netlist, Primitive, Station, Terminal, Valve

_RESERVED = (
    "abs and arccos arcsin arctan cos delay dt else exp final_time if inf init initial_time int ln log10 max min mod "
    "nan not or pi pulse ramp saveper self sin sqrt starttime std step stoptime tan then time time_step"
)
_STEP = "Step_length"  # The same as DT, which not every tool knows.
_SIGNS = {"==": "=", "!=": "<>"}
_STEPS_IN_A_CYCLE, _LEAST_STEPS, _MOST_STEPS = 100, 1000, 200_000


def xmile(netlist: Netlist) -> str:
    """Return the file's text. Raises ``InputError``, naming the block, for what XMILE cannot carry."""
    _refuse_what_cannot_be_carried(netlist)
    model = _Model(netlist)
    root = Element("xmile", version="1.0", xmlns="http://docs.oasis-open.org/xmile/ns/XMILE/v1.0")
    root.extend(Comment(f" {caveat} ") for caveat in model.caveats)
    header = SubElement(root, "header")
    SubElement(header, "vendor").text = "Wipscope"
    SubElement(header, "product", version="1").text = "Wipscope"
    specs = SubElement(root, "sim_specs", method="Euler", time_units=_printable(netlist.time_unit))
    for tag, value in (("start", 0.0), ("stop", netlist.settings.until), ("dt", _step(netlist))):
        SubElement(specs, tag).text = repr(value)
    SubElement(root, "model").append(model.variables)
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _refuse_what_cannot_be_carried(netlist: Netlist) -> None:
    faults: list[tuple[Primitive, str]] = [(atomic, "an atomic model") for atomic in netlist.atomics]
    faults += [(station, "failures or modes") for station in netlist.stations if len(station.modes) > 1]
    faults += [(station, "a machine that takes no time") for station in netlist.stations if not station.cycle]
    for store, takers in zip(netlist.stores, netlist.takers, strict=True):
        movers = [netlist.movers[taker] for taker, _ in takers]
        if len(movers) > 1 and any(isinstance(mover, Terminal) or len(mover.inputs) > 1 for mover in movers):
            faults.append((store, "a store that a demand, an assembly or a machine with cards shares with others"))
    if faults:
        raise InputError(*(owner.problem(f"an XMILE file cannot carry {what}.") for owner, what in faults))
    if not netlist.movers:
        raise InputError("there is nothing to export: no source, machine or rate is wired up.")


def _step(netlist: Netlist) -> float:
    """Return a step that is short beside the fastest machine or rate, and goes into the run a whole number of times."""
    until = netlist.settings.until
    rates = [_peak(station.control) * station.modes[0].speed / station.cycle for station in netlist.stations]
    for takers in netlist.takers:
        movers = (netlist.movers[taker] for taker, _ in takers)
        rates.append(sum(_peak(mover.rate) for mover in movers if isinstance(mover, Valve)))
    cycles = until * max(rates, default=0.0)
    steps = max(_LEAST_STEPS, min(_STEPS_IN_A_CYCLE * cycles, _MOST_STEPS), 2 * cycles)  # The last is for stability.
    return until / (_LEAST_STEPS * math.ceil(steps / _LEAST_STEPS))


def _peak(signal: Signal) -> float:
    """Return the most that a signal reaches. For a formula that is a guess: its largest number, or 1."""
    if isinstance(signal, Table):
        return max(signal.values)
    if isinstance(signal, Call):
        return 1.0 if signal.op in COMPARISONS else max(1.0, *map(_peak, signal.args))
    return signal if isinstance(signal, float) else 1.0


def _printable(words: str) -> str:
    """Quotes and backslashes give way to lookalikes, as PySD pastes descriptions into Python source."""
    return "".join(sign if sign.isprintable() else " " for sign in words).replace('"', "”").replace("\\", "∖")


class _Model:
    """A stock for each store, holding the parts on its machines too, and a flow for each mover and wire."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.variables = Element("variables")
        self.caveats: dict[str, None] = {}
        self._taken = {*_RESERVED.split(), _STEP.casefold()}
        self._needs: dict[str, set[str]] = {}
        self._owners: dict[str, Primitive] = {}
        self._levels = [self._name(store.name) for store in netlist.stores]
        self._flows = [self._name(mover.name) for mover in netlist.movers]
        self._held = [self._name(f"{station.name} in process") for station in netlist.stations]
        self._wanted = [self._name(f"{mover.name} wanted") for mover in netlist.movers]
        SubElement(SubElement(self.variables, "aux", name=_STEP), "eqn").text = repr(_step(netlist))
        self._stock_names: dict[int, str] = {}
        self._stocks = [self._add_store(index) for index in range(len(netlist.stores))]
        self._admitted = {index: self._admit(index) for index, s in enumerate(netlist.stores) if s.capacity < math.inf}
        for index, mover in enumerate(netlist.movers):
            self._add_mover(index, mover)
        try:
            TopologicalSorter(self._needs).prepare()
        except CycleError as error:
            message = "an XMILE file cannot carry a loop in which each level follows another at the same instant."
            raise InputError(self._owners[error.args[1][0]].problem(message)) from None

    def _name(self, wanted: str) -> str:
        """Return an identifier like the user's name, which no tool can take for an expression or for another."""
        stem = "_".join(re.findall(r"[^\W_]+", wanted.replace("→", "to"))) or "Block"
        name = stem = stem if stem[0].isalpha() else f"Block_{stem}"
        count = 1
        while name.casefold() in self._taken:
            name = f"{stem}_{(count := count + 1)}"
        self._taken.add(name.casefold())
        return name

    def _add(self, kind: str, name: str, equation: str, owner: Primitive, caveat: str = "") -> Element:
        element = SubElement(self.variables, kind, name=name)
        SubElement(element, "doc").text = _printable(f"{owner.name}: {caveat}" if caveat else owner.name)
        SubElement(element, "eqn").text = equation
        if caveat:
            self.caveats[caveat] = None
        if kind != "stock":
            self._needs[name], self._owners[name] = set(re.findall(r"\w+", equation)), owner
        return element

    def _machines(self, store: int) -> list[tuple[int, float]]:
        return [(taker, each) for taker, each in self.netlist.takers[store] if taker < len(self._held)]

    def _wip(self, store: int) -> str:
        """Cards that come back as a part is taken are ahead of the stock, which counts finished parts."""
        early = [
            f" + {count!r} * {self._held[giver]}"
            for giver, count in self.netlist.givers[store]
            if giver < len(self._held) and store in dict(self.netlist.movers[giver].cards_on_start)
        ]
        return f"({self._stock_names[store]}{''.join(early)})" if early else self._stock_names[store]

    def _add_store(self, index: int) -> Element:
        store, machines = self.netlist.stores[index], self._machines(index)
        derived = store.holds is Holds.CARDS or (store.holds is Holds.WAITING and bool(machines))
        self._stock_names[index] = self._name(f"{store.name} WIP") if derived else self._levels[index]
        if derived:
            held = "".join(f" - {each!r} * {self._held[taker]}" for taker, each in machines)
            self._add("aux", self._levels[index], self._wip(index) + held, store)
        return self._add("stock", self._stock_names[index], repr(store.initial), store)

    def _room(self, index: int) -> str:
        store = self.netlist.stores[index]
        slots = sum(each * self.netlist.stations[taker].k for taker, each in self._machines(index))
        most = store.capacity + (0 if store.holds is Holds.WIP else slots)
        return f"MAX(0, {most!r} - {self._stock_names[index]}) / {_STEP}"

    def _admit(self, index: int) -> str:
        """Add the share of its wanted inflow that a store has room for in one step."""
        store = self.netlist.stores[index]
        name = self._name(f"{store.name} admitted")
        wanted = " + ".join(f"{share!r} * {self._wanted[giver]}" for giver, share in self.netlist.givers[index])
        caveat = "A full store takes in only the room that one step has left, shared in proportion to what is offered."
        assembles = any(len(self.netlist.movers[taker].inputs) > 1 for taker, _ in self._machines(index))
        if assembles and store.holds is Holds.WAITING:
            caveat += " A buffer before a machine that waits for other parts or cards may hold that machine's load too."
        self._add("aux", name, f"MIN(1, {self._room(index)} / MAX({wanted or 0}, 1e-30))", store, caveat)
        return name

    def _add_mover(self, index: int, mover: Mover) -> None:
        flow, caveat = self._flows[index], ""
        if isinstance(mover, Station):
            wanted, caveat = self._work(index, mover)
        elif isinstance(mover, Valve):
            wanted = f"{self._signal(mover.rate, mover)} * {self._levels[mover.inputs[0].store]}"
        else:
            assert isinstance(mover, Terminal)
            wanted = self._arrivals(flow, mover)
            caveat = "Random arrivals flow evenly, at their mean rate." if mover.gap.cv else ""
        if limits := [self._admitted[store] for store, _ in mover.outputs if store in self._admitted]:
            self._add("aux", self._wanted[index], wanted, mover)
            wanted = f"{self._wanted[index]} * {_least(limits)}"
        self._add("flow", flow, wanted, mover, caveat)
        gives = (*mover.outputs, *mover.cards_on_start, *mover.cards_on_finish)
        for side, word, links in (("outflow", "from", mover.inputs), ("inflow", "to", gives)):
            for place, (store, amount) in enumerate(links):
                name = flow
                if place or amount != 1 or (side == "inflow" and store in dict(mover.inputs)):  # A flow has two ends.
                    name = self._name(f"{mover.name} {word} {self.netlist.stores[store].name}")
                    self._add("flow", name, f"{amount!r} * {flow}", mover)
                SubElement(self._stocks[store], side).text = name

    def _work(self, index: int, station: Station) -> tuple[str, str]:
        caveats, supplies = ["A random processing time is replaced by its mean."] * (station.te.cv > 0), []
        for store, _ in station.inputs:
            rivals = [(self.netlist.stations[taker], each) for taker, each in self._machines(store)]
            parts = sum(each * rival.k for rival, each in rivals) / station.k
            supplies.append(self._wip(store) + ("" if parts == 1 else f" / {parts!r}"))
            if len(rivals) > 1:
                caveats.append("Parallel machines share the WIP of their store in proportion to their numbers.")
        self._add("aux", self._held[index], _least([str(station.k), *supplies]), station)
        factors = [self._signal(station.control, station), repr(station.modes[0].speed), self._held[index]]
        return f"{' * '.join(factor for factor in factors if factor != '1.0')} / {station.cycle!r}", " ".join(caveats)

    def _arrivals(self, flow: str, terminal: Terminal) -> str:
        limits = []
        for store, each in terminal.inputs:  # A demand can have what is in stock, and what comes in this step.
            coming = "".join(f" + {share!r} * {self._flows[giver]}" for giver, share in self.netlist.givers[store])
            limits.append(f"MAX(0, {self._stock_names[store]} / {_STEP}{coming}) / {each!r}")
        if terminal.rate == math.inf:
            finite = [(store, share) for store, share in terminal.outputs if store in self._admitted]
            return _least(limits + [f"{self._room(store)} / {share!r}" for store, share in finite])
        rate = self._signal(terminal.rate, terminal)
        if terminal.waits:
            backlog, arrivals = self._name(f"{terminal.name} backlog"), self._name(f"{terminal.name} arrivals")
            self._add("flow", arrivals, rate, terminal)
            stock = self._add("stock", backlog, "0", terminal)
            SubElement(stock, "inflow").text = arrivals
            SubElement(stock, "outflow").text = served = self._name(f"{terminal.name} served")
            self._add("flow", served, flow, terminal)
            rate = f"({arrivals} + {backlog} / {_STEP})"
        return _least([rate, *limits])

    def _signal(self, signal: Signal, owner: Mover) -> str:
        if not isinstance(signal, Table):
            return repr(signal) if isinstance(signal, float) else f"MAX(0, {self._formula(signal)})"
        time = "TIME" if signal.repeat == math.inf else f"(TIME - {signal.repeat!r} * INT(TIME / {signal.repeat!r}))"
        rows, name = list(zip(signal.times, signal.values, strict=True)), self._name(f"{owner.name} schedule")
        if signal.linear and len(rows) > 1:
            graph = SubElement(self._add("aux", name, time, owner), "gf")
            SubElement(graph, "xpts").text = ",".join(map(repr, signal.times))
            SubElement(graph, "ypts").text = ",".join(map(repr, signal.values))
        else:
            self._add("aux", name, _steps(rows, time), owner)
        return name

    def _formula(self, node: Node) -> str:
        if isinstance(node, Slot):
            return self._levels[node.index]
        if not isinstance(node, Call):
            return f"({node!r})" if isinstance(node, float) else "TIME"
        args = [self._formula(arg) for arg in node.args]
        if node.op in COMPARISONS:
            return f"(IF {args[0]} {_SIGNS.get(node.op, node.op)} {args[1]} THEN 1 ELSE 0)"
        if node.op == "if":
            return "(IF {} <> 0 THEN {} ELSE {})".format(*args)
        if node.op == "floor":  # Some tools round INT toward 0.
            return "(IF INT({0}) > {0} THEN INT({0}) - 1 ELSE INT({0}))".format(*args)
        if node.op == "neg":
            return f"(0 - {args[0]})"
        if not node.op.isalpha():
            return f"({args[0]} {node.op} {args[1]})"
        return f"{'LN' if node.op == 'log' else node.op.upper()}({', '.join(args)})"


def _least(terms: list[str]) -> str:
    return terms[0] if len(terms) == 1 else f"MIN({terms[0]}, {_least(terms[1:])})"


def _steps(rows: list[tuple[float, float]], time: str) -> str:
    """Write a table of steps as a search by halves. PySD would join the rows of a discrete graph with lines."""
    if len(rows) == 1:
        return repr(rows[0][1])
    half = len(rows) // 2
    return f"(IF {time} < {rows[half][0]!r} THEN {_steps(rows[:half], time)} ELSE {_steps(rows[half:], time)})"
