"""The sliders: each edits one number of the diagram, and the answer follows."""

from dataclasses import replace
from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.widgets import Label
from gui.forms.controls import button, icon_button
from gui.forms.form import Form
from gui.forms.pane import scrolling
from gui.forms.places import Place, Whole, as_list
from gui.questions.scenario import keep_as_scenario
from gui.questions.values import offer_values
from gui.sliders import sliding
from gui.sliders.card import SliderCard
from solver.diagram.targets import targets

_CARD_WIDTH = 270
_MAX_CARDS = 60
_KEEP_HELP = "Move a slider, and keep what you have to compare it with the base design."


class _Cards(Form):
    def __init__(self, document: Document, playback: Playback) -> None:
        super().__init__()
        self._document, self._playback = document, playback
        self.columns = 1

    def shape(self) -> object:
        return [repr(slider.get("set")) for slider in self._document.diagram.sliders], self.columns

    def build(self) -> None:
        sliders = Place(self._document, Whole()) / "sliders"
        cards: list[QWidget] = [
            SliderCard(sliders / index, self._playback, partial(self._remove, index))
            for index in range(min(len(as_list(sliders.value)), _MAX_CARDS))
        ]
        self.keep_button = button("Keep as a scenario…", self._keep, help=_KEEP_HELP)
        self.reset_button = icon_button("restore", "Put the sliders back to the base design", self._reset)
        self.keep_button.setMinimumWidth(self.keep_button.sizeHint().width())
        self.add(Label("Sliders", "heading"), *([self.keep_button, self.reset_button] if cards else []))
        if not cards:
            advice = "Slide any number and watch the answer follow. Pick one here, or use the button beside its field."
            self.add(Label(advice, "faint"))
        cards += [QWidget() for _ in range(-len(cards) % self.columns)]
        for first in range(0, len(cards), self.columns):
            self.add(*cards[first : first + self.columns])
            self.add_gap()
        self.adder = button("Add slider", self._offer, "plus")
        self.add(self.adder, *(QWidget() for _ in range(self.columns - 1)))

    def refresh(self) -> None:
        super().refresh()
        for control in (self.keep_button, self.reset_button):
            control.setEnabled(bool(self._document.slider_changes))

    def _remove(self, index: int) -> None:
        sliders = self._document.diagram.sliders
        self._document.edit(
            "Remove slider", replace(self._document.diagram, sliders=(*sliders[:index], *sliders[index + 1 :]))
        )

    def _offer(self) -> None:
        diagram = self._document.diagram
        offers = [text for text in targets(diagram) if not sliding.has_slider(diagram, text)]
        offer_values(self.adder, diagram, offers, self._add)

    def _keep(self) -> None:
        keep_as_scenario(self, self._document, self._playback)

    def _reset(self) -> None:
        self._document.edit("Put the sliders back", self._document.base_design)
        self._playback.run_requested.emit()

    def _add(self, text: str) -> None:
        self._document.edit("Add slider", sliding.with_slider(self._document.diagram, text))


class SlidersPanel(Panel):
    """The diagram's sliders, in as many columns as fit."""

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._cards = _Cards(document, playback)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(scrolling(self._cards))
        self.setMinimumWidth(_CARD_WIDTH)
        document.changed.connect(self.refresh)

    def redraw(self) -> None:
        self._cards.columns = max(1, self.width() // _CARD_WIDTH)
        self._cards.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if max(1, self.width() // _CARD_WIDTH) != self._cards.columns:
            self.refresh()
