"""The figures in bold, and how sure each is: what the Results tab and the report open with."""

from typing import NamedTuple

from solver.engine.notes import Kind
from solver.export.numbers import label, written
from solver.run.digits import moment
from solver.run.engines import traits_of
from solver.run.result import Result
from solver.run.timing import runs_out
from solver.study.workers.outcome import MEASURE

_MOST_OF_A_KIND = 2
_NOTICEABLE = 0.01
_LONGEST_NAME = 24


class Tile(NamedTuple):
    heading: str
    figure: str
    remark: str = ""


def line_keys(result: Result) -> list[str]:
    """List the whole line's figures that belong in the headline."""
    ends = result.netlist.settings.until_empty or runs_out(result.netlist)
    keys = ["makespan"] * ends + ["throughput", "wip", "cycle_time", "on_time"]
    return [key for key in keys + ["p_lost"] * bool(result.system.get("p_lost")) if key in result.system]


def tiles(result: Result, long_run: Result | None = None) -> list[Tile]:
    def tile(heading: str, name: str, key: str) -> Tile:
        number, unit, one_run = written(result, name, key)
        settled = written(long_run, name, key) if long_run else None
        remark = "one run" if one_run else ""
        if settled and settled.number and (settled.number, settled.unit) != (number, unit):
            remark = f"{settled.number if settled.unit == unit else settled} in the long run"
        return Tile(heading, f"{number} {unit}".strip(), remark)

    found = [tile(_short(name), MEASURE, name) for name in result.measures]
    found += [tile(label(key), "", key) for key in line_keys(result)]
    served = [name for name, figures in result.blocks.items() if "service_level" in figures]
    found += [tile(f"{_short(name)}: within target", name, "service_level") for name in served[:_MOST_OF_A_KIND]]
    impatient = [name for name, figures in result.blocks.items() if figures.get("p_gave_up")]
    found += [tile(f"{_short(name)}: gave up", name, "p_gave_up") for name in impatient[:_MOST_OF_A_KIND]]
    if working := [block.name for block in (*result.netlist.stations, *result.netlist.pools)]:
        busiest = max(working, key=lambda name: result.blocks[name]["busy"])
        heading = f"{_short(busiest)} busy" if len(working) == 1 else f"Busiest: {_short(busiest)}"
        found.append(busy := tile(heading, busiest, "busy"))
        if (off := result.blocks[busiest].get("off", 0.0)) >= _NOTICEABLE:
            found[-1] = busy._replace(remark=", ".join(filter(None, [f"and {off:.0%} off", busy.remark])))
    return found + _limits(result)


def _limits(result: Result) -> list[Tile]:
    if len(result.verdicts) != 1:  # Separate lines each have their own, which the sentence below gives.
        return []
    verdict = result.verdicts[0]
    if verdict.bottleneck is None:
        return [] if verdict.limit == "unknown" else [Tile("Limited by", f"the {verdict.limit}")]
    others = [name for name in verdict.tied if name != verdict.bottleneck]
    tie = f"tied with {_short(others[0]) if len(others) == 1 else f'{len(others)} others'}" if others else ""
    return [Tile("Bottleneck", _short(verdict.bottleneck), tie)]


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}"


def basis(result: Result) -> str:
    """Say what the figures are: exact, one run or the means of several, and over what time."""
    netlist, settings = result.netlist, result.netlist.settings
    empty = not settings.warmup and netlist.sources and not any(store.initial for store in netlist.stores)
    start = settings.warmup if result.time > settings.warmup else 0
    span = f"from {start:,.10g} to {moment(result.time, netlist.time_unit)}"
    span = "in the long run" if settings.steady else span + (", starting empty" if empty else "")
    if result.replications > 1 and result.random:
        return f"Means of {result.replications:,} replications {span}. Each ± is a 95% interval."
    if result.random:
        return f"One run {span}. Another seed would give other figures."
    if not traits_of(netlist).probabilities:
        return f"Means {span}. Nothing in this run is random."
    fitted = any(note.kind is Kind.APPROXIMATION for note in result.notes)
    return f"{'Approximate' if fitted else 'Exact'} expected values {span}."
