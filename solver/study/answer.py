"""The full answer to "run this diagram": the means over its replications, their intervals, and the bottleneck."""

from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.result import Result
from solver.study.bottleneck.verdict import with_bottleneck
from solver.study.statistics.replications import replicate
from solver.study.workers.opening import Workers, open_pool


def answer(
    netlist: Netlist,
    *,
    workers: Workers = None,
    samples: int = 0,
    progress: Progress | None = None,
    first: Result | None = None,
) -> Result:
    """Run every replication. ``first`` is replication 0, if it has been run already.

    With ``samples``, the result has the trace of replication 0.
    """
    progress = progress or Progress()
    with open_pool(workers) as pool:
        result = replicate(netlist, pool, progress.part(0.0, 0.9), samples, first)
        return with_bottleneck(result, pool, progress.part(0.9, 1.0, "Finding the bottleneck"))
