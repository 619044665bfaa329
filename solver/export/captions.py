"""The plain names of targets and of choices, as the window and the report give them."""

from palette.parameters import Kind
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
