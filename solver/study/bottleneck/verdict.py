"""Names what limits each separate line's good output: a machine, a conveyor, operators, cards, supply or demand.

The bottleneck is the block whose relief would gain most. Every run asks, so the answer must be cheap.
"""

from dataclasses import replace

from solver.engine.notes import Kind
from solver.engine.progress import Progress
from solver.netlist.primitives import Holds
from solver.run.result import Result, Verdict
from solver.study.bottleneck.filling import is_filling, longer_run
from solver.study.bottleneck.judgement import Judgement
from solver.study.bottleneck.layout import SeparateLine, separate_lines
from solver.study.bottleneck.measured import output
from solver.study.bottleneck.overload import flows_freely
from solver.study.bottleneck.suspects import Limit
from solver.study.statistics.notes import Occasional
from solver.study.workers.pool import Pool

_MOST_TRIED = 10  # With more separate lines than this, the shares decide.
_MOST_TOLD = 5


def with_bottleneck(result: Result, pool: Pool, progress: Progress) -> Result:
    """Return the result of a whole run with its ``verdicts``, their ``evidence``, and the ``bottleneck``.

    Of several lines' bottlenecks, that of the line with the most output is the result's.
    """
    netlist = result.netlist
    lines = separate_lines(netlist)
    if not lines or result.time <= netlist.settings.warmup:
        return result
    verdicts = {line: verdict for line in lines if (verdict := _without_judging(result, line))}
    rest = [line for line in lines if line not in verdicts]
    own = Judgement(result)
    filling = {line for line in rest if is_filling(result, line)}
    verdicts |= {line: own.by_rates(line, line in filling) for line in rest if flows_freely(netlist, line)}
    rest = [line for line in rest if line not in verdicts]
    longer = longer_run(result, not filling.isdisjoint(rest), progress.part(0.0, 0.2)) if rest else None
    on_longer = longer and Judgement(longer)
    for number, line in enumerate(rest):
        judgement = on_longer if on_longer and not _is_deadlocked(on_longer.result, line) else own
        if is_filling(judgement.result, line):
            verdicts[line] = own.unfilled(line)
            continue
        part = progress.part(0.2 + 0.8 * number / len(rest), 0.2 + 0.8 * (number + 1) / len(rest))
        verdict = judgement.by_run(line, pool if len(rest) <= _MOST_TRIED else None, part)
        remark = "" if judgement is own else " A longer run was used to tell."
        verdicts[line] = verdict._replace(evidence=verdict.evidence + remark)
    told = tuple(verdicts[line] for line in lines)
    named = [line for line in lines if verdicts[line].bottleneck]
    main = max(named, key=lambda line: float(f"{output(result, line):.3g}"), default=None)
    return replace(result, bottleneck=main and verdicts[main].bottleneck, evidence=_joined(told), verdicts=told)


def stores_by_wip(result: Result) -> list[tuple[str, float]]:
    """Rank the queues, delays and conveyors by their mean level. The fullest need not stand before the bottleneck."""
    carriers = {carrier.name for carrier in result.netlist.carriers}
    holders = ((name, each) for name, each in result.blocks.items() if "mean_waiting" in each or name in carriers)
    levels = [(name, figures["mean_level"]) for name, figures in holders]
    return sorted(levels, key=lambda pair: -pair[1])


def _without_judging(result: Result, line: SeparateLine) -> Verdict | None:
    netlist = result.netlist
    workers = {each.name for each in (*netlist.stations, *netlist.carriers)}
    names = (netlist.movers[index].name for index in line.movers)
    if not any(result.blocks[name]["total"] for name in names if name in workers):
        text = "No machine finished a part, so none can be named."
    elif _is_deadlocked(result, line):
        text = "The line runs into a deadlock, which no faster machine would cure."
    elif not line.outlets and any(netlist.stores[index].scrap for index in line.stores):
        text = "All that leaves the line is scrap, so no machine limits its good output."
    else:
        return None
    return Verdict(line.name, Limit.UNKNOWN.value, None, text)


def _is_deadlocked(result: Result, line: SeparateLine) -> bool:
    """Say whether a line deadlocks in every replication, or more likely than not. A level network is no line."""
    notes = [note for note in result.notes if note.kind is Kind.DEADLOCK and not isinstance(note, Occasional)]
    if not notes or result.system.get("p_deadlock", 1.0) <= 0.5:
        return False
    stores = [result.netlist.stores[index] for index in line.stores]
    levels = {store.path for store in stores if store.holds is Holds.LEVEL}
    own = {store.path for store in stores} | {result.netlist.movers[index].path for index in line.movers}
    return any(levels.isdisjoint(note.blocks) and not (note.blocks and own.isdisjoint(note.blocks)) for note in notes)


def _joined(verdicts: tuple[Verdict, ...]) -> str:
    if len(verdicts) == 1:
        return verdicts[0].evidence
    sentences = [f"From {verdict.line}: {verdict.evidence}" for verdict in verdicts[:_MOST_TOLD]]
    first = f" These are the first {_MOST_TOLD}." if len(verdicts) > _MOST_TOLD else ""
    return " ".join([f"There are {len(verdicts):,} separate lines.{first}", *sentences])
