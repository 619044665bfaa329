"""What an import left out or guessed. Each goes into every run's notes until it is removed here."""

from dataclasses import replace
from functools import partial

from gui.common.document import Document
from gui.common.widgets import Label
from gui.forms.controls import button, icon_button
from gui.forms.entries import as_text
from gui.forms.form import Form

_MOST_SHOWN = 20
_HELP = "It is repeated in the notes of every run. Remove it once you have checked it."


class AssumptionsForm(Form):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document

    def shape(self) -> list[str]:
        return [as_text(entry.get("text"))[:600] for entry in self._document.diagram.assumptions]

    def build(self) -> None:
        texts = self.shape()
        if texts:
            self.add_heading("Assumptions")
        for row, text in enumerate(texts[:_MOST_SHOWN]):
            sentence = Label(text, "faint")
            sentence.setMinimumWidth(1)
            remove = icon_button("close", "Remove this assumption", partial(self._remove, range(row, row + 1)))
            self.add(sentence, remove, help=_HELP)
        if len(texts) > 1:
            self.add(button(f"Remove all {len(texts):,}", partial(self._remove, range(len(texts)))))

    def _remove(self, rows: range) -> None:
        diagram = self._document.diagram
        left = tuple(entry for row, entry in enumerate(diagram.assumptions) if row not in rows)
        self._document.edit("Remove assumptions", replace(diagram, assumptions=left))
