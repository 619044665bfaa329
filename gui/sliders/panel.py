"""The sliders: each edits one number of the diagram, and the answer follows."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.widgets import Label, menu_text
from gui.forms.controls import button
from gui.forms.form import Form
from gui.forms.pane import scrolling
from gui.forms.places import Place, Whole, as_list
from gui.sliders import sliding
from gui.sliders.card import SliderCard
from palette.parameters import Kind
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, targets

_CARD_WIDTH = 270
_MAX_CARDS = 60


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
        self.add(Label("Sliders", "heading"))
        if not cards:
            advice = "Slide any number and watch the answer follow. Pick one here, or use the button beside its field."
            self.add(Label(advice, "faint"))
        cards += [QWidget() for _ in range(-len(cards) % self.columns)]
        for first in range(0, len(cards), self.columns):
            self.add(*cards[first : first + self.columns])
            self.add_gap()
        self.adder = button("Add slider", self._offer, "plus")
        self.add(self.adder, *(QWidget() for _ in range(self.columns - 1)))

    def _remove(self, index: int) -> None:
        sliders = self._document.diagram.sliders
        self._document.edit(
            "Remove slider", replace(self._document.diagram, sliders=(*sliders[:index], *sliders[index + 1 :]))
        )

    def _offer(self) -> None:
        """List the parameters, and under each block and product its numbers."""
        diagram, menu = self._document.diagram, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.setStyleSheet("QMenu { menu-scrollable: 1; }")
        offers = [text for text in targets(diagram) if not sliding.has_slider(diagram, text)]
        for text in offers:
            if text in diagram.parameters:
                menu.addAction(menu_text(text), partial(self._add, text))
        menu.addSeparator()
        owners = [
            "/".join(path)
            for path, block in diagram.sheet.walk()
            if any(parameter.kind is not Kind.TEXT for parameter in block.kind.parameters)
        ]
        for owner in dict.fromkeys([*owners, *(str(product.get("name")) for product in diagram.products)]):
            under = menu.addMenu(menu_text(owner))
            under.aboutToShow.connect(partial(self._fill, under, owner, offers))
        if not offers:
            menu.clear()
            menu.addAction("No number is left to slide. Draw a block first.").setEnabled(False)
        menu.popup(self.adder.mapToGlobal(self.adder.rect().bottomLeft()))

    def _fill(self, menu: QMenu, owner: str, offers: list[str]) -> None:
        menu.clear()
        for text in offers:
            if text.startswith(f"{owner}."):
                try:
                    caption = sliding.caption(find_target(self._document.diagram, text))
                except InputError:  # A name that targets cannot spell.
                    continue
                words = caption.removeprefix(owner).lstrip(":, ")
                menu.addAction(menu_text(words[:1].upper() + words[1:]), partial(self._add, text))
        if menu.isEmpty():
            menu.addAction("No number is left to slide").setEnabled(False)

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
