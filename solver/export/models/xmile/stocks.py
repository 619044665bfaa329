"""A stock for each store and class, which holds the parts on its machines too, and the flows between those stocks."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, SubElement

from solver.export.models.xmile.variables import STEP, Variables, least, share, times, total
from solver.netlist.primitives import Holds, Primitive
from solver.netlist.tasks import Way
from solver.ode.currents import class_name, first_class

_ONE_STEP = "A full store takes in only the room that one step has left, shared in proportion to what is offered."
_WITH_LOAD = " A buffer before a machine that waits for other parts or cards may hold that machine's load too."


class Stocks:
    """Names are given out first, and ``close`` writes the equations that need every flow to be known.

    ``wip`` has the name of all that is in each store. ``held`` has that of the parts on each station, ``taken`` those
    of them that its buffer leaves out, and ``slots`` the further room that each store's takers make.
    """

    def __init__(self, model: Variables) -> None:
        self.model, self.netlist = model, model.netlist
        netlist = model.netlist
        self.held = [model.name(f"{station.name} in process") for station in netlist.stations]
        self.taken = list(self.held)
        self.wip: list[str] = []
        self.slots: defaultdict[int, list[str]] = defaultdict(list)
        self._names: dict[tuple[int, int], str] = {}
        self._elements: dict[str, Element] = {}
        self._offered: defaultdict[int, list[str]] = defaultdict(list)
        self._coming: defaultdict[str, list[str]] = defaultdict(list)
        self._available: dict[str, tuple[str, Primitive]] = {}
        for index in range(len(netlist.stores)):
            self._add_store(index)
        finite = [(index, store) for index, store in enumerate(netlist.stores) if store.capacity < math.inf]
        self.room = {index: model.name(f"{store.name} room") for index, store in finite}
        self._admitted = {index: model.name(f"{store.name} admitted") for index, store in finite}

    def _machines(self, store: int) -> list[tuple[int, float]]:
        return [(taker, each) for taker, each in self.netlist.takers[store] if taker < len(self.held)]

    def _add_store(self, index: int) -> None:
        model, store = self.model, self.netlist.stores[index]
        derived = store.holds is Holds.CARDS or (store.holds is Holds.WAITING and bool(self._machines(index)))
        self.wip.append(whole := model.name(f"{store.name} WIP") if derived else model.levels[index])
        if store.holds not in (Holds.WAITING, Holds.WIP) or len(store.parts) < 2:
            self._elements[whole] = model.add("stock", whole, repr(store.initial), store)
            return
        for part in store.parts:
            name = self._names[index, part] = model.name(f"{store.name} {class_name(self.netlist, part)}")
            self._elements[name] = model.add("stock", name, repr(store.initial * (part == first_class(store))), store)
        model.add("aux", whole, total(self.of(index, part) for part in store.parts), store)

    def _add_level(self, index: int) -> None:
        if self.wip[index] != self.model.levels[index]:
            held = "".join(f" - {times(each, self.taken[taker])}" for taker, each in self._machines(index))
            self.model.add("aux", self.model.levels[index], self.supply(index) + held, self.netlist.stores[index])

    def of(self, store: int, part: int) -> str:
        return self._names.get((store, part), self.wip[store])

    def supply(self, store: int, parts: Iterable[int] = ()) -> str:
        """Return a store's WIP of some classes. Cards that come back as a part is taken are ahead of their stock."""
        early = [
            times(count, self.held[giver])
            for giver, _ in self.netlist.givers[store]
            if giver < len(self.held) and (count := dict(self.netlist.movers[giver].cards_on_start).get(store))
        ]
        return total([*(dict.fromkeys(self.of(store, part) for part in parts) or [self.wip[store]]), *early])

    def available(self, store: int, part: int) -> str:
        """Return the most that can be taken of a class in this step: what is in stock, and what comes."""
        stock = self.of(store, part)
        if stock not in self._available:
            self._available[stock] = self.model.name(f"{stock} available"), self.netlist.stores[store]
        return self._available[stock][0]

    def admit(self, name: str, wanted: str, owner: Primitive, ways: Sequence[Way]) -> str:
        """Return as much of a wanted flow as there is room for at the end of its ways."""
        limited = [way for way in ways if way.store in self._admitted]
        if not limited:
            return wanted
        wanted = self.model.define(f"{name} wanted", wanted, owner)
        for way in limited:
            self._offered[way.store].append(times(way.share, wanted))
        return f"{wanted} * {least(list(dict.fromkeys(self._admitted[way.store] for way in limited)))}"

    def connect(self, flow: str, owner: Primitive, takes: Iterable[Way], gives: Iterable[Way]) -> None:
        """Tie a flow to its stocks. It has only two ends, so any other tie gets a flow of its own."""
        drained = set()
        for side, word, ways in (("outflow", "from", takes), ("inflow", "to", gives)):
            for place, way in enumerate(ways):
                name, stock = flow, self.of(way.store, way.part)
                if place or way.share != 1 or stock in drained:
                    name = self.model.define(f"{flow} {word} {stock}", times(way.share, flow), owner, kind="flow")
                SubElement(self._elements[stock], side).text = name
                if side == "inflow":
                    self._coming[stock].append(name)
                else:
                    drained.add(stock)

    def close(self) -> None:
        model = self.model
        for index in range(len(self.wip)):
            self._add_level(index)
        for stock, (name, store) in self._available.items():
            model.add("aux", name, f"MAX(0, {total([f'{stock} / {STEP}', *self._coming[stock]])})", store)
        for index, room in self.room.items():
            store = self.netlist.stores[index]
            most = total([repr(store.capacity), *self.slots[index]])
            model.add("aux", room, f"MAX(0, {most} - {self.wip[index]}) / {STEP}", store)
            assembles = any(len(self.netlist.movers[taker].inputs) > 1 for taker, _ in self._machines(index))
            caveat = _ONE_STEP + _WITH_LOAD * (assembles and store.holds is Holds.WAITING)
            model.add(
                "aux", self._admitted[index], f"MIN(1, {share(room, total(self._offered[index]))})", store, caveat
            )
