"""The sentences of a verdict. A random gain has its interval, and only the digits that mean something."""

import math
from collections import defaultdict

from palette.values.errors import some_of
from solver.netlist.primitives import Terminal
from solver.run import digits
from solver.run.result import Result, Verdict
from solver.study.bottleneck.gains import Gain
from solver.study.bottleneck.layout import SeparateLine
from solver.study.bottleneck.suspects import FASTER, Limit, Suspect
from solver.study.bottleneck.traffic import Loads
from solver.study.statistics.intervals import Estimate

_WORTH_SAYING = 0.005
_MOST_NAMES = 4


class Evidence:
    """Writes one line's verdict."""

    def __init__(self, result: Result, line: SeparateLine, loads: Loads) -> None:
        self._result, self._netlist, self._line, self._loads = result, result.netlist, line, loads
        self._limits = "sets the makespan" if result.netlist.settings.until_empty else "limits throughput"

    def by_rates(self, index: int, tied: list[int], opening: str = "") -> Verdict:
        name, offered = self._netlist.movers[index].name, self._loads.offered[index]
        supply = "always has work" if offered == math.inf else f"is offered {self._rate(offered)}"
        limit = f"it can make {self._rate(self._loads.capacity[index])} and {supply}"
        return self._machine(index, f"{opening}{name} {self._limits}: {limit}.", tied, "would gain as much")

    def by_shares(self, index: int, close: list[int]) -> Verdict:
        name = self._netlist.movers[index].name
        figures = self._result.blocks[name]
        shares = f"it is starved {figures['starved']:z.0%} and blocked {figures['blocked']:z.0%} of the time"
        text = f"{name} {self._limits}: {shares}, and the line waits for it."
        return self._machine(index, text, close, "may matter as much")

    def by_load(self, suspect: Suspect) -> Verdict:
        """For a pool or a conveyor."""
        if suspect.limit is Limit.OPERATORS:
            needed, on_duty = (digits.significant(count, 3) for count in reversed(self._loads.pools[suspect.at]))
            text = f"The pool {suspect.name} {self._limits}: its work needs {needed} operators, and it has {on_duty}."
        else:
            text = f"{suspect.name} {self._limits}: it can carry {self._rate(self._loads.capacity[suspect.at])}."
        return Verdict(self._line.name, suspect.limit.value, suspect.name, text)

    def by_trials(self, best: Suspect, tied: list[Suspect], gains: dict[Suspect, Gain]) -> Verdict:
        """``tied`` are of the same kind as ``best``."""
        gain, names = gains[best].estimate, tuple(suspect.name for suspect in tied)
        if tied:
            every = _listed([best.name, *names])
            verb = "are too close to call" if gain.half_width else "tie"
            each = f"{_relief(best)} {self._effect(gain)}{self._against(best, gains, tied)}"
            opening = f"No machine {self._limits}, but cards do. " if best.limit is Limit.CARDS else ""
            text = f"{opening}{every} {verb} as the {'limit' if opening else 'bottleneck'}: {each}."
        else:
            against = self._against(best, gains, [suspect for suspect in gains if suspect != best])
            text = f"{self._opening(best)} {_relief(best, 'there')} {self._effect(gain)}{against}."
        if best.limit is Limit.MACHINE:
            text += self._where_its_time_goes(best.at)
        return Verdict(self._line.name, best.limit.value, None if best.limit is Limit.CARDS else best.name, text, names)

    def outside(self, terminal: Terminal | None, used: dict[str, float]) -> Verdict:
        """``used`` has the utilisation of each of the line's stations."""
        limit, cause = Limit.SUPPLY, "The supply"
        if terminal and terminal.rate != math.inf:
            limit = Limit.DEMAND if terminal.inputs else Limit.SUPPLY
            cause = f"The demand at {terminal.name}" if terminal.inputs else f"The supply from {terminal.name}"
        text = f"{cause} {self._limits}."
        if used:
            busiest = max(used, key=used.__getitem__)
            works = f"the busiest, {busiest}, works {used[busiest]:.0%} of the time that it can"
            text = f"{cause} {self._limits}, not a machine: {works}."
        if pools := {name: self._result.blocks[name].get("busy", 0.0) for name in self._pool_names()}:
            busiest = max(pools, key=pools.__getitem__)
            text += f" The pool {busiest} is at work {pools[busiest]:.0%} of its time on duty."
        return Verdict(self._line.name, limit.value, None, text)

    def unknown(self, text: str) -> Verdict:
        return Verdict(self._line.name, Limit.UNKNOWN.value, None, text)

    def not_filled(self, slowest: int | None) -> Verdict:
        text = "The line has not filled in this run, so no bottleneck is named. Run it for longer."
        if slowest is not None:
            name, capacity = self._netlist.movers[slowest].name, self._rate(self._loads.capacity[slowest])
            text += f" At mean rates the slowest is {name}, which can make {capacity}."
        return self.unknown(text)

    def _machine(self, index: int, text: str, close: list[int], how_close: str) -> Verdict:
        movers, equals = self._netlist.movers, self._equals(index)
        rivals = [movers[other].name for other in close if movers[other].name not in equals]
        if equals:
            text += (
                f" {some_of(equals, 3)} {'are' if equals[1:] else 'is'} no faster, and would have to be sped up too."
            )
        if rivals:
            text += f" More speed at {some_of(rivals, 3)} {how_close}."
        text += self._where_its_time_goes(index)
        return Verdict(self._line.name, Limit.MACHINE.value, movers[index].name, text, (*equals, *rivals))

    def _equals(self, index: int) -> list[str]:
        """Name the stations that are just as heavily loaded, and so would hold back any gain."""
        loads, stations = self._loads, self._netlist.stations
        return [
            stations[other].name
            for other in self._line.movers
            if other != index and other < len(stations) and math.isclose(loads.load(other), 1)
            if math.isclose(loads.capacity[other], loads.capacity[index])
        ]

    def _opening(self, best: Suspect) -> str:
        if best.limit is Limit.OPERATORS:
            busy = f"it is at work {self._result.blocks[best.name]['busy']:.0%} of its time on duty"
            return f"The pool {best.name} {self._limits}, not a machine: {busy}, and"
        if best.limit is Limit.CARDS:
            return f"The number of cards in {best.name} {self._limits}, not a machine:"
        return f"{best.name} {self._limits}:"

    def _against(self, best: Suspect, gains: dict[Suspect, Gain], rivals: list[Suspect]) -> str:
        if not rivals:
            return ""
        rival = max(rivals, key=lambda suspect: gains[suspect].estimate.mean)
        gain = gains[rival].estimate
        where = f"at {rival.name}" if rival.extra == best.extra == 0 else f"for {_relief(rival)}"
        if best.limit is Limit.OPERATORS and rival.limit is Limit.MACHINE and gain.mean > gains[best].estimate.mean:
            where += ", operators' work included"
        return f", against {_percent(gain if gain.half_width else Estimate(max(gain.mean, 0.0)))} {where}"

    def _effect(self, gain: Estimate) -> str:
        if self._netlist.settings.until_empty:
            return f"shortens the makespan by {_percent(gain)}"
        return f"gives {_percent(gain)} more output"

    def _where_its_time_goes(self, index: int) -> str:
        netlist, station = self._netlist, self._netlist.stations[index]
        figures, text = self._result.blocks[station.name], ""
        if figures.get("setup", 0.0) >= _WORTH_SAYING:
            text += f" Set-ups take {figures['setup']:.0%} of {station.name}'s time."
        if figures.get("unstaffed", 0.0) >= _WORTH_SAYING:
            text += f" {station.name} waits for a person {figures['unstaffed']:.0%} of the time."
        work: defaultdict[str, float] = defaultdict(float)
        for task in station.tasks:
            product = netlist.products[netlist.classes[task.part].product].name
            work[product] += self._loads.mixes[index].get(task.part, 0.0) * task.work
        if sum(map(bool, work.values())) > 1:
            product = max(work, key=work.__getitem__)
            text += f" {product} is {work[product] / sum(work.values()):.0%} of the work offered to {station.name}."
        return text

    def _pool_names(self) -> list[str]:
        return [self._netlist.pools[index].name for index in self._line.pools]

    def _rate(self, rate: float) -> str:
        return digits.rate(rate, self._netlist.time_unit, digits=4)


def _relief(suspect: Suspect, place: str = "") -> str:
    if not suspect.extra:
        return f"{FASTER - 1:.0%} more speed {place or f'at {suspect.name}'}"
    what = "card" if suspect.limit is Limit.CARDS else "operator"
    more = f"one more {what}" if suspect.extra == 1 else f"adding {suspect.extra:,} {what}s"
    return more if place else f"{more} in {suspect.name}"


def _percent(share: Estimate) -> str:
    return f"{digits.figure(100 * share.mean, 100 * share.half_width)}%" if share.half_width else f"{share.mean:.1%}"


def _listed(names: list[str]) -> str:
    return some_of(names, _MOST_NAMES) if len(names) > _MOST_NAMES else f"{', '.join(names[:-1])} and {names[-1]}"
