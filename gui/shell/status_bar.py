"""The run's progress, the time that is left, and where studies run, in the status bar."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from gui.common.cluster import cluster
from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.widgets import Label
from gui.running.controller import RunController, State
from gui.running.warm_up import WarmUp
from solver.engine.progress import TimeLeft
from solver.export.numbers import figure

_AFTER_EDIT_MS = 200


class StatusBar(QStatusBar):
    def __init__(self, document: Document, playback: Playback, controller: RunController, warm_up: WarmUp) -> None:
        super().__init__()
        self._document, self._playback, self._controller = document, playback, controller
        self._time_left = TimeLeft()
        self._after_edit = QTimer(self, singleShot=True, interval=_AFTER_EDIT_MS)
        self._after_edit.timeout.connect(self._follow_playback)
        document.changed.connect(self._after_edit.start)
        self.compiling, self.run_status = Label(warm_up.status, "warning"), Label()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress of the run")
        self.bar.setFixedWidth(150)
        self.cluster = Label(tone="faint")
        for text in (self.cluster, self.compiling, self.run_status):
            text.setWordWrap(False)
            text.setContentsMargins(6, 0, 6, 0)
            self.addPermanentWidget(text)
        self.addPermanentWidget(self.bar)
        self.setSizeGripEnabled(False)
        self.setContentsMargins(4, 0, 6, 0)
        warm_up.status_changed.connect(self.compiling.setText)
        controller.progressed.connect(self._show_progress)
        controller.state_changed.connect(self._follow_state)
        playback.cursor_moved.connect(self._follow_state)
        playback.updated.connect(self._follow_playback)
        cluster.changed.connect(self._follow_cluster)
        self._follow_cluster()
        self._follow_state()

    def _follow_cluster(self) -> None:
        self.cluster.setText(f"Studies run on the cluster at {cluster.workers}" if cluster.workers else "")

    def _follow_playback(self) -> None:
        if self._controller.state is State.IDLE:
            self._follow_state()

    def _follow_state(self) -> None:
        self._time_left = TimeLeft()
        self.bar.setVisible(self._controller.state is not State.IDLE)
        self.run_status.setText(self._words())

    def _show_progress(self, fraction: float | None, text: str) -> None:
        self.bar.setRange(0, 0 if fraction is None else 1000)
        self.bar.setValue(round(1000 * (fraction or 0)))
        left = "" if self._controller.state is State.PAUSED else self._time_left.text(fraction)
        self.run_status.setText(", ".join(filter(None, [text or self._words(), left])))

    def _words(self) -> str:
        state, trace, cursor = self._controller.state, self._playback.trace, self._playback.cursor
        if state in (State.REDRAWING, State.COMPLETING):
            return self._playback.pending or "Solving…"
        if trace is None or not trace.readings:
            return "Starting…" if self._controller.live else "Finished" if self._playback.result else ""
        settings, now, unit = trace.netlist.settings, trace.readings[-1].time, trace.netlist.time_unit
        whole = f"{unit}, until empty" if settings.until_empty else f"of {figure(settings.until)} {unit}"
        if cursor is not None:
            return f"Replaying {figure(cursor)} {whole}"
        if state is State.IDLE and not self._document.is_current(trace.netlist):
            return "The diagram has changed since this run."
        if state is State.IDLE and trace.finished:
            return f"Finished at {figure(now)} {unit}. Drag across a plot to replay."
        word = {State.RUNNING: "Running:", State.PAUSED: "Paused at", State.IDLE: "Stopped at"}[state]
        return f"{word} {figure(now)} {whole}"
