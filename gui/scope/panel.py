"""The scope: the run's curves, a plot for each unit, all on one time axis."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QMenu, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.icons import icon
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.theme import themes
from gui.common.widgets import Label, menu_text, tool_button
from gui.plots.pictures import ask_to_save_picture
from gui.scope.channels import Channel, ChannelChoice, wire_channel
from gui.scope.curves import AXES, draw_channels
from gui.scope.picker import ChannelPicker
from gui.scope.time_plot import TimePlot
from solver.diagram.problems import WireRef
from solver.run.trace import Trace

_STACKED_HEIGHT = 190  # With this much for each, plots go above each other.


class ScopePanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback = document, playback
        self.choice = ChannelChoice(document)
        self.plots: dict[str, TimePlot] = {}  # Those on show, by group.
        self.pinned: Trace | None = None
        self._zoom: tuple[float, float] | None = None
        self._kept: object = None  # The diagram's choice of curves, as last drawn.
        self._columns = 0
        self._hint = Label(tone="faint")
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._grid = QGridLayout()
        self._grid.setSpacing(0)
        self._buttons = QVBoxLayout()
        self._buttons.setContentsMargins(0, 6, 4, 6)
        self._buttons.setSpacing(2)
        self.curves_button = self._add_button("Curves", "chart-line", "Choose what to plot.", self._pick)
        self.pin_button = self._add_button("Pin", "pin-outline", "Keep this run, dashed, beside the next.", self._pin)
        self.pin_button.setCheckable(True)
        self.fit_button = self._add_button("Fit", "fit-to-screen-outline", "Show the whole run.", self._fit)
        self.export_button = self._add_button("Export", "image-outline", "Save a plot as SVG or PNG.", self._export)
        self._buttons.addStretch()
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self._hint, 1)
        row.addLayout(self._grid, 1)
        row.addLayout(self._buttons)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        playback.updated.connect(self.refresh)
        themes.changed.connect(self.refresh)
        playback.cursor_moved.connect(self._show_cursor)
        playback.probe_requested.connect(self._probe)
        playback.pin_requested.connect(self.pin)
        document.changed.connect(self._follow_diagram)
        document.replaced.connect(self._start_afresh)

    def pin(self) -> None:
        self.pinned = self._trace or self.pinned
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    @property
    def _trace(self) -> Trace | None:
        trace = self._playback.trace
        return trace if trace and trace.readings else None

    def _add_button(self, text: str, picture: str, tip: str, action: Callable[[], None]) -> QToolButton:
        button = tool_button(text, icon(picture), tip)
        button.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Fixed)
        button.clicked.connect(action)
        self._buttons.addWidget(button)
        return button

    def redraw(self) -> None:
        trace = self._trace
        if trace is None and self._playback.running and self.plots:  # A new run is about to begin: keep the axes.
            for plot in self.plots.values():
                plot.draw([], [])
            return
        guide = trace or self.pinned
        channels = self.choice.channels(guide) if guide else []
        groups = [group for group in AXES if any(channel.group == group for channel in channels)]
        if groups != list(self.plots):
            self._make_plots(groups)
        for group, plot in self.plots.items():
            draw_channels(plot, [channel for channel in channels if channel.group == group], trace, self.pinned)
        self._show_times()
        self._show_cursor()
        self._hint.setText(self._advice())
        self._hint.setVisible(not self.plots)
        self.pin_button.setChecked(self.pinned is not None)
        self.pin_button.setEnabled(guide is not None)
        self.curves_button.setEnabled(guide is not None)
        self.export_button.setEnabled(bool(self.plots))

    def _advice(self) -> str:
        if self._trace:
            return "Nothing is on the scope. Click a block or a wire, or choose from Curves."
        if self._playback.result and self._playback.result.netlist.settings.steady:
            return "The long run has no time axis. Its figures are under Results."
        if self._playback.running:
            return "Starting…"
        return "Press Run (F5) to watch WIP and throughput here.\nClick a block or a wire to add its curve."

    def _make_plots(self, groups: list[str]) -> None:
        for group in self.plots.keys() - set(groups):
            self._grid.removeWidget(self.plots[group])
            self.plots[group].hide()
            self.plots[group].deleteLater()
        self.plots = {group: self.plots.get(group) or self._new_plot() for group in groups}
        self._columns = 0
        self._arrange()

    def _new_plot(self) -> TimePlot:
        plot = TimePlot(self)
        plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        plot.hovered.connect(self._show_cursor)
        plot.scrubbed.connect(self._scrub)
        plot.zoomed.connect(self._set_zoom)
        plot.menu_opening.connect(self._add_removals)
        return plot

    def _arrange(self) -> None:
        rows = max(1, min(len(self.plots), self.height() // _STACKED_HEIGHT))
        columns = -(-len(self.plots) // rows)
        if columns != self._columns:
            self._columns = columns
            for place, plot in enumerate(self.plots.values()):
                self._grid.removeWidget(plot)
                self._grid.addWidget(plot, *divmod(place, columns))
                plot.show()

    def _show_times(self) -> None:
        if traces := [trace for trace in (self._trace, self.pinned) if trace]:
            until = max(trace.end for trace in traces)
            if any(plot.until != until for plot in self.plots.values()):
                self._zoom = None
            for plot in self.plots.values():
                plot.show_times(until, traces[0].netlist.settings.warmup, self._zoom)
        self.fit_button.setEnabled(self._zoom is not None)

    def _set_zoom(self, zoom: tuple[float, float] | None) -> None:
        self._zoom = zoom
        self._show_times()

    def _fit(self) -> None:
        self._set_zoom(None)

    def _show_cursor(self, hovered: float | None = None) -> None:
        """The cursor follows the mouse, and otherwise rests at the time being replayed."""
        if hovered is None and self._playback.cursor is None and self._playback.running and self.underMouse():
            return
        for plot in self.plots.values():
            plot.set_cursor(self._playback.cursor if hovered is None else hovered)

    def _scrub(self, time: float | None) -> None:
        if (trace := self._trace) and not self._playback.running:
            at_end = time is None or time >= trace.times[-1]
            self._playback.move_cursor(None if at_end else max(time or 0.0, 0.0))

    def _probe(self, target: str | WireRef) -> None:
        if found := target if isinstance(target, str) else wire_channel(self._document.diagram, target):
            self.choice.probe(found, self._trace)
            self.refresh()

    def _turn(self, channel: Channel, on: bool) -> None:
        if trace := self._trace or self.pinned:
            self.choice.turn(channel, on, trace)
            self.refresh()

    def _pin(self) -> None:
        self.pinned = None if self.pinned else self._trace
        self.refresh()

    def _pick(self) -> None:
        if trace := self._trace or self.pinned:
            picker = ChannelPicker(trace, self.choice.channels(trace), self)
            picker.turned.connect(self._turn)
            corner = self.mapToGlobal(QPoint(self.curves_button.x(), self.height()))
            picker.move(corner - QPoint(picker.width(), picker.height()))
            picker.show()

    def _export(self) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for plot in self.plots.values():
            menu.addAction(f"{menu_text(plot.y_label)}…", partial(ask_to_save_picture, self, plot))
        menu.popup(self.export_button.mapToGlobal(QPoint(0, self.export_button.height())))

    def _add_removals(self, menu: QMenu) -> None:
        if trace := self._trace or self.pinned:
            removals = menu.addMenu("Remove a curve")
            for channel in self.choice.channels(trace):
                if self.plots.get(channel.group) is menu.parent():
                    removals.addAction(menu_text(channel.label), partial(self._turn, channel, False))

    def _follow_diagram(self) -> None:
        self.choice.drop_moved_wires()
        if (kept := self._document.diagram.studies.get("scope")) != self._kept:
            self._kept = kept
            self.refresh()

    def _start_afresh(self) -> None:
        self.choice, self.pinned, self._zoom = ChannelChoice(self._document), None, None
        self.refresh()
