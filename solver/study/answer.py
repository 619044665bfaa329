"""The full answer to "run this diagram": the engine, the means and their intervals, the bottleneck and the check."""

from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.result import Result
from solver.study.bottleneck.verdict import with_bottleneck
from solver.study.check import with_check
from solver.study.choice import Choice, choose
from solver.study.stability import with_stability
from solver.study.statistics.replications import replicate
from solver.study.workers.opening import Workers, open_pool
from solver.study.workers.pool import Pool


def answer(
    netlist: Netlist | Choice,
    *,
    workers: Workers = None,
    samples: int = 0,
    progress: Progress | None = None,
    first: Result | None = None,
    check: bool = True,
) -> Result:
    """Run every replication. ``first`` is replication 0, if it has been run already.

    With ``samples``, the result has the trace of replication 0.
    """
    progress = progress or Progress()
    choice = netlist if isinstance(netlist, Choice) else choose(netlist, progress.part(0.0, 0.0))
    with open_pool(workers) as pool:
        result = replicate(choice.netlist, pool, progress.part(0.0, 0.9), samples, first)
        result = judged(result.with_note(*choice.notes), pool, progress.part(0.9, 0.98))
    return with_check(result, progress.part(0.98, 1.0, "Checking with whole parts"), choice.check) if check else result


def judged(result: Result, pool: Pool, progress: Progress) -> Result:
    """Add to the means of a whole run whether it has settled, and then its bottleneck."""
    result = with_stability(result, progress.part(0.0, 0.2, "Looking for growing queues"))
    return with_bottleneck(result, pool, progress.part(0.2, 1.0, "Finding the bottleneck"))
