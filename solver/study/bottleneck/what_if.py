"""Ranks what one more machine, or 10% more speed, would gain at each station."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import Any, NamedTuple

from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath, InputError
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.compiler import compile_diagram
from solver.netlist.primitives import Netlist, Station
from solver.run.result import Result
from solver.study.bottleneck.measured import utilisation
from solver.study.bottleneck.verdict import FASTER, with_bottleneck
from solver.study.statistics.intervals import Estimate, NamedTally
from solver.study.statistics.replications import Means, is_random, runs_needed, with_settings
from solver.study.workers.opening import Workers, open_pool
from solver.study.workers.outcome import THROUGHPUT, WIP, Figure, Outcome, run_once

MOST_STATIONS = 30
_TIMES = ("mean", "low", "mode", "high")


class Change(Enum):
    MACHINE = "One more machine"
    SPEED = f"{FASTER - 1:.0%} more speed"


class Option(NamedTuple):
    """``gain`` is the rise in throughput, and ``wip`` the rise in the line's mean WIP."""

    path: BlockPath
    change: Change
    gain: Estimate
    wip: Estimate

    @property
    def station(self) -> str:
        return "/".join(self.path)


@dataclass(frozen=True)
class WhatIf:
    """``base`` is the diagram as it stands. The best of the ``options`` comes first."""

    base: Result
    options: list[Option]
    notes: tuple[Note, ...]

    def as_json(self) -> dict[str, Any]:
        rows = [
            {
                "station": option.station,
                "change": option.change.name.lower(),
                "gain": option.gain.mean,
                "half_width": option.gain.half_width,
                "wip": option.wip.mean,
            }
            for option in self.options
        ]
        return self.base.as_json() | {"what_if": rows, "notes": list(map(str, (*self.base.notes, *self.notes)))}


def what_if(diagram: Diagram, *, workers: Workers = None, progress: Progress | None = None) -> WhatIf:
    """Run each edit exactly as ``improved`` would apply it, on the same random numbers as the diagram itself."""
    progress = progress or Progress()
    netlist = _compiled(diagram)
    if not netlist.stations:
        raise InputError("there is no machine to improve: the diagram has no wired transistor.")
    count, notes = runs_needed(netlist), []
    with open_pool(workers) as pool:
        means, before = Means(netlist), []
        for outcome in pool.map(partial(run_once, netlist), range(count), count, progress.part(0.0, 0.1)):
            means.add(outcome)
            before.append(_watched(outcome))
        base = with_bottleneck(means.result(), pool, progress.part(0.1, 0.2, "Finding the bottleneck"))
        stations = sorted(
            netlist.stations, key=lambda one: (one.name != base.bottleneck, -utilisation(base.blocks[one.name]))
        )
        if len(stations) > MOST_STATIONS:
            text = f"Only the {MOST_STATIONS} busiest of the {len(stations):,} stations were tried."
            notes.append(Note(Kind.INCOMPLETE, text))
        edits = [(station, change) for station in stations[:MOST_STATIONS] for change in Change]
        trials = (_trial(diagram, station, change) for station, change in edits)
        pairs = ((trial, number) for trial in trials for number in range(count))
        after = pool.map(_attempt, pairs, len(edits) * count, progress.part(0.2, 1.0))
        options = []
        for station, change in edits:
            tally, refused = NamedTally(), ""
            for old, new in zip(before, after, strict=False):
                if isinstance(new, str):
                    refused = new
                else:
                    tally.add({figure: new[figure] - old[figure] for figure in old})
            if refused:
                text = f"{change.value} at {station.name} could not be tried: {refused}"
                notes.append(Note(Kind.INCOMPLETE, text, (station.path,)))
                continue
            gaps = tally.estimates().values()
            gain, wip = gaps if is_random(netlist) else (gap._replace(half_width=0.0) for gap in gaps)
            options.append(Option(station.path, change, gain, wip))
    scale = base.system.get("throughput") or 1.0
    options.sort(key=lambda option: (-round(option.gain.mean / scale, 6), option.wip.mean))
    return WhatIf(base, options, tuple(notes))


def improved(diagram: Diagram, path: BlockPath, change: Change) -> Diagram:
    """Return the diagram with a change made at one transistor. A formula stays a formula."""
    block = diagram.block_at(path)
    if change is Change.MACHINE:
        machines = block.values.get("k", 1)
        return diagram.with_block(path, block.with_value("k", _worked_out(machines, "{} + 1", lambda k: k + 1)))
    for key in ("te", "transfer"):
        if block.values.get(key):
            block = block.with_value(key, _shortened(block.values[key]))
    return diagram.with_block(path, block)


def _shortened(time: Any) -> Any:
    if isinstance(time, list):
        return [_shortened(each) for each in time]
    if not isinstance(time, Mapping):
        return _worked_out(time, f"{{}} / {FASTER}", lambda number: float(f"{number / FASTER:.10g}"))
    if time["dist"] == "chi_square":  # Its mean also sets its shape, which has to stay.
        cv = _worked_out(time["mean"], "sqrt(2 / {})", lambda mean: (2 / mean) ** 0.5 if mean else 0.0)
        time = {"dist": "gamma", "mean": time["mean"], "cv": cv}
    return {key: _shortened(value) if key in (*_TIMES, "values") else value for key, value in time.items()}


def _worked_out(value: Any, formula: str, on_number: Callable[[float], float]) -> Any:
    if not isinstance(value, str):
        return on_number(value)
    return formula.format(value if value.isidentifier() else f"({value})")


def _compiled(diagram: Diagram) -> Netlist:
    return with_settings(compile_diagram(diagram), method="iterate")


def _trial(diagram: Diagram, station: Station, change: Change) -> Netlist | str:
    try:
        return _compiled(improved(diagram, station.path, change))
    except InputError as error:
        return str(error)


def _attempt(pair: tuple[Netlist | str, int], progress: Progress) -> dict[Figure, float] | str:
    trial, replication = pair
    try:
        return trial if isinstance(trial, str) else _watched(run_once(trial, replication, progress))
    except InputError as error:
        return str(error)


def _watched(outcome: Outcome) -> dict[Figure, float]:
    return {figure: outcome.figures[figure] for figure in (THROUGHPUT, WIP)}
