"""Settles what a diagram leaves to Wipscope: the engine, the end of the plots and, for a study, the replications."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from palette.settings import AUTO
from solver.diagram.problems import InputError
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress, duration
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Netlist
from solver.run import work
from solver.run.digits import rounded_up
from solver.run.driver import solve
from solver.run.engines import SIMULATOR, TRAITS, is_random, traits_of, with_settings
from solver.run.result import Check
from solver.study.check import check, exact_engine
from solver.study.statistics.replications import replicate
from solver.study.statistics.stopping import BUDGET
from solver.study.workers.pool import Pool

TOO_MANY_OPERATIONS = 1e8
"""Whole parts take too long if one run has more."""

_FLUIDS = [name for name, traits in reversed(TRAITS.items()) if not traits.whole_parts]  # The quickest first.
_QUICK = 2e6
_MOST_CHECKS = 5
_STUDY_BUDGET = BUDGET / 5  # For each of the many netlists of a study.


@dataclass(frozen=True)
class Choice:
    """``netlist`` names its engine, and has a finite ``until``.

    ``reason`` says why the engine was chosen, and is empty if the diagram named it. ``check`` is the one that the
    choice rests on, if any, and ``counted`` tells how a study's replications were fixed.
    """

    netlist: Netlist
    reason: str = ""
    check: Check | None = None
    counted: Note | None = None

    @property
    def notes(self) -> tuple[Note, ...]:
        chosen = Note(Kind.REMARK, self.reason) if self.reason else None
        return tuple(filter(None, (chosen, self.counted)))

    def applied(self, netlist: Netlist) -> Netlist:
        """Give another netlist of the same study what was chosen, where it left that open."""
        own, chosen = netlist.settings, self.netlist.settings
        if own.engine == AUTO:
            netlist = with_settings(netlist, engine=chosen.engine)
        if own.auto_replications and not chosen.auto_replications:
            netlist = with_settings(netlist, replications=chosen.replications, auto_replications=False)
        return netlist if own.until < math.inf else with_settings(netlist, until=chosen.until)


def choose(netlist: Netlist, progress: Progress | None = None) -> Choice:
    """Choose for one run. Automatic replications stay so, and what no engine can solve is for the run to refuse."""
    return choose_engine([netlist], progress or Progress())


def choose_for_study(
    netlists: Sequence[Netlist],
    pool: Pool,
    progress: Progress,
    *,
    explores: bool = False,
    budget: float = _STUDY_BUDGET,
) -> Choice:
    """Choose one engine for all, and one number of replications, which is what the first netlist needs.

    A study that ``explores`` goes on to netlists that cannot be checked beforehand.
    """
    choice = choose_engine(netlists, progress.part(0.0, 0.2), explores)
    if not choice.netlist.settings.auto_replications:
        return choice
    if not is_random(choice.netlist):  # Another netlist of the study may be.
        random = (each for each in map(choice.applied, netlists) if is_random(each))
        if (pilot := next(random, None)) is None:
            return replace(choice, netlist=with_settings(choice.netlist, auto_replications=False))
    else:
        pilot = choice.netlist
    result = replicate(pilot, pool, progress.part(0.2, 1.0, "Counting the replications"), budget=budget)
    fixed = with_settings(choice.netlist, replications=result.replications, auto_replications=False)
    return replace(choice, netlist=fixed, counted=result.notes[-1])


def choose_engine(netlists: Sequence[Netlist], progress: Progress, explores: bool = False) -> Choice:
    """Choose one engine for all the netlists that leave it open. The choice's netlist is the first of those."""
    first, left_open = netlists[0], [each for each in netlists if each.settings.engine == AUTO]
    choice = Choice(first)
    if left_open:
        engine, why, found = _by_the_rules(left_open, progress, explores)
        first = with_settings(left_open[0], engine=engine)
        choice = Choice(first, f"The {engine} engine was chosen: {why}.", found if len(netlists) == 1 else None)
    if first.settings.until == math.inf:
        choice = replace(choice, netlist=with_settings(first, until=_end(first, progress)))
    return choice


def _by_the_rules(netlists: list[Netlist], progress: Progress, explores: bool) -> tuple[str, str, Check | None]:
    def on(engine: str) -> list[Netlist]:
        return [with_settings(netlist, engine=engine) for netlist in netlists]

    def can(engine: str) -> bool:
        return not any(map(work.obstacle, on(engine)))

    def passes(engine: str) -> Check | None:
        """Check some of the netlists, from the first to the last."""
        each = on(engine)
        places = dict.fromkeys(round(step * (len(each) - 1) / (_MOST_CHECKS - 1)) for step in range(_MOST_CHECKS))
        checks = []
        for place in places:
            checks.append(check(each[place], progress))
            if not checks[-1].agrees:
                return None
        return checks[0]

    exact = exact_engine(netlists[-1], progress)  # The last is usually the largest.
    if exact and all(exact_engine(netlist, progress) == exact for netlist in netlists[:-1]):
        return exact, "it solves this diagram exactly, and quickly", None
    smooth = _FLUIDS[-1]
    few = len(netlists) <= _MOST_CHECKS and not explores
    plain = few and all(_has_nothing_to_lose(netlist, smooth) for netlist in netlists)
    if plain and not any(map(is_random, on(SIMULATOR))) and can(smooth) and (found := passes(smooth)):
        return smooth, "nothing is random, and whole parts give much the same answer", found
    seconds = max(map(work.seconds, on(SIMULATOR)))
    if slow := seconds * work.OPERATIONS_A_SECOND > TOO_MANY_OPERATIONS:
        for engine in filter(can, _FLUIDS):
            if found := passes(engine):
                return engine, f"whole parts would take {duration(seconds)}, and agree with it on a shorter run", found
    if can(SIMULATOR):
        faster = "no faster engine passed the check" if slow else "no exact solution is quick"
        return SIMULATOR, f"it follows every part as drawn, and {faster}", None
    for engine in filter(can, TRAITS):
        why = str(next(filter(None, map(work.obstacle, on(SIMULATOR))))).split(". ")[0].rstrip(".")
        return engine, f"whole parts would take {duration(seconds)}" if slow else f"{SIMULATOR} refuses ({why})", None
    likeliest = _likeliest(netlists[0])
    most = max(TRAITS, key=lambda name: (sum(not work.obstacle(each) for each in on(name)), name == likeliest))
    return most, "no engine can solve every case, and it solves the most", None


def _likeliest(first: Netlist) -> str:
    """Name the engine whose refusal tells most: one that has the features, and the long run if that is asked for."""
    exact = (name for name, traits in TRAITS.items() if first.settings.steady and "steady" in traits.settings)
    return next(exact, traits_of(first).name)


def _has_nothing_to_lose(netlist: Netlist, engine: str) -> bool:
    """Say whether a fluid engine would drop no feature, and no figure that the diagram asks for, such as lateness."""
    used = features(netlist)
    asks = any(product.due < math.inf for product in netlist.products) or netlist.settings.until_empty
    asks = asks or Feature.ORDER_LISTS in used or any(store.target is not None for store in netlist.stores)
    return not asks and TRAITS[engine].solves.issuperset(used)


def _end(netlist: Netlist, progress: Progress) -> float:
    """Return the end of the plots: a little after the first replication's, if that is quick to find."""
    if work.operations(netlist) <= _QUICK:
        try:
            if end := solve(netlist, 0, 0, progress.part(0.0, 0.0)).time:
                return rounded_up(max(1.02 * end, netlist.settings.warmup))
        except InputError:
            pass  # The run itself will say so.
    return rounded_up(work.guess_end(netlist))
