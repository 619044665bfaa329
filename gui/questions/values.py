"""The values that a slider, a scenario or a study can change: their plain names, and a menu to pick one from."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from gui.common.widgets import menu_text
from gui.forms.entries import as_duration_text
from palette.parameters import Kind, Unit
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import Target, find_target

CHOICE_LABELS = {
    "even": "Evenly spaced", "poisson": "At random (Poisson)", "milp": "Program (MILP)", "parts": "Parts made",
    "finish": "Finish the work", "pause": "Pause the work",
    "share": "At random, by share", "shortest_queue": "The shortest queue", "round_robin": "Each in turn",
    "first_free": "The first that is free",
    "priority": "Highest priority", "fifo": "First come", "lifo": "Last come", "spt": "Shortest time",
    "edd": "Earliest due", "least_setup": "Least set-up", "random": "Any, at random",
    "setup": "Set-up", "load": "Loading", "run": "Running", "unload": "Unloading", "repair": "Repairs",
}  # fmt: skip
_PART_NAMES = {"mtbf": "MTBF", "mttr": "MTTR", "station_cv": "station cv", "next": "→", "after": "", "by_product": ""}


def caption(target: Target) -> str:
    if target.parameter is None:
        return target.keys[-1]
    field = target.field or target.parameter
    if target.product is not None:
        _, _, key, *inner = target.keys
        step = f", step {inner[0]}" if key == "route" else ""
        spread = step and inner[1] == "te" and field.key != "te"
        return f"{target.product}{step}: {'time ' if spread else ''}{field.label.lower()}"
    parts = [_PART_NAMES.get(key, key) for key in target.keys[1:]]
    label = "" if target.parameter.kind in (Kind.FAILURES, Kind.MODES) else target.parameter.label.lower()
    if target.parameter.kind is Kind.BATCH:
        label, parts = field.label.lower(), []
    return f"{'/'.join(target.block) or 'Run'}: {' '.join(part for part in (label, *parts) if part)}"


def caption_of(diagram: Diagram, text: str, with_unit: bool = False) -> str:
    """Name a target. One that the diagram lacks keeps its spelling."""
    try:
        target = find_target(diagram, text)
    except InputError:
        return text
    unit = target.unit.label(diagram.time_unit) if with_unit else ""
    return f"{caption(target)} ({unit})" if unit else caption(target)


def choice_label(choice: str) -> str:
    return CHOICE_LABELS.get(choice, choice.capitalize())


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
        return "a table"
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
