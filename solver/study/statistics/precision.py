"""How many replications are enough, and how long a warm-up: mean curves with bands, a stopping rule and MSER-5."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from solver.diagram.problems import InputError
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.engines import is_random, with_settings
from solver.run.result import Result
from solver.study.answer import judged
from solver.study.check import with_check
from solver.study.choice import choose, choose_for_study
from solver.study.statistics.intervals import Tally
from solver.study.statistics.means import Band, Means
from solver.study.statistics.stopping import BUDGET, LEAST_RUNS
from solver.study.workers.opening import Workers, open_pool
from solver.study.workers.outcome import WIP, Figure, run_once

_SAMPLES = 250
_BATCH = 5
_UNSEEN = 0.005  # A drift below this share of the level does not prolong the warm-up.


@dataclass(frozen=True)
class Replicated:
    """``warmup`` is the one suggested, or None if the line has not settled. ``reached`` is about the precision."""

    result: Result
    bands: dict[Figure, Band]
    warmup: float | None
    reached: bool
    random: bool

    def as_json(self) -> dict[str, Any]:
        return self.result.as_json() | {"suggested_warmup": self.warmup, "precision_reached": self.reached}


def replicate_with_bands(
    netlist: Netlist,
    *,
    precision: float | None = None,
    figure: Figure = WIP,
    most: int = 10_000,
    check: bool = True,
    workers: Workers = None,
    progress: Progress | None = None,
) -> Replicated:
    """Run the netlist's replications or, with ``precision``, until the figure's half-width is that share of it.

    The rule is tried after each replication in turn, so the number that it needs does not depend on the workers.
    """
    if precision is not None and not precision > 0:
        raise InputError(f"the precision must be more than 0, not {precision:g}.")
    progress = progress or Progress()
    netlist = with_settings(netlist, steady=False)
    with open_pool(workers) as pool:
        if precision is None:
            choice = choose_for_study([netlist], pool, progress.part(0.0, 0.0), budget=BUDGET)
        else:
            choice = choose(with_settings(netlist, auto_replications=False), progress.part(0.0, 0.0))
        netlist, random = choice.netlist, is_random(choice.netlist)
        count = 1 if not random else netlist.settings.replications if precision is None else most
        means, watched, needed = Means(netlist), Tally(), float(count)
        reached = precision is None or not random

        def hear(fraction: float | None, text: str) -> None:  # Toward the runs that now seem to be needed.
            progress.report(0.9 * min(1.0, (fraction or 0.0) * count / needed), f"{means.count:,} replications")

        job = partial(run_once, netlist, samples=_SAMPLES)
        for outcome in pool.map(job, range(count), count, progress.through(hear)):
            means.add(outcome)
            watched.add([outcome.figures.get(figure, np.nan)])
            if precision is None or means.count < min(count, LEAST_RUNS):
                continue
            if not watched.count[0]:
                raise InputError(f'the run has no figure "{".".join(filter(None, figure))}" to be precise about.')
            width, allowed = watched.half_width[0], precision * abs(watched.mean[0])
            if reached := reached or bool(width <= allowed):
                break
            needed = min(count, means.count * (width / allowed) ** 2) if allowed and width > 0 else count
        result = means.result().with_note(*choice.notes)
        result = replace(result, netlist=with_settings(netlist, replications=result.replications))
        result = judged(result, pool, progress.part(0.9, 1.0))
    result = with_check(result, progress.part(1.0, 1.0), choice.check) if check else result
    if not reached:
        result = result.with_note(Note(Kind.INCOMPLETE, f"{count:,} replications did not reach the precision."))
    bands = means.bands()
    return Replicated(result, bands, suggest_warmup(bands[WIP]) if WIP in bands else None, reached, random)


def suggest_warmup(band: Band) -> float | None:
    """MSER-5: drop the batches of five samples whose loss most narrows the standard error of the rest.

    A best cut past the middle of the run means that the curve has not settled, and gives None.
    """
    count = (len(band.mean) - 1) // _BATCH
    batches = band.mean[1 : 1 + count * _BATCH].reshape(count, _BATCH).mean(axis=1)
    floor = (_UNSEEN * batches[count // 2 :].mean()) ** 2
    errors = [(batches[cut:].var() + floor) / (count - cut) for cut in range(count // 2 + 1)]
    cut = int(np.argmin(errors))
    return float(band.times[cut * _BATCH]) if cut < count // 2 else None
