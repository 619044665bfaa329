"""One slider, with the fields for its value and its ends."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QSlider

from gui.common.playback import Playback
from gui.common.widgets import Label, tooltip
from gui.forms.controls import icon_button
from gui.forms.entries import Amount, Verdict, as_text, plain
from gui.forms.fields import Field
from gui.forms.form import Form, Remark
from gui.forms.places import Place
from gui.sliders import sliding
from gui.sliders.scale import Scale
from palette.parameters import Kind, Parameter
from palette.values.errors import BadValue
from palette.values.signals import LARGEST
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.export.captions import caption

_ENDS = {
    "low": Parameter("low", "Left end", Kind.NUMBER, "The value at the slider's left end.", low=-LARGEST),
    "high": Parameter("high", "Right end", Kind.NUMBER, "The value at the slider's right end.", low=-LARGEST),
}


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the panel must not edit the diagram.


class _Value(Amount):
    """The number beside a slider, for typing an exact one."""

    def __init__(self, card: "SliderCard") -> None:
        super().__init__(card.place, Parameter("value", "Value", Kind.NUMBER, "", low=-LARGEST, unlimited=True))
        self._card = card

    def text(self) -> str:
        knob = self._card.knob
        return as_text(knob.raw) if knob else ""

    def judge(self, typed: str | None) -> str:
        if typed is not None and self._card.knob is not None:
            declared = self._card.knob.target.parameter
            rule = declared if declared is not None and declared.kind is Kind.NUMBER else self.parameter
            self.check = lambda raw: rule.read(raw, self.place.scope)
            self._meaning(self.read(typed) if typed.strip() else "")
        return ""

    def write(self, text: str) -> None:
        self.judge(text)
        self._card.set(self.read(text), gesture=None)


class SliderCard(Form):
    """One slider: its name and value, over its ends and its groove."""

    def __init__(self, place: Place, playback: Playback, remove: Callable[[], None]) -> None:
        super().__init__()
        self.place, self._playback, self._remove = place, playback, remove
        self.knob: sliding.Knob | None = None
        self._scale: Scale | None = None
        self._gesture = object()
        self._moves: tuple[Diagram, Diagram, list[str]] | None = None  # Before them, after them, and who lost parts.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def build(self) -> None:
        self.title, self.value, self.remark = Label(), Field(_Value(self)), Remark()
        self.title.setMinimumWidth(1)
        self.value.setFixedWidth(118)
        self.ends = [Field(Amount(self.place / key, end), with_unit=False) for key, end in _ENDS.items()]
        for field, end in zip(self.ends, _ENDS.values(), strict=True):
            field.setFixedWidth(46)
            field.setAlignment(Qt.AlignmentFlag.AlignCenter)
            field.setToolTip(end.help)
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.slider.valueChanged.connect(self._slid)
        self.slider.sliderPressed.connect(self._new_gesture)
        self.slider.sliderReleased.connect(self._new_gesture)
        self.add(self.title, self.value, icon_button("close", "Remove this slider", self._remove))
        self.add(self.ends[0], self.slider, self.ends[1])
        self.add(Remark.about(self.value))
        self.add(self.remark)

    def refresh(self) -> None:
        document, raw = self.place.document, (self.place / "set").value
        self.knob, self._scale, verdict = None, None, Verdict()
        try:
            self.knob = sliding.knob(document.diagram, raw)
            low, high = self._range(self.knob)
            self._scale = Scale.between(low, high, self.knob.whole)
        except BadValue as error:
            verdict = Verdict(f"This slider cannot move: {error}", wrong=True)
        if self._moves and self._moves[1] is document.diagram and self._moves[2]:
            verdict = Verdict(f"{', '.join(self._moves[2][:5])} now starts full: it has no room for more.")
        if not self._parts:
            super().refresh()
        if self.knob is not None:
            for field in (self.value, *self.ends):
                field.entry.unit = self.knob.target.unit
            for field, end in zip(self.ends, self.knob.usual_range, strict=True):
                field.entry.hint = as_text(end)
        super().refresh()
        self.title.setText(caption(self.knob.target) if self.knob else as_text(raw)[:80])
        self.title.setToolTip(tooltip(as_text(raw)))
        self.slider.setAccessibleName(self.title.text())
        self.value.setEnabled(self.knob is not None)
        self.remark.say(verdict)
        self._place_handle()

    def _range(self, knob: sliding.Knob) -> list[float]:
        given = [end.read((self.place / key).value, self.place.scope) for key, end in _ENDS.items()]
        return [usual if end is None else end for end, usual in zip(given, knob.usual_range, strict=True)]

    def _place_handle(self) -> None:
        self.slider.setEnabled(self._scale is not None)
        if self._scale is None or self.knob is None or self.slider.isSliderDown():
            return
        self.slider.blockSignals(True)
        self.slider.setRange(0, self._scale.last_stop)
        self.slider.setPageStep(max(1, self._scale.last_stop // 10))
        if self.knob.value is not None:
            self.slider.setValue(self._scale.stop(self.knob.value))
        self.slider.blockSignals(False)

    def _new_gesture(self) -> None:
        self._gesture = object()
        self._playback.hold_slider(self.slider.isSliderDown())

    def _slid(self, stop: int) -> None:
        if self._scale is None or self.knob is None:
            return
        if None in ((self.place / key).value for key in _ENDS):  # Ends that follow the value would run away from it.
            low, high = map(plain, self._range(self.knob))
            ranged = self.place.changed(self.place.document.diagram, lambda raw: {**raw, "low": low, "high": high})
            self._moves = ranged, self.place.document.diagram, []
        self.set(self._scale.value(stop), self._gesture)

    def set(self, value: Any, gesture: object) -> None:
        """Each move starts from the diagram before the first, so that sliding back undoes what sliding down did."""
        document = self.place.document
        if self.knob is None:
            return
        start = self._moves[0] if self._moves and self._moves[1] is document.diagram else document.diagram
        try:
            diagram, emptied = sliding.moved(start, self.knob.text, value)
        except InputError as error:
            self.remark.say(Verdict(str(error), wrong=True))
            return
        if diagram == document.diagram:
            return
        self._moves = start, diagram, emptied
        moved = [self.knob.text, *(f"{store}.initial" for store in emptied)]
        document.edit(f"Slide {self.title.text()}", diagram, gesture=gesture, slid=moved)
        if not self._playback.running:
            self._playback.run_requested.emit()
