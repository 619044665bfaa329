"""From channels and traces to what a plot draws: curves, mode strips, marks and labels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gui.common.theme import themes
from gui.plots.plot import Curve
from gui.scope.channels import Channel
from gui.scope.mode_strips import Strip
from gui.scope.time_plot import TimePlot
from palette.values.units import rate_unit
from solver.engine.meters import Floats
from solver.netlist.primitives import Netlist
from solver.run.engines import traits_of
from solver.run.trace import Trace

AXES = {
    "level": "WIP (parts)",
    "product wip": "WIP by product (parts)",
    "throughput": "Throughput (parts/{unit})",
    "product throughput": "Output (parts/{unit})",
    "operators": "Operators",
    "total": "Total (parts)",
    "product total": "Output (parts)",
    "share": "Share of time",
    "value": "Value",
}
"""The plots in their order, by the group of their channels."""

_GREY = 7  # In the theme's series.
_MOST_JUMPS = 60
_LEVELS = ("level", "product wip", "operators")


def draw_channels(plot: TimePlot, channels: Sequence[Channel], trace: Trace | None, pinned: Trace | None) -> None:
    """Draw one group's channels from the run on show, and dashed from the pinned run."""
    guide, group = trace or pinned, channels[0].group
    assert guide is not None
    lines = [channel for channel in channels if not channel.is_strip]
    curves = _curves(lines, trace) if trace else []
    flickers = any(_flickers(np.asarray(curve.y)) for curve in curves)
    averaged = channels[0].is_rate and (guide.discrete or channels[0].is_product or flickers)
    if group in _LEVELS and guide.discrete and flickers and (len(curves) > 1 or group == "operators"):
        averaged = True  # Each would hide the others.
    if averaged and trace:
        curves = _averaged_curves(lines, trace)
    if pinned is not None and pinned is not trace:
        for curve in (_averaged_curves if averaged else _curves)(lines, pinned):
            curves.append(replace(curve, label=f"{curve.label} (pinned)", dashed=True, listed=False))
        curves.append(Curve("pinned run", [], [], _GREY, dashed=True))
    unit = guide.netlist.time_unit
    if channels[0].is_rate:
        factor, unit = rate_unit(
            max((float(np.asarray(c.y).mean()) for c in curves if np.size(c.y)), default=0.0), unit
        )
        curves = [replace(curve, y=factor * np.asarray(curve.y)) for curve in curves]
    strips = [_strip(channel, guide) for channel in channels if channel.is_strip]
    plot.draw(curves, strips, "moving average" if averaged else "")
    plot.set_marks(guide.changes)
    plot.set_labels(f"Time ({guide.netlist.time_unit})", _axis_label(group, guide.netlist).format(unit=unit))


def _curves(channels: Sequence[Channel], trace: Trace) -> list[Curve]:
    """Labels leave out the subsystems, if they still tell the curves apart."""
    short = [replace(channel, name=channel.name.rpartition("/")[2]).label for channel in channels]
    labels = short if len(set(short)) == len(short) else [channel.label for channel in channels]
    return [
        Curve(
            labels[place],
            trace.times,
            channel.values(trace),
            _colour(channel, place, trace),
            dashed=channel.group == "operators" and channel.key == "on_duty",
            steps=trace.discrete and channel.counts,
        )
        for place, channel in enumerate(channels)
        if channel.exists_in(trace)
    ]


def _averaged_curves(channels: Sequence[Channel], trace: Trace) -> list[Curve]:
    """Flows are averaged from their totals, and levels from their readings."""
    curves = _curves(channels, trace if trace.discrete else trace.averaged())
    if not channels or channels[0].is_rate:
        return curves
    spans = np.diff(trace.times, prepend=0.0)
    return [replace(curve, y=trace.rate_of(np.cumsum(spans * np.asarray(curve.y))), steps=False) for curve in curves]


def _colour(channel: Channel, place: int, trace: Trace) -> int | str:
    """A product has its own colour, and a pool's two curves share one."""
    if channel.is_product:
        return themes.current.product(trace.products.index(channel.name))
    return [pool.name for pool in trace.netlist.pools].index(channel.name) if channel.group == "operators" else place


def _flickers(flow: Floats) -> bool:
    """Say whether a flow starts and stops so often that, drawn as it is, it would only fill the plot."""
    return int(np.count_nonzero(np.abs(np.diff(flow)) > flow.max() / 4)) > _MOST_JUMPS


def _strip(channel: Channel, trace: Trace) -> Strip:
    station = trace.netlist.stations[trace.netlist.mover_index[channel.name]]
    return Strip(channel.name, station.modes, trace.times, channel.values(trace))


def _axis_label(group: str, netlist: Netlist) -> str:
    if group == "level" and netlist.valves:
        return "Level"
    if group == "share" and traits_of(netlist).probabilities:
        return "Probability"
    if group == "level" and traits_of(netlist).probabilities:
        return "Expected WIP (parts)"
    return AXES[group]
