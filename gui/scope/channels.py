"""What the scope shows: its choice of curves by default, and the user's changes to that."""

from collections import deque
from dataclasses import dataclass

from solver.diagram.model import Diagram
from solver.diagram.problems import WireRef
from solver.engine.meters import Floats
from solver.export.numbers import SHARES, label
from solver.export.results import telling_probes
from solver.run.trace import Trace

_MOST_MACHINES = 4
_MOST_STRIPS = 6
_MOST_PROBES = 3
_CURVE_NAMES = {"level": "Level", "p0": "Empty", "full_now": "Full", "waiting": "Waiting"}


def key_name(key: str) -> str:
    """Name a key as a curve over time, where a table would name its value at the end."""
    return _CURVE_NAMES.get(key) or label(key)


@dataclass(frozen=True)
class Channel:
    """One of a block's ``Trace.keys``, or the flow on a wire."""

    name: str
    key: str
    wire: WireRef | None = None

    @property
    def group(self) -> str:
        """Channels of one group share a plot, as they share a unit."""
        if self.key in ("level", "waiting", "backlog", "mode"):
            return "level"
        if self.key in ("total", "lost"):
            return "total"
        return "share" if self.key in SHARES else "throughput" if self.key == "throughput" else "value"

    @property
    def label(self) -> str:
        return self.name if self.key == self.group else f"{self.name} {key_name(self.key).lower()}"

    def exists_in(self, trace: Trace) -> bool:
        return self.wire in trace.netlist.wire_flows if self.wire else self.key in trace.keys(self.name)

    def values(self, trace: Trace) -> Floats:
        return trace.flow(trace.netlist.wire_flows[self.wire]) if self.wire else trace.curve(self.name, self.key)


def wire_channel(diagram: Diagram, wire: WireRef) -> Channel | None:
    try:
        drawn = diagram.sheet_at(wire[0]).wires[wire[1]]
    except (KeyError, IndexError):
        return None
    return Channel(f"{drawn.source} → {drawn.target}", "throughput", wire)


class ChannelChoice:
    """The usual curves, less those turned off, with those turned on and the last few that were clicked.

    Only a few clicks are kept, as a click also selects: editing a diagram would otherwise crowd the scope.
    """

    def __init__(self) -> None:
        self._turned: dict[Channel, bool] = {}
        self._probes: deque[str | Channel] = deque(maxlen=_MOST_PROBES)
        self._usual: list[Channel] = []
        self._usual_for: object = None

    def channels(self, trace: Trace) -> list[Channel]:
        probed = [channel for probe in self._probes for channel in _probed(probe, trace)]
        wanted = dict.fromkeys([*self._usual_channels(trace), *self._turned, *probed])
        return [channel for channel in wanted if self._turned.get(channel, True) and channel.exists_in(trace)]

    def turn(self, channel: Channel, on: bool) -> None:
        self._turned[channel] = on

    def probe(self, target: str | Channel, trace: Trace | None) -> None:
        """Show a wire's channel, or the most telling curve of the block with this full name."""
        if trace is not None:
            found = _probed(target, trace)
            if set(found) <= set(self.channels(trace)):
                return
            self._turned = {channel: on for channel, on in self._turned.items() if channel not in found}
        if target not in self._probes:
            self._probes.append(target)

    def drop_moved_wires(self, diagram: Diagram) -> None:
        """Wires go by their place in a list, so after an edit a channel may stand for another one."""

        def holds(item: str | Channel) -> bool:
            return isinstance(item, str) or item.wire is None or item == wire_channel(diagram, item.wire)

        self._probes = deque(filter(holds, self._probes), maxlen=_MOST_PROBES)
        self._turned = {channel: on for channel, on in self._turned.items() if holds(channel)}

    def _usual_channels(self, trace: Trace) -> list[Channel]:
        """Choose again only as a first run grows fourfold and ends, so that curves do not come and go."""
        netlist, count = trace.netlist, len(trace.readings)
        diagram = (netlist.order, netlist.settings.engine)
        finished = trace.readings[-1].time >= netlist.settings.until
        stage = (diagram, "finished" if finished else count.bit_length() // 2)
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
    moody = [name for name in machines if len(stations[name].modes) > 1 and netlist.settings.engine != "markov"]
    return telling + [Channel(name, "mode") for name in moody[:_MOST_STRIPS]]


def _probed(target: str | Channel, trace: Trace) -> list[Channel]:
    """A subsystem stands for its first few stores."""
    if isinstance(target, Channel):
        return [target]
    if keys := trace.keys(target):
        return [Channel(target, keys[0])]
    inside = [name for name in trace.netlist.store_index if name.startswith(f"{target}/")]
    return [Channel(name, trace.keys(name)[0]) for name in inside[:_MOST_PROBES]]
