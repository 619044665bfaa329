"""The variables of an XMILE model: identifiers that no tool can misread, their elements, and formulas."""

import math
import re
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement

from palette.values.formula import COMPARISONS, Call, Node, Slot
from palette.values.signals import Signal, Table
from solver.diagram.problems import InputError
from solver.netlist.primitives import Netlist, Primitive

_RESERVED = (  # The standard's operators, functions and namespaces, and what PySD adds.
    "and or not mod if then else if_then_else abs arccos arcsin arctan cos exp inf int ln log10 max min nan pi sin "
    "sqrt tan exprnd lognormal normal poisson random delay delay1 delay3 delayn forcst smth1 smth3 smthn trend pulse "
    "ramp step dt starttime stoptime time init previous self mean rank size stddev sum std user anylogic forio "
    "insightmaker isee powersim simanticssd simile sysdea vensim final_time initial_time saveper time_step "
    "safediv uniform"
)
STEP = "Step_length"  # The same as DT, which not every tool knows.
ENDLESS = "1e+30"
_SIGNS = {"==": "=", "!=": "<>"}


def printable(words: str) -> str:
    """Quotes and backslashes give way to lookalikes, as PySD pastes descriptions into Python source."""
    return "".join(sign if sign.isprintable() else " " for sign in words).replace('"', "”").replace("\\", "∖")


def least(terms: list[str]) -> str:
    return terms[0] if len(terms) == 1 else f"MIN({terms[0]}, {least(terms[1:])})"


def total(terms: Iterable[str]) -> str:
    listed = list(terms) or ["0"]
    return listed[0] if len(listed) == 1 else f"({' + '.join(listed)})"


def times(factor: float, term: str) -> str:
    return term if factor == 1 else f"{factor!r} * {term}"


def share(part: str, whole: str) -> str:
    return f"{part} / MAX({whole}, 1e-30)"


class Variables:
    """``levels`` and ``flows`` have the names of the stores and the movers, which get the first choice."""

    def __init__(self, netlist: Netlist, step: float) -> None:
        self.netlist = netlist
        self.element = Element("variables")
        self.caveats: dict[str, None] = {}
        self._taken = {*_RESERVED.split(), STEP.casefold()}
        self._needs: dict[str, set[str]] = {}
        self._owners: dict[str, Primitive] = {}
        self.levels = [self.name(store.name) for store in netlist.stores]
        self.flows = [self.name(mover.name) for mover in netlist.movers]
        SubElement(SubElement(self.element, "aux", name=STEP), "eqn").text = repr(step)

    def name(self, wanted: str) -> str:
        """Return an identifier like the user's name, which no tool can take for an expression or for another."""
        stem = "_".join(re.findall(r"[^\W_]+", wanted.replace("→", "to"))) or "Block"
        name = stem = stem if stem[0].isalpha() else f"Block_{stem}"
        count = 1
        while name.casefold() in self._taken:
            name = f"{stem}_{(count := count + 1)}"
        self._taken.add(name.casefold())
        return name

    def add(self, kind: str, name: str, equation: str, owner: Primitive, caveat: str = "") -> Element:
        element = SubElement(self.element, kind, name=name)
        SubElement(element, "doc").text = printable(f"{owner.name}: {caveat}" if caveat else owner.name)
        SubElement(element, "eqn").text = equation
        if caveat:
            self.caveats[caveat] = None
        if kind != "stock":
            self._needs[name], self._owners[name] = set(re.findall(r"\w+", equation)), owner
        return element

    def define(self, wanted: str, equation: str, owner: Primitive, caveat: str = "", kind: str = "aux") -> str:
        """Add a variable under a new name, and return that."""
        self.add(kind, name := self.name(wanted), equation, owner, caveat)
        return name

    def stock(self, name: str, owner: Primitive, inflow: str, outflow: str = "") -> None:
        """Add an empty stock between two rates. Each gets a flow of its own, as a flow has only two ends."""
        element = self.add("stock", name, "0", owner)
        for side, rate in (("inflow", inflow), ("outflow", outflow)):
            if rate:
                SubElement(element, side).text = self.define(f"{name} {side}", rate, owner, kind="flow")

    def refuse_loops(self) -> None:
        try:
            TopologicalSorter(self._needs).prepare()
        except CycleError as error:
            message = "an XMILE file cannot carry a loop in which each level follows another at the same instant."
            raise InputError(self._owners[error.args[1][0]].problem(message)) from None

    def signal(self, signal: Signal, owner: Primitive) -> str:
        if not isinstance(signal, Table):
            return repr(signal) if isinstance(signal, float) else f"MAX(0, {self._formula(signal)})"
        time = "TIME" if signal.repeat == math.inf else f"(TIME - {signal.repeat!r} * INT(TIME / {signal.repeat!r}))"
        name = self.name(f"{owner.name} schedule")
        if signal.linear and 1 < len(signal.times) == len(set(signal.times)):
            graph = SubElement(self.add("aux", name, time, owner), "gf")
            SubElement(graph, "xpts").text = ",".join(map(repr, signal.times))
            SubElement(graph, "ypts").text = ",".join(map(repr, signal.values))
        else:
            self.add("aux", name, _search(_pieces(signal, time), time), owner)
        return name

    def _formula(self, node: Node) -> str:
        if isinstance(node, Slot):
            return self.levels[node.index]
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


def _pieces(table: Table, time: str) -> list[tuple[float, str]]:
    """Return a table as formulas, each with its start. A graph cannot jump, and PySD would join steps with lines."""
    rows, pieces = list(zip(table.times, table.values, strict=True)), []
    for (start, first), (end, last) in pairwise(rows):
        if end > start:
            slope = (last - first) / (end - start) if table.linear else 0.0
            pieces.append((start, f"({first!r} + ({slope!r}) * ({time} - {start!r}))" if slope else repr(first)))
    return [*pieces, (rows[-1][0], repr(rows[-1][1]))]


def _search(pieces: list[tuple[float, str]], time: str) -> str:
    """Write the choice of a piece as a search by halves."""
    if len(pieces) == 1:
        return pieces[0][1]
    half = len(pieces) // 2
    return f"(IF {time} < {pieces[half][0]!r} THEN {_search(pieces[:half], time)} ELSE {_search(pieces[half:], time)})"
