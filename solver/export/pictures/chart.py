"""Plots of curves, and histograms."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from solver.diagram.drawing.text_metrics import width_of
from solver.engine.meters import Floats
from solver.export.pictures.colours import GRID, INK
from solver.export.pictures.svg import STYLE, box, picture, text
from solver.export.results import Chart

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2430", "#8c939d")
_ROW, _BELOW, _LEGEND_CHARACTERS = 16, 38, 22
_HISTOGRAM_HEIGHT = 160


class _Axes:
    """A frame from 0 to ``end`` across, and round ``values`` upwards, with room for its labels inside a size."""

    def __init__(
        self, end: float, values: Floats, top: float, right: float, height: float, upward_unit: str = ""
    ) -> None:
        finite = np.append(values[np.isfinite(values)], 0.0)
        self._end = end or 1.0
        self._ticks = {tick: _tick(tick) + upward_unit for tick in _ticks(finite.min(), finite.max(), 5)}
        self.left = max(40.0, 10 + max(width_of(label, STYLE) for label in self._ticks.values()))
        self.top, self.right, self.bottom = top, right, height - _BELOW

    def x(self, value: float) -> float:
        return self.left + (self.right - self.left) * value / self._end

    def y(self, value: float) -> float:
        low, high = min(self._ticks), max(self._ticks)
        return self.bottom + (self.top - self.bottom) * (value - low) / (high - low)

    def grid(self, label: str) -> Iterator[str]:
        yield text((self.left + self.right) / 2, self.bottom + 33, label)
        for tick, words in self._ticks.items():
            yield f'<path d="M{self.left:.1f} {self.y(tick):.1f}H{self.right:.1f}" stroke="{GRID}"/>'
            yield text(self.left - 6, self.y(tick) + 4, words, "end")
        for tick in _ticks(0, self._end, 7):
            if tick <= self._end * (1 + 1e-9):
                yield f'<path d="M{self.x(tick):.1f} {self.top}V{self.bottom + 3}" stroke="{GRID}"/>'
                yield text(self.x(tick), self.bottom + 16, _tick(tick))


def charts_svg(charts: Sequence[Chart], width: float = 900, height: float = 300, titled: bool = True) -> str:
    """Draw the charts one above the other, each of this size or as tall as its legend."""
    names = (_short(name) for chart in charts for name in chart.curves)
    right = width - 42 - max((width_of(name, STYLE) for name in names), default=0)
    elements, y, top = [], 0.0, 34 if titled else 8
    for chart in charts:
        axes = _Axes(float(chart.times[-1]), np.concatenate([[0.0], *chart.curves.values()]), top, right, height)
        title = text(axes.left, top - 14, chart.title, "start", INK) * titled
        elements.append(f'<g transform="translate(0 {y:g})">{title}{"".join(_curves(chart, axes))}</g>')
        y += max(height, top + _ROW * (len(chart.curves) + 1))
    return picture(width, y, elements)


def histogram_svg(
    step: float, shares: Floats, marks: Sequence[tuple[float, str]], label: str, colour: str, width: float
) -> str:
    """Draw the share of the parts in each bin of width ``step``, with a named line at each mark in reach."""
    end = step * len(shares)
    marks = sorted(mark for mark in marks if mark[0] <= end)
    top = 8 + _ROW * len(marks)
    height = _HISTOGRAM_HEIGHT + top - 8
    axes = _Axes(end, 100 * shares, top, width - 20, height, "%")
    elements = list(axes.grid(label))
    for place, share in enumerate(shares):
        x, y = axes.x(place * step), axes.y(100 * share)
        elements.append(box(x + 0.5, y, axes.x(step) - axes.left - 1, axes.bottom - y, colour))
    for row, (at, words) in enumerate(marks):  # Each line starts a row lower, clear of the label before.
        x, y = axes.x(at), 4 + _ROW * row
        fits = x + 5 + width_of(words, STYLE) <= width
        elements.append(f'<path d="M{x:.1f} {y}V{axes.bottom}" stroke="{INK}" stroke-dasharray="4 3"/>')
        elements.append(text(x + (5 if fits else -5), y + 10, words, "start" if fits else "end", INK))
    return picture(width, height, elements)


def _curves(chart: Chart, axes: _Axes) -> Iterator[str]:
    yield from axes.grid(chart.time_label)
    for place, (name, curve) in enumerate(chart.curves.items()):
        pen = f'fill="none" stroke="{_COLOURS[place % len(_COLOURS)]}" stroke-width="1.4" stroke-linejoin="round"'
        pairs = zip(chart.times.tolist(), curve.tolist(), strict=True)
        points = " ".join(f"{axes.x(x):.1f},{axes.y(y):.1f}" for x, y in pairs if math.isfinite(y))
        row = axes.top + _ROW * place + 6
        yield f'<polyline points="{points}" {pen}/><path d="M{axes.right + 14:.1f} {row}h18" {pen}/>'
        yield text(axes.right + 38, row + 4, _short(name), "start", INK)


def _short(name: str) -> str:
    return name if len(name) <= _LEGEND_CHARACTERS else "…" + name[1 - _LEGEND_CHARACTERS :]


def _ticks(low: float, high: float, most: int) -> list[float]:
    """Return round numbers that span the range in about so many steps at most."""
    high = high if high > low else low + 1
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next((power * factor for factor in (1, 2, 5) if power * factor * most >= high - low), 10 * power)
    return [step * count for count in range(math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6) + 1)]


def _tick(value: float) -> str:
    return f"{value:,.7g}"
