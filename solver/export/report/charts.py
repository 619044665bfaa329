"""A report's pictures: those of the Results tab, and the main curves."""

from collections.abc import Iterator

import numpy as np

from solver.export import results
from solver.export.histograms import even_bins, limits, subjects
from solver.export.numbers import figure, rate_scale, time_text
from solver.export.pictures.bars import bars_svg
from solver.export.pictures.chart import charts_svg, histogram_svg
from solver.export.pictures.colours import FAINT, STATE_COLOURS
from solver.export.report.parts import WIDTH, Heading, Part, Picture
from solver.export.time_shares import MOST_BARS, machine_bars, part_bars
from solver.run.result import Result
from solver.run.trace import Trace

_MOST_HISTOGRAMS = 3  # Of each kind.
_CURVE_HEIGHT = 180
_STRETCHES = 24
_STATES = {
    "Starved": "Starved is idle for want of a part.",
    "Blocked": "Blocked is holding a finished part that has nowhere to go.",
    "Unstaffed": "Unstaffed is waiting for an operator.",
}


def charts(result: Result) -> Iterator[Part]:
    if bars := machine_bars(result):
        count = len(result.netlist.stations)
        some = [f"These are the {MOST_BARS} least idle of {count:,} stations."] * (count > MOST_BARS)
        meanings = [_STATES[segment.label] for segment in bars[0].segments if segment.label in _STATES]
        yield Heading("Where each machine's time goes", minor=True)
        yield Picture(bars_svg(bars, WIDTH), " ".join(some + meanings))
    if bars := part_bars(result):
        yield Heading("Where a part's time goes", minor=True)
        yield Picture(bars_svg(bars, WIDTH), "Each bar is a share of the time from a part's arrival until it leaves.")
    yield from _histograms(result, waits=True)
    yield from _histograms(result, waits=False)
    yield from _curves(result)


def _curves(result: Result) -> Iterator[Part]:
    if (trace := result.trace) is None:
        return
    probes, several = results.telling_probes(trace), result.random and result.replications > 1
    caption = f"One of the {result.replications:,} replications, to show how much a single run wanders." * several
    exits = [name for name, key in probes if key == "throughput"]
    plots = results.charts(trace, [probe for probe in probes if probe[1] != "throughput"])
    for chart in plots + ([_throughput(result, trace, exits)] if exits else []):
        yield Heading(f"{chart.title} over time", minor=True)
        yield Picture(charts_svg([chart], WIDTH, _CURVE_HEIGHT, titled=False), caption)


def _throughput(result: Result, trace: Trace, exits: list[str]) -> results.Chart:
    """Give rates in the report's unit. Whole parts leave one by one, so theirs are means over a few stretches."""
    factor, unit = rate_scale(result)
    times, curves = trace.times, {name: trace.curve(name, "throughput") for name in exits}
    if trace.discrete and times[-1] > 0:
        edges = np.linspace(0, times[-1], _STRETCHES + 1)
        for name in exits:
            total = trace.curve(name, "total")
            curves[name] = np.repeat(np.diff(np.interp(edges, times, total)) / edges[1], 2)
        times = np.repeat(edges, 2)[1:-1]
    scaled = {name: factor * curve for name, curve in curves.items()}
    return results.Chart(f"Throughput (parts/{unit})", times, f"Time ({result.netlist.time_unit})", scaled)


def _histograms(result: Result, waits: bool) -> Iterator[Part]:
    for subject in subjects(result, waits)[:_MOST_HISTOGRAMS]:
        name, unit = subject[1], result.netlist.time_unit
        marks = [(at, text.removesuffix(figure(at)) + time_text(at, unit)) for at, text in limits(result, subject)]
        width, shares = even_bins(result.histograms[subject], max((at for at, _ in marks), default=0.0))
        heading = f"How long parts wait at {name}" if waits else f"How long {name or 'a part'} takes to get through"
        axis = f"{'Wait' if waits else 'Time in system'} ({unit})"
        remarks = [f"{text} lies far to the right." for at, text in marks if at > width * len(shares)]
        if (beyond := 1 - shares.sum()) >= 0.001:
            remarks.append(f"The longest {beyond:.1%} are not shown.")
        yield Heading(heading, minor=True)
        colour = STATE_COLOURS["blocked"] if waits else FAINT
        yield Picture(histogram_svg(width, shares, marks, axis, colour, WIDTH), " ".join(remarks))
