"""The verdict on one line of a run.

Mean rates settle a line where nothing can be blocked. On any other, the shares of time pick a few suspects, and
only if they leave a doubt is each of them tried.
"""

import math
from functools import cached_property

from solver.engine.notes import Kind
from solver.engine.progress import Progress
from solver.netlist.primitives import Terminal
from solver.run.engines import is_random
from solver.run.result import Result, Verdict
from solver.study.bottleneck.evidence import Evidence
from solver.study.bottleneck.gains import Gain, Trials
from solver.study.bottleneck.layout import SeparateLine
from solver.study.bottleneck.measured import mean_loads, utilisation
from solver.study.bottleneck.overload import growing_queues, is_overloaded, is_shop, turns_work_away
from solver.study.bottleneck.sensitivity import OUTSIDE, Sensitivity, sensitivity_by_rates, sensitivity_by_shares
from solver.study.bottleneck.suspects import (
    FASTER,
    SATURATED,
    Limit,
    Suspect,
    by_sensitivity,
    other_suspects,
    suspect_stations,
)
from solver.study.bottleneck.traffic import expected_loads
from solver.study.workers.pool import Pool

_NEGLIGIBLE = 0.01
_GAIN = 0.005  # Unless machines have most of the sensitivity, a suspect must gain this much to count.
_CLOSE = 0.5  # Untried, a station with this part of the greatest sensitivity may be the bottleneck.
_BUSY_POOL = 0.8
_CLEARLY_SLOWEST = 1.2


class Judgement:
    """Holds what the verdicts on all the lines of one run share."""

    def __init__(self, result: Result) -> None:
        self.result, self.netlist = result, result.netlist
        self.loads = mean_loads(result)

    @cached_property
    def _unstable(self) -> set[int]:
        noted = {path for note in self.result.notes if note.kind is Kind.UNSTABLE for path in note.blocks}
        stores = {index for index in self.netlist.store_index.values() if self.netlist.stores[index].path in noted}
        return stores | growing_queues(self.result, self.loads)

    def sensitivity(self, line: SeparateLine) -> Sensitivity:
        return sensitivity_by_shares(self.result, line, self.loads, self._unstable)

    def by_rates(self, line: SeparateLine, filling: bool) -> Verdict:
        """Judge a line that flows freely."""
        sensitivity = sensitivity_by_rates(self.netlist, line, self.loads)
        top, *others = by_sensitivity(self.netlist, sensitivity)
        if sensitivity[top] <= 1e-6:
            return self._outside(line, sensitivity, filling)
        tied = [index for index in others if math.isclose(sensitivity[index], sensitivity[top], rel_tol=1e-4)]
        return Evidence(self.result, line, self.loads).by_rates(top, tied)

    def unfilled(self, line: SeparateLine) -> Verdict:
        """Name the slowest station of a line that has not filled, if its mean rate leaves no doubt."""
        netlist, loads = self.netlist, expected_loads(self.netlist)
        evidence, sensitivity = Evidence(self.result, line, loads), sensitivity_by_rates(netlist, line, loads)
        top, *others = by_sensitivity(netlist, sensitivity) or [OUTSIDE]
        plain = not is_shop(netlist, line) and loads.estimated.isdisjoint(line.movers)
        if top == OUTSIDE or sensitivity[top] <= 1e-6 or not plain:
            return evidence.not_filled(None)
        serial = all(len(netlist.movers[at].inputs) <= 1 == len(netlist.movers[at].outputs) for at in line.movers)
        margin = _CLEARLY_SLOWEST if is_random(netlist) or any(len(s.modes) > 1 for s in netlist.stations) else 1.0
        if serial and all(loads.capacity[other] >= margin * loads.capacity[top] for other in others):
            return evidence.by_rates(top, [], "The line has not filled in this run, but at mean rates ")
        return evidence.not_filled(top)

    def by_run(self, line: SeparateLine, pool: Pool | None, progress: Progress) -> Verdict:
        """Judge any line. With no pool there are no trials."""
        result, netlist, sensitivity = self.result, self.netlist, self.sensitivity(line)
        pressed = turns_work_away(result, line) or not self._unstable.isdisjoint(line.stores)
        if not (pressed or netlist.settings.until_empty or is_overloaded(netlist, line, self.loads)):
            return self._outside(line, sensitivity)
        shop, evidence = is_shop(netlist, line), Evidence(result, line, self.loads)
        machines = sum(share for index, share in sensitivity.items() if index < len(netlist.stations))
        stations, others = suspect_stations(result, sensitivity, shop), other_suspects(result, line, self.loads)
        if machines < _NEGLIGIBLE and not (shop or others):
            return self._outside(line, sensitivity)
        doubt = shop or others or len(stations) > 1 or machines < 0.5
        trials = Trials(result, line, pool, progress) if pool and doubt and stations + others else None
        gains = trials.gains(stations + others) if trials else None
        if trials and gains:
            sure = machines >= 0.5 and not shop  # That some machine is the limit.
            least = _GAIN / 10 if sure else _GAIN
            real = {one: gain for one, gain in gains.items() if gain.lasting > least and (sure or gain.is_clear)}
            if real:
                best = self._best(real)
                kin = (
                    one for one in gains if one != best and (one.limit is best.limit or one.extra == best.extra == 0)
                )
                return evidence.by_trials(best, [one for one in kin if trials.cannot_tell(best, one)], gains)
        if saturated := [one for one in others if self._is_saturated(one)] if pressed else []:
            return evidence.by_load(saturated[0])
        if machines < (0.5 if gains else _GAIN / (FASTER - 1)) or (shop and not pressed):
            return self._outside(line, sensitivity)
        top = stations[0].at
        close = [one.at for one in stations[1:] if not gains and sensitivity[one.at] >= _CLOSE * sensitivity[top]]
        return evidence.by_shares(top, close)

    def _best(self, gains: dict[Suspect, Gain]) -> Suspect:
        """Pick the greatest gain, and of equals the first.

        One more operator is a larger step than more speed, and speed also shortens an operator's work. So a pool is
        the limit if it gains about as much as the best machine does, and is busy, or busier than that machine.
        """

        def greatest(suspects: list[Suspect]) -> Suspect:
            most = max(gains[one].lasting for one in suspects)
            return next(one for one in suspects if gains[one].lasting >= most * (1 - 1e-6))

        pools = [one for one in gains if one.limit is Limit.OPERATORS]
        rest = [one for one in gains if one not in pools]
        if not pools or not rest:
            return greatest(pools or rest)
        best = greatest(rest)
        figures = self.result.blocks[best.name]
        working = utilisation(figures) - figures.get("unstaffed", 0.0) if best.limit is Limit.MACHINE else 1.0
        busy = [one for one in pools if self.result.blocks[one.name]["busy"] >= min(_BUSY_POOL, working)]
        return greatest(busy) if busy and gains[greatest(busy)].lasting >= 0.8 * gains[best].lasting else best

    def _is_saturated(self, suspect: Suspect) -> bool:
        """Say whether a pool or a conveyor has no time to spare, while no trial could show it."""
        figures = self.result.blocks[suspect.name]
        if suspect.limit is Limit.CONVEYOR:
            return bool(figures["throughput"] >= (1 - _NEGLIGIBLE) * self.loads.capacity[suspect.at])
        return (
            suspect.limit is Limit.OPERATORS and figures["busy"] >= SATURATED and self.loads.pools[suspect.at].load > 1
        )

    def _outside(self, line: SeparateLine, sensitivity: Sensitivity, filling: bool = False) -> Verdict:
        movers, stations = self.netlist.movers, self.netlist.stations
        top = max((index for index in sensitivity if index >= len(stations)), key=sensitivity.__getitem__)
        mover = movers[top] if top != OUTSIDE and sensitivity[top] > _NEGLIGIBLE else None
        used = {
            stations[at].name: min(self.loads.load(at), 1.0)
            if filling
            else utilisation(self.result.blocks[stations[at].name])
            for at in sorted(line.movers)
            if at < len(stations)
        }
        return Evidence(self.result, line, self.loads).outside(mover if isinstance(mover, Terminal) else None, used)
