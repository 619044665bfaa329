"""The run's controls in the toolbar."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QMenu, QSizePolicy, QSlider, QToolButton, QWidget

from gui.common.document import Document
from gui.common.icons import icon
from gui.common.preferences import settings
from gui.common.widgets import Label, OneLine, tool_button, tooltip
from gui.forms.entries import Amount, Verdict, plain
from gui.forms.fields import Field
from gui.forms.places import Place, Whole
from gui.running.controller import SPEEDS, USUAL_SPEED, RunController
from palette.settings import AUTO, ENGINES, RUN, UNTIL_EMPTY
from palette.values.units import SECONDS, time_unit_named
from solver.export.wording import plain_words
from solver.run.engines import TRAITS

_AUTO_MEANING = "Wipscope chooses the engine that suits the diagram."
_UNTIL_MEANING = 'When the run ends: a time, as in 480 or 8 h, or "empty" for when the last part has left.'
_LENGTHS = {"An hour": 3600, "A shift of 8 hours": 28_800, "A day": 86_400, "A week": 604_800, "30 days": 2_592_000}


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
        self.engine.addItem("Auto", AUTO)
        self.engine.setItemData(0, tooltip(_AUTO_MEANING), Qt.ItemDataRole.ToolTipRole)
        for place, (name, meaning) in enumerate(ENGINES.items(), 1):
            self.engine.addItem(f"{name}: {TRAITS[name].material}", name)
            self.engine.setItemData(place, tooltip(meaning), Qt.ItemDataRole.ToolTipRole)
        self.reason = OneLine("faint")
        until = next(setting for setting in RUN if setting.key == "until")
        self.until = Field(Amount(Place(document, Whole()) / "run" / "until", until))
        self.until.setFixedWidth(110)
        self.ends = tool_button("", icon("menu-down"), "Pick when the run ends.")
        self.ends.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.ends.setMenu(ends := QMenu(self.ends))
        ends.aboutToShow.connect(self._list_ends)
        self.until.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        row = QHBoxLayout(self)
        row.setContentsMargins(4, 0, 4, 0)
        for heading, parts in (
            ("Speed", (self.speed, self._speed_name)),
            ("Until", (self.until, self.ends)),
            ("Engine", (self.engine,)),
        ):
            parts[0].setAccessibleName(heading)
            row.addWidget(Label(heading, "faint"))
            for part in parts:
                row.addWidget(part)
            row.addSpacing(8)
        row.addWidget(self.reason, 1)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        remembered = settings().value("speed")
        self.speed.setValue(list(SPEEDS).index(remembered if remembered in list(SPEEDS) else USUAL_SPEED))
        self.speed.valueChanged.connect(self._remember_speed)
        self.engine.activated.connect(self._choose_engine)
        self.until.typing.judged.connect(self._explain_until)
        document.changed.connect(self._refresh)
        document.engine_changed.connect(self._refresh)
        self._apply_speed()
        self._refresh()

    def _list_ends(self) -> None:
        menu, diagram = self.ends.menu(), self._document.diagram
        menu.clear()
        if unit := time_unit_named(diagram.time_unit):
            for name, seconds in _LENGTHS.items():
                if seconds > SECONDS[unit]:
                    menu.addAction(name, partial(self._run_until, plain(seconds / SECONDS[unit])))
            menu.addSeparator()
        menu.addAction("Until the line is empty", partial(self._run_until, UNTIL_EMPTY))

    def _run_until(self, end: float | str) -> None:
        self._document.edit("Change Run until", self._document.diagram.with_run(until=end))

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
        setting, engine = self._document.engine_setting, self._document.engine
        why = plain_words(self._document.reason.partition(": ")[2])  # The box beside it names the engine.
        undecided = setting == AUTO and not why
        self.reason.say(_AUTO_MEANING if undecided else why[:1].upper() + why[1:])
        self.engine.setItemText(0, f"Auto: {engine}" if why else "Auto")
        self.engine.setCurrentIndex(self.engine.findData(setting))
        self.engine.setToolTip(tooltip(_AUTO_MEANING if undecided else ENGINES[engine]))
        self.until.refresh()

    def _explain_until(self, verdict: Verdict) -> None:
        self.until.setToolTip(tooltip(verdict.message or _UNTIL_MEANING))
