"""The run's controls in the toolbar, and its progress in the status bar."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QProgressBar, QSizePolicy, QSlider, QStatusBar, QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.preferences import settings
from gui.common.widgets import Label, tooltip
from gui.forms.entries import Amount, Verdict
from gui.forms.fields import Field
from gui.forms.places import Place, Whole
from gui.running.controller import SPEEDS, USUAL_SPEED, RunController, State
from gui.running.warm_up import WarmUp
from palette.settings import ENGINES, RUN
from solver.export.numbers import figure
from solver.run.engines import TRAITS

_AFTER_EDIT_MS = 200


class RunSettings(QWidget):
    """The speed, the engine and the run's length. The inspector has the other settings."""

    def __init__(self, document: Document, controller: RunController, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._controller = document, controller
        self.speed = QSlider(Qt.Orientation.Horizontal)
        self.speed.setMaximum(len(SPEEDS) - 1)
        self.speed.setPageStep(1)
        self.speed.setFixedWidth(90)
        self._speed_name = QLabel()
        self._speed_name.setFixedWidth(self.fontMetrics().horizontalAdvance("Top") + 6)
        self.engine = QComboBox()
        for place, (name, meaning) in enumerate(ENGINES.items()):
            self.engine.addItem(f"{name}: {TRAITS[name].material}", name)
            self.engine.setItemData(place, tooltip(meaning), Qt.ItemDataRole.ToolTipRole)
        until = next(setting for setting in RUN if setting.key == "until")
        self.until = Field(Amount(Place(document, Whole()) / "run" / "until", until))
        self.until.setFixedWidth(110)
        self.until.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        row = QHBoxLayout(self)
        row.setContentsMargins(4, 0, 4, 0)
        for heading, parts in (
            ("Speed", (self.speed, self._speed_name)),
            ("Engine", (self.engine,)),
            ("Until", (self.until,)),
        ):
            parts[0].setAccessibleName(heading)
            row.addWidget(Label(heading, "faint"))
            for part in parts:
                row.addWidget(part)
            row.addSpacing(8)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        remembered = settings().value("speed")
        self.speed.setValue(list(SPEEDS).index(remembered if remembered in list(SPEEDS) else USUAL_SPEED))
        self.speed.valueChanged.connect(self._remember_speed)
        self.engine.activated.connect(self._choose_engine)
        self.until.typing.judged.connect(self._explain_until)
        document.changed.connect(self._refresh)
        self._apply_speed()
        self._refresh()

    def _choose_engine(self) -> None:
        self._document.edit("Change the engine", self._document.diagram.with_run(engine=self.engine.currentData()))

    def _remember_speed(self) -> None:
        settings().setValue("speed", self._apply_speed())

    def _apply_speed(self) -> str:
        name, seconds = list(SPEEDS.items())[self.speed.value()]
        self._controller.set_speed(name)
        self._speed_name.setText(name)
        self.speed.setToolTip(f"The whole run takes {seconds:g} s." if seconds else "As fast as the engine can go.")
        return name

    def _refresh(self) -> None:
        engine = self._document.engine
        self.engine.setCurrentIndex(self.engine.findData(engine))
        self.engine.setToolTip(tooltip(ENGINES[engine]))
        self.until.refresh()

    def _explain_until(self, verdict: Verdict) -> None:
        self.until.setToolTip(tooltip(verdict.message or "When the run ends. A unit may follow, as in 8 h."))


class StatusBar(QStatusBar):
    def __init__(self, document: Document, playback: Playback, controller: RunController, warm_up: WarmUp) -> None:
        super().__init__()
        self._document, self._playback, self._controller = document, playback, controller
        self._after_edit = QTimer(self, singleShot=True, interval=_AFTER_EDIT_MS)
        self._after_edit.timeout.connect(self._follow_playback)
        document.changed.connect(self._after_edit.start)
        self.compiling, self.run_status = Label(warm_up.status, "warning"), Label()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress of the run")
        self.bar.setFixedWidth(150)
        for text in (self.compiling, self.run_status):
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
        self._follow_state()

    def _follow_playback(self) -> None:
        if self._controller.state is State.IDLE:
            self._follow_state()

    def _follow_state(self) -> None:
        self.bar.setVisible(self._controller.state is not State.IDLE)
        self.run_status.setText(self._words())

    def _show_progress(self, fraction: float | None, text: str) -> None:
        self.bar.setRange(0, 0 if fraction is None else 1000)
        self.bar.setValue(round(1000 * (fraction or 0)))
        self.run_status.setText(text or self._words())

    def _words(self) -> str:
        state, trace, cursor = self._controller.state, self._playback.trace, self._playback.cursor
        if state in (State.REDRAWING, State.COMPLETING):
            return "Solving…"
        if trace is None or not trace.readings:
            return "Starting…" if self._controller.live else "Finished" if self._playback.result else ""
        now, until, unit = trace.readings[-1].time, trace.netlist.settings.until, trace.netlist.time_unit
        if cursor is not None:
            return f"Replaying {figure(cursor)} of {figure(until)} {unit}"
        if state is State.IDLE and trace.netlist != self._document.compilation.netlist:
            return "The diagram has changed since this run."
        if state is State.IDLE and now >= until:
            return f"Finished at {figure(until)} {unit}. Drag across a plot to replay."
        word = {State.RUNNING: "Running:", State.PAUSED: "Paused at", State.IDLE: "Stopped at"}[state]
        return f"{word} {figure(now)} of {figure(until)} {unit}"
