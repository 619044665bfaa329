"""What is added to a run once its curves are drawn: the other replications and the bottleneck."""

from dataclasses import replace

from solver.engine.progress import Progress
from solver.run.driver import SAMPLES
from solver.run.result import Result


def completed(first: Result, sketched: bool, progress: Progress) -> Result:
    """Return the whole answer, with the trace and the detail of the run that was watched.

    A run that was only ``sketched``, with few samples, is made again with all of them.
    """
    from solver.study.answer import answer

    netlist = first.netlist
    if sketched:
        return answer(netlist, samples=SAMPLES, progress=progress)
    if first.trace is None or not first.trace.changes:
        return replace(answer(netlist, progress=progress, first=first), trace=first.trace, detail=first.detail)
    # A run that was changed on the way is no replication of any one diagram.
    final = answer(replace(netlist, settings=replace(netlist.settings, replications=1)), progress=progress)
    note = (
        "Values were changed during this run, so the figures are those of this one run, before and after. "
        "The bottleneck is that of the final values."
    )
    return replace(first, notes=(*first.notes, note), bottleneck=final.bottleneck, evidence=final.evidence)
