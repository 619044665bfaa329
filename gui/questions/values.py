"""The values that a slider, a scenario or a study can change: their choices, and a menu to pick one from."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from gui.common.widgets import menu_text
from gui.forms.entries import as_duration_text, as_text
from gui.forms.places import as_list
from palette.parameters import Unit
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target
from solver.export.captions import caption, caption_of, choice_label

_MOST_STEPS = 5


def choices_of(diagram: Diagram, text: str) -> tuple[str, ...]:
    """List what a target can be, if it is a choice and no number."""
    with suppress(InputError):
        if field := find_target(diagram, text).field:
            return field.choices
    return ()


def choice_targets(diagram: Diagram) -> list[str]:
    """List the targets that hold a choice, such as a queue's rule."""
    blocks = diagram.sheet.walk()
    return [f"{'/'.join(path)}.{each.key}" for path, block in blocks for each in block.kind.parameters if each.choices]


def value_text(diagram: Diagram, text: str, raw: Any) -> str:
    """Write what a target is set to, in a few words."""
    if raw is None:
        return "none"
    if isinstance(raw, Mapping) and "dist" not in raw:
        steps = [as_text(row[-1]) for row in as_list(raw.get("steps")) if isinstance(row, list) and row]
        return ", ".join(steps[:_MOST_STEPS] + ["…"] * (len(steps) > _MOST_STEPS)) or "a table"
    if choices_of(diagram, text):
        return ", then ".join(choice_label(str(choice)) for choice in (raw if isinstance(raw, list) else [raw]))
    return f"{raw:.6g}" if isinstance(raw, float) else as_duration_text(raw, diagram.time_unit, Unit.NONE)


def changes_text(diagram: Diagram, changes: Mapping[str, Any]) -> str:
    return "; ".join(f"{caption_of(diagram, text)} = {value_text(diagram, text, raw)}" for text, raw in changes.items())


def offer_values(button: QWidget, diagram: Diagram, offers: Sequence[str], take: Callable[[str], None]) -> QMenu:
    """Show a menu under a button: the parameters, and under each block and product its own values."""

    def fill(under: QMenu, owner: str) -> None:
        under.clear()
        for text in offers:
            if text.startswith(f"{owner}.") and text not in diagram.parameters:
                with suppress(InputError):  # A name that targets cannot spell.
                    words = caption(find_target(diagram, text)).removeprefix(owner).lstrip(":, ")
                    under.addAction(menu_text(words[:1].upper() + words[1:]), partial(take, text))

    menu = QMenu(button)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.setStyleSheet("QMenu { menu-scrollable: 1; }")
    for text in offers:
        if text in diagram.parameters:
            menu.addAction(menu_text(text), partial(take, text))
    menu.addSeparator()
    owners = ["/".join(path) for path, _ in diagram.sheet.walk()] + [str(each.get("name")) for each in diagram.products]
    offered = {text[:at] for text in offers for at, sign in enumerate(text) if sign == "."}
    for owner in dict.fromkeys(filter(offered.__contains__, owners)):
        under = menu.addMenu(menu_text(owner))
        under.aboutToShow.connect(partial(fill, under, owner))
    if not offers:
        menu.addAction("No value is left to pick").setEnabled(False)
    menu.popup(button.mapToGlobal(button.rect().bottomLeft()))
    return menu
