"""Paired trials on common random numbers. The interval of a difference comes from replications, or batch means."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Reading
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.driver import Run
from solver.run.engines import is_random
from solver.run.figures import system_figures
from solver.study.statistics.intervals import Estimate, estimate
from solver.study.workers.outcome import LINE, Outcome, outcome_of, run_once

OUTPUT = "output"
"""The key of the throughput of a trial's ``outlets``."""

_KEYS = ("throughput", "wip", "cycle_time", "makespan")
_BATCHES = 10


class Trial(NamedTuple):
    """One run to make. It is cut into ``batches`` after its warm-up, if there is more than one."""

    netlist: Netlist
    replication: int
    batches: int = 1
    outlets: tuple[str, ...] = ()
    keeps_outcome: bool = False


class Sample(NamedTuple):
    """The line's figures over the ``whole`` run, and over each batch."""

    whole: dict[str, float]
    batches: list[dict[str, float]]
    outcome: Outcome | None = None


def batches_for(netlist: Netlist) -> int:
    """Count the batches that give an interval where replications are too few."""
    return _BATCHES if is_random(netlist) and not netlist.settings.until_empty else 1


def run_trial(trial: Trial, progress: Progress) -> Sample:
    netlist = trial.netlist
    if trial.batches == 1:
        outcome = run_once(netlist, trial.replication, progress)
        whole = {key: outcome.figures[LINE, key] for key in _KEYS if (LINE, key) in outcome.figures}
        whole[OUTPUT] = sum(outcome.figures[name, "throughput"] for name in trial.outlets)
        return Sample(whole, [], outcome if trial.keeps_outcome else None)
    run, readings = Run(netlist, trial.replication, 0, progress), []
    for time in np.linspace(netlist.settings.warmup, netlist.settings.until, trial.batches + 1).tolist():
        if time:
            run.advance(time)
        now = run.engine.read()
        readings.append(now if time else Reading(0.0, np.zeros_like(now.stores), np.zeros_like(now.movers)))
    batches = [_between(trial, start, end) for start, end in pairwise(readings)]
    kept = outcome_of(run.result()) if trial.keeps_outcome else None
    return Sample(_between(trial, readings[0], readings[-1]), batches, kept)


def _between(trial: Trial, start: Reading, end: Reading) -> dict[str, float]:
    netlist = trial.netlist
    grounds = [netlist.store_index[name] for name in trial.outlets if name in netlist.store_index]
    movers = [netlist.mover_index[name] for name in trial.outlets if name in netlist.mover_index]
    parts = (end.stores - start.stores)[grounds, m.LEVEL].sum() + (end.movers - start.movers)[movers, m.TOTAL].sum()
    figures = system_figures(netlist, start, end)
    return {key: figures[key] for key in _KEYS if key in figures} | {OUTPUT: float(parts) / (end.time - start.time)}


def difference(before: Sequence[Sample], after: Sequence[Sample], key: str, random: bool) -> Estimate | None:
    """Estimate the rise in one figure, or return None if no pair of runs has it."""
    pairs = list(zip(before, after, strict=False))
    wholes = [new.whole[key] - old.whole[key] for old, new in pairs if key in old.whole and key in new.whole]
    if not wholes:
        return None
    batches = (pair for old, new in pairs for pair in zip(old.batches, new.batches, strict=True))
    rises = [new[key] - old[key] for old, new in batches if key in old and key in new]
    whole = estimate(wholes, exact=not random)
    return whole._replace(half_width=estimate(rises).half_width) if len(rises) > 1 else whole
