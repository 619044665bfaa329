"""Phase-type fits: a duration as a Coxian distribution with the same mean and cv (Marie's and Tijms's fits)."""

import math
from typing import NamedTuple

from palette.values.distributions import Duration
from solver.netlist.primitives import Mover, Primitive, Station, Store, Terminal

_GAMMAS = ("exponential", "erlang", "gamma", "chi_square")


class Phase(NamedTuple):
    """When a phase is over, the duration ends with the probability ``exit``, and otherwise the next phase begins."""

    rate: float
    exit: float


class Fit(NamedTuple):
    """A Coxian distribution. One that takes no time has no phases."""

    phases: tuple[Phase, ...]
    cv: float
    exact: bool


def with_transfer(te: Duration, transfer: float) -> Duration:
    """Return a machine's whole cycle, as far as a fit needs to know it."""
    if not transfer:
        return te
    return Duration("sum", te.mean + transfer, te.cv * te.mean / (te.mean + transfer))


def phase_count(duration: Duration, max_phases: int) -> int:
    """Return the number of phases in ``fit``. A time that is drawn as Erlang keeps all of its own."""
    if duration.mean == 0:
        return 0
    if duration.family == "erlang":
        return round(duration.shape[0])
    if duration.cv > 1 + 1e-9:
        return 2
    return max_phases if duration.cv**2 * max_phases < 1 else math.ceil(duration.cv**-2 - 1e-6)


def fit(duration: Duration, max_phases: int) -> Fit:
    """Match the mean, and the cv too if ``max_phases`` phases can: n of them cannot vary less than 1/sqrt(n)."""
    count, mean, square = phase_count(duration, max_phases), duration.mean, duration.cv**2
    if count == 0:
        return Fit((), 0.0, exact=True)
    if square > 1 + 2e-9:  # Two phases that take half of the mean each (Marie's fit).
        return Fit((Phase(2 / mean, 1 - 0.5 / square), Phase(1 / (mean * square), 1.0)), duration.cv, exact=False)
    if square * count < 1 + 1e-6:
        exact = duration.family in _GAMMAS and square * count > 1 - 1e-6
        return Fit((*[Phase(count / mean, 0.0)] * (count - 1), Phase(count / mean, 1.0)), count**-0.5, exact)
    # A mixture of Erlang times with count - 1 and count phases (Tijms's fit).
    early = (count * square - math.sqrt(max(0.0, count * (1 + square) - count**2 * square))) / (1 + square)
    rate = (count - early) / mean
    return Fit((*[Phase(rate, 0.0)] * (count - 2), Phase(rate, early), Phase(rate, 1.0)), duration.cv, exact=False)


def durations(block: Primitive) -> list[Duration]:
    """List the times of a block that need phases."""
    found: list[Duration | None] = [*block.patience] if isinstance(block, Store) else []
    if isinstance(block, Mover):
        found += [time for task in block.tasks for time in (task.time, task.setup, task.load, task.unload)]
    if isinstance(block, Terminal):
        found.append(block.gap)
    if isinstance(block, Station):
        found += [switch.after for mode in block.modes for switch in mode.switches]
        found += [row.time for row in block.changeovers]
        found += [
            time for kind in block.failures for time in (kind.repair, None if kind.clock == "parts" else kind.between)
        ]
    return [time for time in found if time]
