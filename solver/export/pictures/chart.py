"""Plots as SVG, with no need of Qt."""

import math
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from solver.export.results import Chart
from solver.export.tables import printable

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2430", "#8c939d")
_INK, _FAINT, _GRID = "#1c2430", "#5b6675", "#e3e7ec"
_WIDTH, _HEIGHT = 900, 300
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 700, 34, 252
_LEGEND_ROW, _LEGEND_CHARACTERS = 18, 22


def charts_svg(charts: Sequence[Chart]) -> str:
    """Draw the charts one above the other."""
    parts, top = [], 0
    for chart in charts:
        parts.append(f'<g transform="translate(0 {top})">{"".join(_draw(chart))}</g>')
        top += max(_HEIGHT, _TOP + _LEGEND_ROW * (len(chart.curves) + 1))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{top}" viewBox="0 0 {_WIDTH} {top}" '
        f'font-family="sans-serif" font-size="12">'
        f'<rect width="{_WIDTH}" height="{top}" fill="#fff"/>{"".join(parts)}</svg>'
    )


def _draw(chart: Chart) -> Iterator[str]:
    values = np.concatenate([[0.0], *chart.curves.values()])
    ticks = _ticks(float(np.nanmin(values)), float(np.nanmax(values)))
    end = float(chart.times[-1]) or 1.0
    across, up = ((0, end), (_LEFT, _RIGHT)), ((ticks[0], ticks[-1]), (_BOTTOM, _TOP))
    yield _text(_LEFT, _TOP - 14, chart.title, "start", _INK)
    yield _text((_LEFT + _RIGHT) / 2, _BOTTOM + 38, chart.time_label)
    for tick in ticks:
        y = np.interp(tick, *up)
        yield f'<path d="M{_LEFT} {y:.1f}H{_RIGHT}" stroke="{_GRID}"/>' + _text(_LEFT - 8, y + 4, _tick(tick), "end")
    for tick in _ticks(0, end):
        if tick <= end * (1 + 1e-9):
            x = np.interp(tick, *across)
            yield f'<path d="M{x:.1f} {_TOP}V{_BOTTOM}" stroke="{_GRID}"/>' + _text(x, _BOTTOM + 18, _tick(tick))
    xs = np.interp(chart.times, *across)
    for place, (name, curve) in enumerate(chart.curves.items()):
        pen = f'fill="none" stroke="{_COLOURS[place % len(_COLOURS)]}" stroke-width="1.7" stroke-linejoin="round"'
        points = (f"{x:.1f},{y:.1f}" for x, y in zip(xs, np.interp(curve, *up), strict=True) if math.isfinite(y))
        row = _TOP + _LEGEND_ROW * place + 6
        short = name if len(name) <= _LEGEND_CHARACTERS else "…" + name[1 - _LEGEND_CHARACTERS :]
        yield f'<polyline points="{" ".join(points)}" {pen}/><path d="M{_RIGHT + 14} {row}h18" {pen}/>'
        yield _text(_RIGHT + 38, row + 4, short, "start", _INK)


def _ticks(low: float, high: float) -> list[float]:
    """Return round numbers that span the range."""
    high = high if high > low else low + 1
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * 7 >= high - low)
    return [step * count for count in range(math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6) + 1)]


def _tick(value: float) -> str:
    return f"{value:,.7g}"


def _text(x: float, y: float, text: str, anchor: str = "middle", colour: str = _FAINT) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{escape(printable(text))}</text>'
