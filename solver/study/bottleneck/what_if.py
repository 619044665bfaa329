"""Ranks what each of a few changes would gain: a machine, speed, shorter set-ups, an operator or a card."""

from collections.abc import Iterator
from dataclasses import replace

from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath, InputError
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.compiler import compile_diagram
from solver.netlist.primitives import Holds, Netlist, Primitive, Station
from solver.run.engines import is_random, with_settings
from solver.run.result import Result
from solver.study.answer import judged
from solver.study.bottleneck.capacity import has_setups
from solver.study.bottleneck.improvements import Change, improved
from solver.study.bottleneck.layout import separate_lines
from solver.study.bottleneck.options import Option, WhatIf
from solver.study.bottleneck.shortlist import shortlist
from solver.study.bottleneck.suspects import Limit
from solver.study.bottleneck.trials import Sample, Trial, batches_for, difference, run_trial
from solver.study.choice import Choice, choose_for_study
from solver.study.statistics.means import Means
from solver.study.statistics.replications import runs_needed
from solver.study.workers.opening import Workers, open_pool
from solver.study.workers.pool import Pool

MOST_STATIONS = 30
"""A diagram with more has only a shortlist tried."""

_ROUNDS, _IN_A_ROUND, _FINALISTS = 3, 3, 2
_WORTH_GOING_ON = 0.25  # Of the best benefit so far.
_Edit = tuple[Primitive, Change]


def what_if(diagram: Diagram, *, workers: Workers = None, progress: Progress | None = None) -> WhatIf:
    """Run each edit exactly as ``improved`` would apply it, on the same random numbers as the diagram itself."""
    progress, netlist = progress or Progress(), _compiled(diagram)
    large = len(netlist.stations) > MOST_STATIONS
    edits = [*([] if large else _at_stations(netlist.stations)), *_at_other_blocks(netlist)]
    if not (edits or large):
        raise InputError("there is no machine to improve: the diagram has no wired transistor.")
    variants = {edit: _variant(diagram, edit) for edit in edits}
    with open_pool(workers) as pool:
        netlists = [netlist, *(each for each in variants.values() if isinstance(each, Netlist))]
        choice = choose_for_study(netlists, pool, progress.part(0.0, 0.05), explores=large)
        study = _Study(choice, pool, progress.part(0.05, 0.2))
        study.run(variants, progress.part(0.2, 0.3 if large else 1.0))
        if large:
            _try_shortlist(study, diagram, progress.part(0.3, 1.0))
    return study.answer()


class _Study:
    """The diagram as it stands, and the options tried against it."""

    def __init__(self, choice: Choice, pool: Pool, progress: Progress) -> None:
        self._choice, self._pool, netlist = choice, pool, choice.netlist
        self._count = runs_needed(netlist)
        self._batches = batches_for(netlist) if self._count == 1 else 1
        means, self._before = Means(netlist), list[Sample]()
        trials = (Trial(netlist, number, self._batches, keeps_outcome=True) for number in range(self._count))
        for sample in pool.map(run_trial, trials, self._count, progress.part(0.0, 0.5)):
            assert sample.outcome is not None
            means.add(sample.outcome)
            self._before.append(sample._replace(outcome=None))
        self.base = judged(means.result().with_note(*choice.notes), pool, progress.part(0.5, 1.0))
        self.notes: list[Note] = []
        self._options: list[Option] = []
        self._kept_up = set(_kept_up(self.base))

    def run(self, variants: dict[_Edit, Netlist | str], progress: Progress) -> None:
        netlists = {edit: self._choice.applied(each) for edit, each in variants.items() if isinstance(each, Netlist)}
        trials = (Trial(each, number, self._batches) for each in netlists.values() for number in range(self._count))
        outcomes = self._pool.map(_attempt, trials, len(netlists) * self._count, progress)
        for (block, change), variant in variants.items():
            runs = [variant] if isinstance(variant, str) else [next(outcomes) for _ in range(self._count)]
            if refused := next((run for run in runs if isinstance(run, str)), None):
                text = f"{change.value} at {block.name} could not be tried: {refused}"
                self.notes.append(Note(Kind.INCOMPLETE, text, (block.path,)))
                continue
            after, random = [run for run in runs if isinstance(run, Sample)], is_random(self._choice.netlist)
            gain, wip, cycle_time, makespan = (
                difference(self._before, after, key, random) for key in ("throughput", "wip", "cycle_time", "makespan")
            )
            assert gain is not None and wip is not None
            makespan = makespan if self._choice.netlist.settings.until_empty else None
            self._options.append(Option(block.path, change, gain, wip, cycle_time, makespan))

    def ranked(self) -> list[Option]:
        """Where a line keeps up, a gain in throughput is chance, or WIP that drains once, and counts for nothing."""
        system = self.base.system

        def rank(option: Option) -> tuple[float, float, float, bool]:
            if option.makespan:
                loss = option.makespan.mean / (system["makespan"] or 1.0)
            else:
                loss = 0.0 if option.path in self._kept_up else -option.gain.mean / (system["throughput"] or 1.0)
            stay = option.cycle_time.mean if option.cycle_time else 0.0
            return round(loss, 6), round(option.wip.mean, 9), round(stay, 9), option.station != self.base.bottleneck

        return sorted(self._options, key=rank)

    def benefit(self, option: Option) -> float:
        """Return an option's gain in the figure that ranks it."""
        if option.makespan:
            return -option.makespan.mean
        return -option.wip.mean if option.path in self._kept_up else option.gain.mean

    def answer(self) -> WhatIf:
        answer = WhatIf(self.base, self.ranked(), tuple(self.notes))
        if self.base.netlist.settings.until_empty:
            return replace(answer, ranked_by="makespan")
        if self._options and all(option.path in self._kept_up for option in self._options):
            text = "No change can raise throughput for long, so they are ranked by WIP, and then by time in the system."
            return replace(answer, ranked_by="wip", notes=(Note(Kind.REMARK, text), *answer.notes))
        return answer


def _try_shortlist(study: _Study, diagram: Diagram, progress: Progress) -> None:
    """Try one more machine at a few stations at a time, for as long as most of them gain.

    Where a whole machine more gains little, so do the other changes, which are kept for the best stations.
    """
    stations = shortlist(study.base, _ROUNDS * _IN_A_ROUND)
    tried: dict[BlockPath, Station] = {}
    for number in range(_ROUNDS):
        few = {station.path: station for station in stations[number * _IN_A_ROUND :][:_IN_A_ROUND]}
        edits: list[_Edit] = [(station, Change.MACHINE) for station in few.values()]
        study.run({edit: _variant(diagram, edit) for edit in edits}, progress.part(number / 4, (number + 1) / 4))
        tried |= few
        benefits = {option.path: study.benefit(option) for option in study.ranked() if option.path in tried}
        enough = _WORTH_GOING_ON * max(benefits.values(), default=0.0)
        if 2 * sum(benefits.get(path, 0.0) >= enough for path in few) < len(few):
            break
    best = tuple(tried[path] for path in benefits)[:_FINALISTS]
    rest = (edit for edit in _at_stations(best) if edit[1] is not Change.MACHINE)
    study.run({edit: _variant(diagram, edit) for edit in rest}, progress.part(0.75, 1.0))
    text = (
        f"One more machine was tried at the {len(tried)} most promising of the {len(study.base.netlist.stations):,} "
        f"stations, and the other changes at the best {len(best)} of those."
    )
    study.notes.append(Note(Kind.INCOMPLETE, text))


def _kept_up(result: Result) -> Iterator[BlockPath]:
    """Yield the blocks of the lines that supply or demand limits."""
    netlist = result.netlist
    for line, verdict in zip(separate_lines(netlist), result.verdicts, strict=False):
        if Limit(verdict.limit) in (Limit.SUPPLY, Limit.DEMAND):
            yield from (netlist.movers[index].path for index in line.movers)
            yield from (netlist.stores[index].path for index in line.stores)
            yield from (netlist.pools[index].path for index in line.pools)


def _at_stations(stations: tuple[Station, ...]) -> Iterator[_Edit]:
    for station in stations:
        yield from ((station, change) for change in (Change.MACHINE, Change.SPEED))
        if has_setups(station):
            yield station, Change.SETUP


def _at_other_blocks(netlist: Netlist) -> Iterator[_Edit]:
    needed = sorted({need.pool for mover in netlist.movers for need in mover.needs})
    kinds: dict[Change, list[Primitive]] = {
        Change.OPERATOR: [netlist.pools[index] for index in needed],
        Change.SPEED: [carrier for carrier in netlist.carriers if carrier.is_conveyor],
        Change.CARD: [s for at, s in enumerate(netlist.stores) if s.holds is Holds.CARDS and netlist.takers[at]],
    }
    return ((block, change) for change, blocks in kinds.items() for block in blocks)


def _compiled(diagram: Diagram) -> Netlist:
    return with_settings(compile_diagram(diagram), method="iterate")


def _variant(diagram: Diagram, edit: _Edit) -> Netlist | str:
    """Return the netlist with a change made, or why it cannot be."""
    block, change = edit
    try:
        netlist = _compiled(improved(diagram, block.path, change))
    except InputError as error:
        return str(error)
    if change is Change.SPEED and isinstance(block, Station):
        tasks = zip(block.tasks, netlist.movers[netlist.mover_index[block.name]].tasks, strict=True)
        if any(old.time.mean and old.time == new.time for old, new in tasks):
            return "a route gives its time at a store that feeds other machines too."
    return netlist


def _attempt(trial: Trial, progress: Progress) -> Sample | str:
    try:
        return run_trial(trial, progress)
    except InputError as error:
        return str(error)
