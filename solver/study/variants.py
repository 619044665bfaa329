"""A diagram with some values changed, and several such variants run on common random numbers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from palette.values.errors import BadValue, shown
from palette.values.typed_input import as_typed
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.meters import Floats
from solver.engine.notes import Note
from solver.engine.progress import Progress
from solver.netlist.compiler import compile_diagram
from solver.netlist.measures import read_measure
from solver.netlist.primitives import Netlist
from solver.run.engines import with_settings
from solver.run.measures import no_value
from solver.run.result import Result
from solver.study.statistics.intervals import Estimate, estimate
from solver.study.statistics.means import Means
from solver.study.statistics.replications import runs_needed
from solver.study.workers.outcome import Outcome, run_once
from solver.study.workers.pool import Pool

Values = Mapping[str, object]
"""A value, as a file would hold it, for each of some targets."""

_ROUNDING = 1e-9


class Sampled(NamedTuple):
    """The means over replications, and each measure in each replication, with NaN where it had no value."""

    result: Result
    samples: dict[str, Floats]

    def estimate(self, formula: str) -> Estimate | None:
        return estimate_of(self.samples[formula], exact=not self.result.random)

    def less(self, base: "Sampled", formula: str) -> Estimate | None:
        """Return the paired difference from a base. A variant that is not random has one run, which stands for all."""
        own, other = self.samples[formula], base.samples[formula]
        gaps = own - other
        gaps[np.abs(gaps) <= _ROUNDING * np.abs(other)] = 0.0
        return estimate_of(gaps, exact=not (self.result.random or base.result.random))


def estimate_of(samples: Floats, exact: bool) -> Estimate | None:
    present = samples[np.isfinite(samples)]
    return estimate(present, exact) if len(present) else None


def described(values: Values) -> str:
    """Write values for a sentence, as in "Press.k = 2, fitters = 3"."""
    return ", ".join(f"{target} = {as_typed(value)}" for target, value in values.items())


def compile_asking(diagram: Diagram, formulas: Iterable[str]) -> Netlist:
    """Compile the diagram with these formulas among its measures, each under its own text."""
    netlist, asked = compile_diagram(diagram), []
    for formula in dict.fromkeys(formulas):
        try:
            asked += [] if formula in diagram.measures else [read_measure(diagram, formula)]
        except BadValue as error:
            raise InputError(str(error) if shown(formula) in str(error) else f"{shown(formula)}: {error}") from None
    return replace(netlist, measures=(*netlist.measures, *asked))


def without_asked(result: Result, diagram: Diagram) -> Result:
    """Leave a result with only the diagram's own measures."""
    own, measures = diagram.measures, result.netlist.measures
    asked = [measure.name for measure in measures if measure.name not in own]
    return replace(
        result,
        netlist=replace(result.netlist, measures=tuple(measure for measure in measures if measure.name in own)),
        notes=tuple(note for note in result.notes if not any(_says_no_value(note, name) for name in asked)),
        measures={name: value for name, value in result.measures.items() if name in own},
        measures_half_width={name: value for name, value in result.measures_half_width.items() if name in own},
    )


def why_no_value(notes: Iterable[Note], formula: str) -> str:
    return next((note.text for note in notes if _says_no_value(note, formula)), f"{formula} has no value.")


def _says_no_value(note: Note, formula: str) -> bool:
    return f": {no_value(formula)}" in f": {note.text}"


def with_intervals(netlist: Netlist) -> Netlist:
    """Make the replications automatic if there is only one, which could tell no difference from chance."""
    return with_settings(netlist, auto_replications=True) if netlist.settings.replications == 1 else netlist


def on_fresh_numbers(netlist: Netlist, replications: int, attempt: int = 1) -> Netlist:
    """Take a later seed, so that anyone can repeat the runs with ``--seed``."""
    seed = (netlist.settings.seed + attempt) % 2**53
    return with_settings(netlist, seed=seed, replications=replications, auto_replications=False)


def sample_each(netlists: Sequence[Netlist], pool: Pool, progress: Progress) -> Iterator[Sampled | str]:
    """Spread the replications of all the netlists over the workers. For one that is refused, yield the reason."""
    runs = [runs_needed(netlist) for netlist in netlists]
    pairs = ((netlist, number) for netlist, needed in zip(netlists, runs, strict=True) for number in range(needed))
    outcomes = pool.map(attempt_run, pairs, sum(runs), progress)
    for netlist, needed in zip(netlists, runs, strict=True):
        means, refused = Means(netlist), ""
        samples = {measure.name: np.full(needed, np.nan) for measure in netlist.measures}
        for number, outcome in enumerate(islice(outcomes, needed)):
            if isinstance(outcome, str):
                refused = refused or outcome
                continue
            means.add(outcome)
            for name, value in outcome.measures.items():
                samples[name][number] = value
        yield refused or Sampled(means.result(), samples)


def attempt_run(pair: tuple[Netlist, int], progress: Progress) -> Outcome | str:
    """Run one replication, or say why the engine would not."""
    try:
        return run_once(*pair, progress)
    except InputError as error:
        return str(error)
