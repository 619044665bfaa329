"""The equations of the flows: stations, their operators, patience, sources, demands, delays and rates."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from solver.export.models.xmile.stocks import Stocks
from solver.export.models.xmile.variables import ENDLESS, STEP, least, share, times, total
from solver.netlist.primitives import Carrier, Holds, Link, Mover, Station, Terminal, Valve
from solver.netlist.tasks import Need, Task, Way
from solver.ode.arrivals import Stream, group_size, ordered_so_far, streams
from solver.ode.currents import carrier_room, class_name, exits, lanes_for, shortest_time, stages, urgency
from solver.ode.cycles import batch_size, cycles, effort, places, waits_in_store

_MEAN_TIME = "A random processing time is replaced by its mean."
_EVEN = "Random arrivals flow evenly, at their mean rate."
_PARALLEL = "Parallel machines share the WIP of their store in proportion to their numbers."
_STAFFING = "When the number of machines falls, the work in hand goes back to its store."
_OPERATORS = "Operators that are short are shared by priority, and then in proportion to the work that wants them."
_CHAIN = "A delay is a chain of first-order delays with the same mean time."


def _ways(links: Iterable[Link], factor: float = 1.0) -> list[Way]:
    return [Way(store, 0, amount * factor) for store, amount in links if factor]


class Movers:
    def __init__(self, stocks: Stocks) -> None:
        self._stocks, self._model, self._netlist = stocks, stocks.model, stocks.netlist
        self._at_work: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
        self._wanted: defaultdict[tuple[int, float], list[str]] = defaultdict(list)
        self._staffed: dict[tuple[int, float], str] = {}
        self._machines = [self._count(station) for station in self._netlist.stations]
        for index, mover in enumerate(self._netlist.movers):
            if isinstance(mover, Station):
                flows = self._station(index, mover)
            elif isinstance(mover, Carrier):
                flows = self._carrier(index, mover)
            elif isinstance(mover, Terminal):
                own = streams(self._netlist, index, mover)
                flows = [flow for stream in own for flow in self._terminal(index, mover, stream, len(own) > 1)]
            else:
                assert isinstance(mover, Valve)
                rate = f"{self._model.signal(mover.rate, mover)} * {self._model.levels[mover.inputs[0].store]}"
                flows = [self._flow(self._model.flows[index], rate, mover, _ways(mover.inputs), _ways(mover.outputs))]
            if flows != [self._model.flows[index]]:
                self._model.add("aux", self._model.flows[index], total(flows), mover)
        self._add_patience()
        self._add_pools()
        stocks.close()

    def _name(self, index: int, part: int, is_one_of_several: bool) -> str:
        name = self._model.flows[index]
        return self._model.name(f"{name} {class_name(self._netlist, part)}") if is_one_of_several else name

    def _flow(self, name: str, rate: str, mover: Mover, takes: list[Way], gives: list[Way], caveat: str = "") -> str:
        self._model.add("flow", name, rate, mover, caveat)
        self._stocks.connect(name, mover, takes, gives)
        return name

    def _inputs(self, index: int, part: int) -> list[Way]:
        """Return what a mover takes for one part of a class."""
        mover = self._netlist.movers[index]
        return [
            Way(store, part if place == mover.lead else min(mover.accepts[place], default=0), quantity)
            for place, (store, quantity) in enumerate(mover.inputs)
        ]

    def _count(self, station: Station) -> str:
        if not station.staffing:
            return str(places(station))
        return times(batch_size(station), self._model.signal(station.staffing, station))

    def _station(self, index: int, station: Station) -> list[str]:
        netlist, model = self._netlist, self._model
        held, by_class = self._stocks.held[index], self._occupy(index, station)
        control = model.signal(station.control, station)
        pace = "".join(f"{factor} * " for factor in (control, repr(station.modes[0].speed)) if factor != "1.0")
        flows = []
        for cycle in cycles(netlist, index) if station.tasks else ():
            task, name = cycle.task, self._name(index, cycle.task.part, len(station.tasks) > 1)
            ways, caveat = exits(station, task, netlist), _MEAN_TIME * (task.time.cv > 0)
            rate = self._stocks.admit(name, f"{pace}{by_class.get(task.part, held)} / {cycle.time!r}", station, ways)
            if station.needs:
                rate = model.define(f"{name} unblocked", rate, station)
                at_normal_speed = share(rate, f"{pace}1") if pace else rate
                needs = [(need, times(effort(station, cycle, need), at_normal_speed)) for need in station.needs]
                rate += (staffed := self._staff(needs))
                self._stocks.taken[index] = held + staffed * waits_in_store(netlist, index)
            cards = _ways((*station.cards_on_start, *station.cards_on_finish))
            cards += _ways(station.cards_on_loss, 1 - task.good)
            flows.append(self._flow(name, rate, station, self._inputs(index, task.part), ways + cards, caveat))
            for store, part, quantity, _ in self._inputs(index, task.part):
                self._at_work[store, part].append(times(quantity, by_class.get(task.part, held)))
        return flows

    def _occupy(self, index: int, station: Station) -> dict[int, str]:
        """Add the parts on a station's machines. Where it has several tasks, return the names of those of each."""
        netlist, stocks, held = self._netlist, self._stocks, self._stocks.held[index]
        supplies, caveats, parts = [], [_STAFFING] * bool(station.staffing), []
        for store, quantity in station.inputs:
            own = lanes_for(netlist, store, index)
            rivals = [(taker, each) for taker, each in netlist.takers[store] if own and taker in own[0].takers]
            parts.append(sum(each * places(netlist.stations[at]) for at, each in rivals) / places(station) or 1.0)
            supply = stocks.supply(store, [part for lane in own for part in lane.parts]) if own else "0"
            supplies.append(supply + ("" if parts[-1] == 1 else f" / {parts[-1]!r}"))
            caveats += [_PARALLEL] * (len(rivals) > 1)
            if netlist.stores[store].holds is not Holds.WIP:
                stocks.slots[store].append(times(quantity, self._machines[index]))
        self._model.add("aux", held, least([self._machines[index], *supplies]), station, " ".join(caveats))
        lead, by_class, above = station.inputs[station.lead].store, {}, ""
        ranks = {task.part: urgency(netlist, lead, index, task.part) for task in station.tasks}
        for rank in sorted(set(ranks.values())) if len(ranks) > 1 else ():
            own_parts = [part for part in ranks if ranks[part] == rank]
            wip = stocks.supply(lead, own_parts)
            most = wip + ("" if parts[station.lead] == 1 else f" / {parts[station.lead]!r}")
            for part in own_parts:
                equation = f"MIN({most}, MAX(0, {held}{above})) * {share(stocks.of(lead, part), wip)}"
                by_class[part] = self._model.define(f"{held} {class_name(netlist, part)}", equation, station)
            above += f" - {most}"
        return by_class

    def _staff(self, needs: Sequence[tuple[Need, str]]) -> str:
        """Record how many operators a flow wants of each pool, and return the factor that they allow it."""
        for need, wanted in needs:
            key = need.pool, need.priority
            self._wanted[key].append(wanted)
            if key not in self._staffed:
                self._staffed[key] = self._model.name(f"{self._netlist.pools[need.pool].name} share")
        return f" * {least([self._staffed[need.pool, need.priority] for need, _ in needs])}" if needs else ""

    def _add_pools(self) -> None:
        for index, pool in enumerate(self._netlist.pools):
            left = on_duty = self._model.define(f"{pool.name} on duty", self._model.signal(pool.count, pool), pool)
            for key in sorted(key for key in self._wanted if key[0] == index):
                wanted = self._model.define(f"{pool.name} wanted", total(self._wanted[key]), pool)
                self._model.add(
                    "aux", self._staffed[key], f"MIN(1, {share(f'MAX(0, {left})', wanted)})", pool, _OPERATORS
                )
                left += f" - {wanted}"
            self._model.define(pool.name, f"{on_duty} - MAX(0, {left})", pool)

    def _add_patience(self) -> None:
        netlist, model, stocks = self._netlist, self._model, self._stocks
        for index, store in enumerate(netlist.stores):
            for part in store.parts if store.patience else ():
                product = netlist.classes[part].product
                if not (patience := store.patience[product]):
                    continue
                waiting = f"MAX(0, {stocks.of(index, part)} - {total(self._at_work[index, part])})"
                rate = f"{waiting} / {max(patience.mean, shortest_time(netlist))!r}"
                name = f"{store.name} {class_name(netlist, part) * (len(store.parts) > 1)} gave up"
                flow = model.define(name, rate, store, kind="flow")
                stocks.connect(flow, store, [Way(index, part)], _ways(store.cards_on_loss))
                if way := store.gave_up and store.gave_up[product]:
                    onward = model.define(f"{name} onward", stocks.admit(name, flow, store, [way]), store, kind="flow")
                    stocks.connect(onward, store, [], [way])

    def _terminal(self, index: int, terminal: Terminal, stream: Stream, is_one_of_several: bool) -> list[str]:
        model, stocks, unlimited = self._model, self._stocks, terminal.rate == math.inf
        name = self._name(index, min(stream.products, default=0), is_one_of_several)
        rate = (
            ENDLESS if unlimited else times(stream.share * group_size(terminal), model.signal(terminal.rate, terminal))
        )
        if terminal.orders or terminal.limit < math.inf:
            arrived, most = model.name(f"{name} so far"), repr(terminal.limit * group_size(terminal) * stream.share)
            if terminal.orders:
                most, rate = model.signal(ordered_so_far(terminal, stream), terminal), ENDLESS
            rate = model.define(f"{name} arrivals", f"MIN({rate}, MAX(0, {most} - {arrived}) / {STEP})", terminal)
            model.stock(arrived, terminal, name if unlimited else rate)
        if terminal.waits and not unlimited:
            model.stock(backlog := model.name(f"{name} backlog"), terminal, rate, name)
            rate = f"({rate} + {backlog} / {STEP})"
        if terminal.gap.cv:
            model.caveats[_EVEN] = None
        if not terminal.outputs:
            self._draw(name, index, [lane.parts[0] for lane in stream.lanes if lane], rate, terminal.cards_on_finish)
            return [name]
        ways = [
            way._replace(share=way.share * stream.products[task.part] / stream.share)
            for task in terminal.tasks
            if task.part in stream.products
            for way in exits(terminal, task, self._netlist)
        ]
        if unlimited:
            shares = {way.store: sum(other.share for other in ways if other.store == way.store) for way in ways}
            rate = least([rate, *(f"{stocks.room[at]} / {each!r}" for at, each in shares.items() if at in stocks.room)])
        return [self._flow(name, stocks.admit(name, rate, terminal, ways), terminal, [], ways)]

    def _draw(self, name: str, index: int, parts: list[int], most: str, cards: Iterable[Link] = ()) -> dict[int, str]:
        """Add ``name``, which takes all that it can get of some classes up to a rate. Return the flow of each."""
        mover, stocks = self._netlist.movers[index], self._stocks
        lead, quantity = mover.inputs[mover.lead]
        there, gives = total(stocks.available(lead, part) for part in parts), _ways((*mover.cards_on_start, *cards))
        others = [way for way in self._inputs(index, 0) if way.store != lead]
        limits = [most, *(f"{stocks.available(way.store, way.part)} / {way.share!r}" for way in others)]
        stocks.slots[lead].append(f"{times(quantity, least(limits))} * {STEP}")
        rate = least([*limits, f"{there} / {quantity!r}"])
        if len(parts) == 1:
            return {parts[0]: self._flow(name, rate, mover, self._inputs(index, parts[0]), gives)}
        self._model.add("aux", name, rate, mover)
        flows = {part: self._model.name(f"{name} {class_name(self._netlist, part)}") for part in parts}
        for part, flow in flows.items():
            self._flow(
                flow, f"{name} * {share(stocks.available(lead, part), there)}", mover, self._inputs(index, part), gives
            )
        return flows

    def _carrier(self, index: int, carrier: Carrier) -> list[str]:
        model, room = self._model, carrier_room(carrier, self._netlist)
        level, held = model.flows[index], list[str]()  # Its own name stands for what it holds.
        model.flows[index] = model.name(f"{carrier.name} output")
        limits = [f"MAX(0, {room!r} - {level}) / {STEP}"] if room < math.inf else [ENDLESS]
        fastest = [repr(carrier.capacity / task.time.mean) for task in carrier.tasks[:1] if carrier.is_conveyor]
        parts = [task.part for task in carrier.tasks]
        intakes = self._draw(model.name(f"{carrier.name} intake"), index, parts, least(limits + fastest))
        flows = [self._chain(index, carrier, task, intakes[task.part], fastest, held) for task in carrier.tasks]
        model.add("aux", level, total(held), carrier, _CHAIN)
        return flows

    def _chain(self, index: int, carrier: Carrier, task: Task, inflow: str, fastest: list[str], held: list[str]) -> str:
        """Add the stages of a task, list them in ``held``, and return the flow out of the last."""
        model, count = self._model, stages(task, self._netlist)
        name, ways = self._name(index, task.part, len(carrier.tasks) > 1), exits(carrier, task, self._netlist)
        for stage in range(1, count + 1):
            held.append(stock := model.name(f"{name} stage {stage}"))
            outflow = f"{stock} / {task.time.mean / count!r}"
            if stage == count:
                outflow = self._stocks.admit(name, least([outflow, *fastest]), carrier, ways)
            needs = [need for need in carrier.needs if "run" in need.phases]
            outflow += self._staff([(need, times(need.quantity * task.time.mean / count, outflow)) for need in needs])
            model.stock(stock, carrier, inflow, outflow)
            inflow = outflow
        return self._flow(name, inflow, carrier, [], ways + _ways(carrier.cards_on_finish))
