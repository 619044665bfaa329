"""The question that a report answers, and a run's answer to it in words."""

from collections.abc import Iterator, Sequence

from solver.diagram.model import Diagram
from solver.export.numbers import time_text, written
from solver.export.report.parts import Paragraph
from solver.run.result import Result
from solver.study.workers.outcome import LINE

_MOST_QUEUES = 3


def question(diagram: Diagram, result: Result, of_studies: Sequence[str]) -> Iterator[Paragraph]:
    """Give the author's description and the studies' questions, or else the one that every run answers."""
    if diagram.description:
        yield Paragraph(diagram.description)
    if of_studies:
        yield Paragraph(" ".join(of_studies))
    elif "?" not in diagram.description:
        is_line = "wip" in result.system and not result.netlist.valves
        asked = "What does this line deliver, how long does a part take, and what limits it?"
        yield Paragraph(asked if is_line else "How does this model behave?")


def in_words(result: Result) -> str:
    """Say what the line delivers, how long that takes, and how well it keeps its promises."""
    words = "" if result.netlist.valves else " ".join(_sentences(result))
    return words or "This model has no figures of a whole line. The charts and tables below give those of its blocks."


def _sentences(result: Result) -> Iterator[str]:
    def said(key: str, name: str = LINE) -> str:
        number, unit, _ = written(result, name, key)
        return f"{number} {unit}".strip()

    netlist, system = result.netlist, result.system
    if netlist.settings.until_empty and "makespan" in system:
        yield f"All of the work is done after {said('makespan')}."
    elif "throughput" in system:
        yield f"The line delivers {said('throughput') if system['throughput'] else 'nothing'}."
    if "cycle_time" in system and "wip" in system:
        yield f"On average a part takes {said('cycle_time')} to get through, and the line holds {said('wip')}."
    if "on_time" in system:
        yield f"Of the parts, {said('on_time')} are on time."
    if system.get("p_lost"):
        yield f"Of the arrivals, {said('p_lost')} are turned away."
    targets = {store.name: store.target for store in netlist.stores if store.target is not None}
    for name in [name for name in targets if "service_level" in result.blocks.get(name, {})][:_MOST_QUEUES]:
        within = time_text(targets[name], netlist.time_unit)
        yield f"At {name}, {said('service_level', name)} are served within the target of {within}."
    for name in [name for name, figures in result.blocks.items() if figures.get("p_gave_up")][:_MOST_QUEUES]:
        yield f"At {name}, {said('p_gave_up', name)} give up waiting."
