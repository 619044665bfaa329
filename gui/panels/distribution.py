"""The Distribution panel: the probability of each level of a store, as live bars and as a heat map over time."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.theme import themes
from gui.common.widgets import Label
from gui.panels.distribution_data import Histogram, final_histograms, heat_map_cells, histograms_of
from gui.plots.plot import Curve, Plot
from solver.export.numbers import figure
from solver.run.engines import traits_of
from solver.run.trace import Trace

_ADVICE = "Choose the markov engine and press Run (F5) to see the probability of each level of a store."


class DistributionPanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._playback = playback
        self._mapped: tuple[Trace | None, str] | None = None
        self.chooser = QComboBox()
        self.chooser.setAccessibleName("Store")
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.setMaximumWidth(220)
        self.facts, self.advice = Label(), Label(_ADVICE, "faint")
        self.advice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.bar_plot, self.heat_plot = Plot("Level", "Probability"), Plot("Time", "Level")
        self.bars = pg.BarGraphItem(x=[0], height=[0], width=0.8)
        self.image = pg.ImageItem(axisOrder="col-major")
        self.image.setZValue(-10)
        self.bar_plot.addItem(self.bars)
        self.heat_plot.addItem(self.image)

        self._content = QWidget()
        top, plots, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self._content)
        top.setContentsMargins(10, 6, 10, 0)
        top.addWidget(self.chooser)
        top.addWidget(self.facts, 1)
        plots.setSpacing(0)
        plots.addWidget(self.bar_plot, 2)
        plots.addWidget(self.heat_plot, 3)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(top)
        column.addLayout(plots, 1)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addWidget(self._content)
        whole.addWidget(self.advice)
        self.chooser.activated.connect(self.refresh)
        playback.updated.connect(self.refresh)
        playback.cursor_moved.connect(self.refresh)
        themes.changed.connect(self._follow_theme)

    def _follow_theme(self) -> None:
        self._mapped = None
        self.refresh()

    def redraw(self) -> None:
        trace, result, index = self._playback.trace, self._playback.result, self._playback.index
        if trace is None or index is None:
            trace, histograms, when = None, final_histograms(result), "In the long run"
        else:
            histograms = histograms_of(trace, trace.readings[index])
            when = f"At {figure(trace.readings[index].time)} {trace.netlist.time_unit}"
        self._content.setVisible(bool(histograms))
        self.advice.setVisible(not histograms)
        if not histograms:
            has_probabilities = (shown := trace or result) and traits_of(shown.netlist).probabilities
            self.advice.setText(
                "This diagram has no capacitor, buffer or cards to show." if has_probabilities else _ADVICE
            )
            return
        self._list_stores(list(histograms))
        name = self.chooser.currentText()
        self._show_bars(histograms[name], when)
        if self._mapped is None or self._mapped[0] is not trace or self._mapped[1] != name:
            self._mapped = trace, name
            self._show_heat(trace, name)
        self.heat_plot.set_cursor(self._playback.cursor)

    def _list_stores(self, names: list[str]) -> None:
        if names != [self.chooser.itemText(row) for row in range(self.chooser.count())]:
            chosen = self.chooser.currentText()
            self.chooser.clear()
            self.chooser.addItems(names)
            self.chooser.setCurrentText(chosen)

    def _show_bars(self, histogram: Histogram, when: str) -> None:
        bars = histogram.trimmed()
        self.bars.setOpts(
            x=bars.centres,
            height=bars.probabilities,
            width=0.8 * bars.width,
            brush=themes.current.series[0],
            pen=pg.mkPen(None),
        )
        self.bar_plot.set_labels("Level", "Probability" if bars.width == 1 else f"Probability, by {bars.width} levels")
        _tick_whole_levels(self.bar_plot.getAxis("bottom"), len(bars.probabilities) * bars.width)
        about = "" if histogram.width == 1 else "about "
        facts = [
            f"mean {about}{figure(histogram.mean)}",
            f"95% sure to hold at most {about}{histogram.percentile(0.95):,}",
        ]
        facts += [f"P0 = {figure(histogram.probabilities[0])}"] * (histogram.width == 1)
        self.facts.setText(f"{when}: {', '.join(facts)}.")

    def _show_heat(self, trace: Trace | None, name: str) -> None:
        theme, plot = themes.current, self.heat_plot
        is_moving = trace is not None and trace.readings[-1].time > 0
        self.image.setVisible(is_moving)
        plot.set_message("" if trace else 'A heat map needs a run over time. Turn off "Long run".')
        if trace is None or not is_moving:
            plot.set_curves([])
            plot.set_keys([])
            return
        cells, width = heat_map_cells(trace, name)
        top = float(np.quantile(cells.max(axis=1), 0.8))  # The certain start would leave all the rest pale.
        colours = pg.ColorMap([0.0, 1.0], [theme.paper, theme.series[0]]).getLookupTable(nPts=256)
        self.image.setImage(np.sqrt(cells), levels=(0.0, np.sqrt(top)), lut=colours)
        self.image.setRect(QRectF(0, -0.5, trace.times[-1], cells.shape[1] * width))
        plot.set_labels(f"Time ({trace.netlist.time_unit})", "Level")
        plot.set_curves([Curve("Mean", trace.times, trace.curve(name, "level"), colour=1)])
        shades = ((top / 16, colours[64], ""), (top / 4, colours[128], ""), (top, colours[255], " or more"))
        plot.set_keys(
            [(f"{100 * probability:.3g}%{more}", pg.mkColor(*rgb.tolist()).name()) for probability, rgb, more in shades]
        )
        _tick_whole_levels(plot.getAxis("left"), cells.shape[1] * width)
        plot.set_marks(trace.changes)
        plot.setRange(xRange=(0, trace.netlist.settings.until), yRange=(-0.5, cells.shape[1] * width - 0.5), padding=0)


def _tick_whole_levels(axis: pg.AxisItem, levels: int) -> None:
    """Left to itself, an axis of a few levels would also mark halves, and a level of -1."""
    axis.setTicks([[(level, str(level)) for level in range(levels)]] if levels < 12 else None)
