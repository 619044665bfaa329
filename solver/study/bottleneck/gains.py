"""What relieving each suspect gains, and which of them cannot be told apart.

No choice depends on the clock, so the answer is the same on any computer.
"""

import math
from typing import NamedTuple

from solver.diagram.problems import InputError
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.engines import is_random, traits_of
from solver.run.result import Result
from solver.study.bottleneck.filling import is_event_driven, room_in_use
from solver.study.bottleneck.layout import SeparateLine
from solver.study.bottleneck.measured import operations, output
from solver.study.bottleneck.suspects import FASTER, MOST_STATIONS, Limit, Suspect, relieved
from solver.study.bottleneck.trials import OUTPUT, Sample, Trial, batches_for, difference, run_trial
from solver.study.statistics.intervals import Estimate
from solver.study.statistics.replications import can_be_stretched, runs_needed, stretched
from solver.study.workers.pool import Pool

_MOST_REPLICATIONS = 25
_ENOUGH_REPLICATIONS = 5  # Fewer are cut into batches.
_MOST_STATES = 20_000  # A larger chain is not solved again: its shares are exact, and they decide.
_LONG_RUN = 1e6  # Operations. The trials of a longer run are shortened, to cost about as much as it did.
_SHORT_RUN = 1e5
_TIE_BREAK = 1.5e6  # The operations that may be spent on a tie.
_RUN_COST = 5000  # Starting a run costs about as much as this many operations.
_FEW_PARTS = 2000  # For each station. Trials cut shorter than this would tell less than the shares do.
_TURNOVERS = 5  # A shortened trial must pass this many times the parts that fill the line.
_EQUAL = 0.0005  # Exact gains that are closer than this would be written alike.


class Gain(NamedTuple):
    """A relative rise in good output, or fall in the makespan. ``lasting`` leaves out what WIP gives up once."""

    estimate: Estimate
    lasting: float

    @property
    def is_clear(self) -> bool:
        return self.estimate.mean > (self.estimate.half_width or 0.0)


class Trials:
    """Runs a line as it is and with each suspect relieved, on common random numbers."""

    def __init__(self, result: Result, line: SeparateLine, pool: Pool, progress: Progress) -> None:
        self._result, self._line, self._pool, self._progress = result, line, pool, progress
        netlist, self._operations = result.netlist, operations(result) or 1.0
        costly = self._operations > _LONG_RUN and can_be_stretched(netlist)
        self._stretch = max(_LONG_RUN / self._operations, 1 / (MOST_STATIONS + 1)) if costly else 1.0
        self._netlist = stretched(netlist, self._stretch)
        self._random, self._by_makespan = is_random(netlist), netlist.settings.until_empty
        self._count = min(math.ceil(runs_needed(netlist) / MOST_STATIONS), _MOST_REPLICATIONS)
        if self._random and is_event_driven(netlist) and not can_be_stretched(netlist):
            cheap = min(2 * _ENOUGH_REPLICATIONS, int(_SHORT_RUN / (self._operations + _RUN_COST)))
            self._count = max(self._count, cheap, _ENOUGH_REPLICATIONS * self._by_makespan)
        self._batches = batches_for(netlist) if self._count < _ENOUGH_REPLICATIONS else 1
        movers = (netlist.movers[index].name for index in line.movers if netlist.movers[index].inputs)
        self._outlets = line.outlets if output(result, line) else tuple(movers)  # A closed loop has no output.
        self._samples: dict[Suspect | None, list[Sample]] = {}

    def gains(self, suspects: list[Suspect]) -> dict[Suspect, Gain] | None:
        """Return each suspect's gain, or None if that is too costly or cannot be found."""
        result = self._result
        if result.system.get("states", 0) > _MOST_STATES or (self._stretch < 1 and self._is_too_short()):
            return None
        if not self._random and self._stretch == 1 and not self._by_makespan:
            known = sum(result.blocks[name]["throughput"] for name in self._outlets)
            self._samples[None] = [Sample({OUTPUT: known}, [])]
        try:
            self._run([None, *suspects], self._count, self._progress.part(0.0, 0.7))
            if not self._base():
                return None
            self._break_tie(suspects)
        except InputError:  # A faster machine can make a chain too large, or a queue endless.
            return None
        return {suspect: Gain(gain := self._rise(None, suspect), self._lasting(suspect, gain)) for suspect in suspects}

    def cannot_tell(self, best: Suspect, other: Suspect) -> bool:
        lead = self._rise(other, best)
        return lead.mean <= max(lead.half_width or 0.0, _EQUAL)

    def _break_tie(self, suspects: list[Suspect]) -> None:
        best = max(suspects, key=lambda suspect: self._rise(None, suspect).mean)
        close = [suspect for suspect in suspects if self.cannot_tell(best, suspect)]
        if self._random and is_event_driven(self._netlist) and len(close) > 1:
            cost = (self._operations * self._stretch + _RUN_COST) * (len(close) + 1)
            more = min(int(_TIE_BREAK / cost), 4 * self._count)
            self._run([None, *close], self._count + more, self._progress.part(0.7, 1.0))

    def _run(self, suspects: list[Suspect | None], count: int, progress: Progress) -> None:
        netlists: dict[Suspect | None, Netlist] = {
            suspect: relieved(self._netlist, suspect) if suspect else self._netlist for suspect in suspects
        }
        wanted = [(each, at) for each in suspects for at in range(len(self._samples.setdefault(each, [])), count)]
        trials = (Trial(netlists[suspect], number, self._batches, self._outlets) for suspect, number in wanted)
        for (suspect, _), sample in zip(wanted, self._pool.map(run_trial, trials, len(wanted), progress), strict=True):
            self._samples[suspect].append(sample)

    @property
    def _key(self) -> str:
        return "makespan" if self._by_makespan else OUTPUT

    def _base(self) -> float:
        return sum(sample.whole.get(self._key, 0.0) for sample in self._samples[None]) / len(self._samples[None])

    def _rise(self, before: Suspect | None, after: Suspect) -> Estimate:
        rise = difference(self._samples[before], self._samples[after], self._key, self._random) or Estimate(0.0)
        base = self._base()
        mean = rise.mean / (-base if self._by_makespan else base)
        return Estimate(mean, rise.half_width and rise.half_width / base, rise.runs)

    def _lasting(self, suspect: Suspect, gain: Estimate) -> float:
        """Take off the gain that a faster machine shows once, only because it holds fewer parts."""
        netlist, figures = self._netlist, self._result.blocks[suspect.name]
        traits = traits_of(netlist)
        if netlist.settings.steady or traits.instant_flow or self._by_makespan or suspect.limit is not Limit.MACHINE:
            return gain.mean
        held = netlist.stations[suspect.at].k * figures["busy"] * (FASTER - 1)
        last_part = traits.single_parts and runs_needed(netlist) == 1  # It may finish just inside the run.
        return gain.mean - float(held + last_part) / (figures["total"] * self._stretch or 1.0)

    def _is_too_short(self) -> bool:
        result = self._result
        passed = output(result, self._line) * (result.time - result.netlist.settings.warmup) * self._stretch
        few = self._operations * self._stretch < _FEW_PARTS * len(result.netlist.stations)
        return few or 0 < passed < _TURNOVERS * room_in_use(result, self._line)
