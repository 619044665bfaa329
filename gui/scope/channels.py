"""What the scope shows: its choice of curves by default, and the user's changes to that."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from gui.common.document import Document
from gui.forms.places import as_list, as_mapping
from palette.values.signals import Table
from solver.diagram.model import Diagram
from solver.diagram.problems import WireRef
from solver.engine.meters import Floats
from solver.export.numbers import SHARES, label
from solver.export.results import telling_probes
from solver.run.engines import traits_of
from solver.run.trace import PRODUCT_KEYS, Trace

_MOST_MACHINES = 4
_MOST_STRIPS = 8
_MOST_PROBES = 3
_LISTS = {"show": True, "hide": False}
_CURVE_NAMES = {"level": "Level", "p0": "Empty", "full_now": "Full", "waiting": "Waiting"}
_OF_PRODUCT = "product "  # Begins the key of a product's channel, as a product may have the name of a block.
_CURVE_NAMES |= {f"{_OF_PRODUCT}wip": "WIP", f"{_OF_PRODUCT}throughput": "Throughput", f"{_OF_PRODUCT}total": "Total"}
_MOST_PRODUCTS = 10
_MOST_POOLS = 3


def key_name(key: str) -> str:
    """Name a key as a curve over time, where a table would name its value at the end."""
    name = _CURVE_NAMES.get(key) or label(key)
    return name if name.isupper() else name.lower()


@dataclass(frozen=True)
class Channel:
    """One of a block's ``Trace.keys``, a product's curve, or the flow on a wire. A ``variable`` may have any key."""

    name: str
    key: str
    wire: WireRef | None = None
    variable: bool = field(default=False, compare=False)

    @property
    def group(self) -> str:
        """Channels of one group share a plot, as they share a unit."""
        if self.variable:
            return "value"
        if self.is_product:
            return self.key
        if self.key in ("at_work", "on_duty"):
            return "operators"
        if self.key in ("level", "waiting", "backlog", "mode"):
            return "level"
        if self.key in ("total", "lost", "gave_up", "scrapped"):
            return "total"
        return "share" if self.key in SHARES else "throughput" if self.key == "throughput" else "value"

    @property
    def counts(self) -> bool:
        """Whether it moves in steps where parts move whole."""
        return self.group != "share" and not self.is_rate

    @property
    def is_rate(self) -> bool:
        return self.group.endswith("throughput")

    @property
    def is_product(self) -> bool:
        return self.key.startswith(_OF_PRODUCT) and not self.variable

    @property
    def is_strip(self) -> bool:
        return self.key == "mode" and not self.variable

    @property
    def label(self) -> str:
        quantity = self.key if self.variable else key_name(self.key)
        return self.name if self.key == self.group else f"{self.name} {quantity}"

    def exists_in(self, trace: Trace) -> bool:
        if self.is_product:
            return self.name in trace.products and self.key.removeprefix(_OF_PRODUCT) in PRODUCT_KEYS
        return self.wire in trace.netlist.wire_flows if self.wire else self.key in trace.keys(self.name)

    def values(self, trace: Trace) -> Floats:
        if self.is_product:
            return trace.product_curve(self.name, self.key.removeprefix(_OF_PRODUCT))
        return trace.flow(trace.netlist.wire_flows[self.wire]) if self.wire else trace.curve(self.name, self.key)


def all_channels(trace: Trace) -> list[Channel]:
    products = [Channel(name, _OF_PRODUCT + key) for name in trace.products for key in PRODUCT_KEYS]
    return products + [Channel(name, key) for name in trace.netlist.order for key in trace.keys(name)]


def wire_channel(diagram: Diagram, wire: WireRef) -> Channel | None:
    try:
        drawn = diagram.sheet_at(wire[0]).wires[wire[1]]
    except (KeyError, IndexError):
        return None
    return Channel(f"{drawn.source} → {drawn.target}", "throughput", wire)


class ChannelChoice:
    """The usual curves, less those turned off, with those turned on and the last few that were clicked.

    What is turned on or off is kept in the diagram. Clicks are not, and only the last few count: a click also
    selects, so editing would otherwise crowd the scope.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self._probes: deque[str | Channel] = deque(maxlen=_MOST_PROBES)
        self._usual: list[Channel] = []
        self._usual_for: object = None

    def channels(self, trace: Trace) -> list[Channel]:
        turned, atomics = self._turned(), {atomic.name for atomic in trace.netlist.atomics}
        # Which variables matter is only a guess, which gives way to any choice of the user's.
        usual = [c for c in self._usual_channels(trace) if c.name not in atomics or not any(turned.values())]
        probed = [channel for probe in self._probes for channel in _probed(probe, trace)]
        wanted = [channel for channel in (*usual, *turned) if turned.get(channel, True)] + probed
        return [replace(c, variable=c.name in atomics) for c in dict.fromkeys(wanted) if c.exists_in(trace)]

    def turn(self, channel: Channel, on: bool, trace: Trace) -> None:
        self._keep_probes(lambda probe: channel not in _probed(probe, trace))
        if channel.wire:
            self._probes.extend([channel] if on else [])
            return
        turned, diagram = self._turned(), self._document.diagram
        if not any(turned.values()):
            turned |= {shown: True for shown in self.channels(trace) if shown.variable}
        turned[channel] = on
        kept = {word: [[c.name, c.key] for c in turned if turned[c] == state] for word, state in _LISTS.items()}
        self._document.edit("Choose curves", replace(diagram, studies={**diagram.studies, "scope": kept}))

    def probe(self, target: str | Channel, trace: Trace | None) -> None:
        """Show a wire's channel, or the most telling curve of the block with this full name."""
        shown = trace is not None and set(_probed(target, trace)) <= set(self.channels(trace))
        if not shown and target not in self._probes:
            self._probes.append(target)

    def drop_moved_wires(self) -> None:
        """Wires go by their place in a list, so after an edit a channel may stand for another one."""
        diagram = self._document.diagram
        self._keep_probes(lambda c: isinstance(c, str) or c.wire is None or c == wire_channel(diagram, c.wire))

    def _keep_probes(self, keeps: Callable[[str | Channel], bool]) -> None:
        self._probes = deque(filter(keeps, self._probes), maxlen=_MOST_PROBES)

    def _turned(self) -> dict[Channel, bool]:
        """Read the diagram's choice. Whatever makes no sense there is passed over."""
        kept = as_mapping(self._document.diagram.studies.get("scope"))
        pairs = ((pair, state) for word, state in _LISTS.items() for pair in as_list(kept.get(word)))
        return {Channel(str(pair[0]), str(pair[1])): state for pair, state in pairs if len(as_list(pair)) == 2}

    def _usual_channels(self, trace: Trace) -> list[Channel]:
        """Choose again only as a first run grows fourfold and ends, so that curves do not come and go."""
        netlist, count = trace.netlist, len(trace.readings)
        diagram = (netlist.order, trace.products, netlist.settings.engine)
        stage = (diagram, "finished" if trace.finished else count.bit_length() // 2)
        if self._usual_for not in (stage, (diagram, "finished")):
            self._usual, self._usual_for = usual_channels(trace), stage
        return self._usual


def usual_channels(trace: Trace) -> list[Channel]:
    """Return the fullest stores and the modes, with the throughput of each machine or, on a long line, of its exits."""
    netlist = trace.netlist
    telling = [Channel(*probe) for probe in telling_probes(trace)]
    stations = {station.name: station for station in netlist.stations}
    machines = [name for name in netlist.order if name in stations]
    if 0 < len(machines) <= _MOST_MACHINES:
        feeds = [source.name for source in netlist.sources[:2]] if len(machines) == 1 else []
        telling = [channel for channel in telling if channel.key != "throughput"]
        telling += [Channel(name, "throughput") for name in (*machines, *feeds)]
    telling = _with_shop_channels(trace, telling)
    if traits_of(netlist).probabilities:
        return telling + (_queue_channels(trace, telling) if len(machines) == 1 else [])
    with_modes = [name for name in machines if len(stations[name].modes) > 1]
    return telling + [Channel(name, "mode") for name in with_modes[:_MOST_STRIPS]]


def _with_shop_channels(trace: Trace, shown: list[Channel]) -> list[Channel]:
    """Add carriers, operators and products. The products' WIP takes the place of throughput: three plots are enough."""
    netlist = trace.netlist
    carriers = [Channel(carrier.name, "level") for carrier in netlist.carriers[:_MOST_PROBES]]
    pools = [Channel(pool.name, "at_work") for pool in netlist.pools[:_MOST_POOLS]]
    pools += [Channel(pool.name, "on_duty") for pool in netlist.pools[:_MOST_POOLS] if isinstance(pool.count, Table)]
    keys = ("wip",) if pools else ("wip", "total" if netlist.settings.until_empty else "throughput")
    products = [Channel(name, _OF_PRODUCT + key) for key in keys for name in trace.products[:_MOST_PRODUCTS]]
    return [channel for channel in shown if not (products and channel.is_rate)] + carriers + pools + products


def _queue_channels(trace: Trace, shown: list[Channel]) -> list[Channel]:
    """Return what queueing theory asks of one queue beside its length: those waiting, and empty and full."""
    netlist = trace.netlist
    queues = [netlist.stores[netlist.store_index[channel.name]] for channel in shown if channel.key == "level"]
    return [
        Channel(queue.name, key)
        for queue in queues
        for key in ("waiting", "p0", "full_now")
        if key != "full_now" or math.isfinite(queue.capacity)
    ]


def _probed(target: str | Channel, trace: Trace) -> list[Channel]:
    """A subsystem stands for its first few stores."""
    if isinstance(target, Channel):
        return [target]
    if keys := trace.keys(target):
        return [Channel(target, keys[0])]
    inside = [name for name in trace.netlist.store_index if name.startswith(f"{target}/")]
    return [Channel(name, trace.keys(name)[0]) for name in inside[:_MOST_PROBES]]
