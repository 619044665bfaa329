"""A result arranged for reading: the tables and plots that the terminal, files and reports share."""

from dataclasses import dataclass

import numpy as np

from palette.values.errors import shown, suggest
from solver.diagram.problems import InputError
from solver.engine import meters as m
from solver.engine.meters import Floats
from solver.export.numbers import figure, keyed_figure, label, unit_of
from solver.netlist.primitives import Holds, Netlist, Station, Valve
from solver.run.result import Result
from solver.run.trace import Trace

Probe = tuple[str, str]
"""A block's name, and one of its ``Trace.keys``."""

_DEFAULT_CURVES = 6
_TITLES = _STORES, _MACHINES, _ENDS, _LEVELS, _RATES = "Stores", "Machines", "In and out", "Levels", "Rates"


@dataclass(frozen=True)
class Table:
    """Blocks of one kind, and the keys of the figures that any of them has."""

    title: str
    keys: tuple[str, ...]
    names: tuple[str, ...]


@dataclass(frozen=True)
class Chart:
    """Curves with one unit, over ``times``."""

    title: str
    times: Floats
    time_label: str
    curves: dict[str, Floats]


def summary_tables(result: Result) -> list[Table]:
    """Return a table for each kind of block. Atomic models share one only if they have the same variables."""
    groups: dict[str, list[str]] = {title: [] for title in _TITLES}
    atomic_titles: dict[tuple[str, ...], str] = {}
    for name, figures in result.blocks.items():
        title = _title(result.netlist, name)
        title = title or atomic_titles.setdefault(tuple(figures), f"Atomic model {len(atomic_titles) + 1}")
        groups.setdefault(title, []).append(name)
    tables = []
    for title, names in groups.items():
        keys = (key for name in names for key, value in result.blocks[name].items() if not isinstance(value, list))
        if unique := tuple(dict.fromkeys(keys)):
            tables.append(Table(title, unique, tuple(names)))
    return tables


def _title(netlist: Netlist, name: str) -> str | None:
    if name in netlist.store_index:
        return {Holds.EXITS: _ENDS, Holds.LEVEL: _LEVELS}.get(netlist.stores[netlist.store_index[name]].holds, _STORES)
    if name not in netlist.mover_index:
        return None
    mover = netlist.movers[netlist.mover_index[name]]
    return _MACHINES if isinstance(mover, Station) else _RATES if isinstance(mover, Valve) else _ENDS


def table_text(result: Result, table: Table) -> list[list[str]]:
    """Return a table's headings and rows, written for people."""
    rows = [[table.title, *map(label, table.keys)]]
    for name in table.names:
        values, widths = result.blocks[name], result.half_width.get(name, {})
        rows.append([name, *(keyed_figure(k, values[k], widths.get(k)) if k in values else "" for k in table.keys)])
    return rows


def system_text(result: Result) -> list[tuple[str, str]]:
    """Return the figures of the whole diagram, each with its heading."""
    unit = result.netlist.time_unit
    headings = {"cycle_time": "Cycle time (Little's law)"}  # Only an estimate while WIP grows, or with assembly.
    return [
        (
            headings.get(key) or label(key),
            f"{figure(value, result.system_half_width.get(key))} {unit_of(key, unit)}".strip(),
        )
        for key, value in result.system.items()
    ]


def run_text(result: Result) -> str:
    """Say in one line how the result was made, so that it can be made again."""
    settings, unit = result.netlist.settings, result.netlist.time_unit
    span = "long run" if settings.steady else f"{settings.warmup:,.10g} to {result.time:,.10g} {unit}"
    repeats = f", {result.replications} replications with 95% intervals" if result.replications > 1 else ""
    return f"Engine {settings.engine}, {span}, seed {settings.seed}{repeats}"


def summary_rows(result: Result) -> list[list[object]]:
    """Return every figure on a row of its own, as a pivot table wants it."""
    unit = result.netlist.time_unit
    rows: list[list[object]] = [["Block", "Figure", "Value", "Half-width (95%)", "Unit"]]
    owners = [(name, figures, result.half_width.get(name, {})) for name, figures in result.blocks.items()]
    for name, figures, widths in [*owners, ("(whole line)", result.system, result.system_half_width)]:
        for key, value in figures.items():
            if isinstance(value, list):
                rows.extend([name, f"{key}[{index}]", item, None, ""] for index, item in enumerate(value))
            else:
                rows.append([name, key, value, widths.get(key), unit_of(key, unit)])
    return rows


def series_rows(trace: Trace) -> list[list[object]]:
    """Return a row for each time, with each block's level or its throughput and total, and what its engine adds."""
    probes = [(name, key) for name in trace.netlist.order for key in trace.keys(name) if key not in m.SHARES]
    columns = np.array([trace.times, *(trace.curve(*probe) for probe in probes)])
    return [[f"Time ({trace.netlist.time_unit})", *(f"{name}.{key}" for name, key in probes)], *columns.T.tolist()]


def find_probe(trace: Trace, text: str) -> Probe:
    """Read ``BLOCK`` or ``BLOCK.KEY``."""
    known = {f"{name}.{key}": (name, key) for name in trace.netlist.order for key in trace.keys(name)}
    known |= {name: (name, keys[0]) for name in trace.netlist.order if (keys := trace.keys(name))}
    if text not in known:
        raise InputError(f"there is no curve {shown(text)}.{suggest(text, known)}")
    return known[text]


def telling_probes(trace: Trace) -> list[Probe]:
    """Choose what to plot unasked: the fullest stores, and what leaves the line."""
    netlist = trace.netlist
    areas = trace.readings[-1].stores[:, m.LEVEL_AREA]
    holds = {name: netlist.stores[index].holds for name, index in netlist.store_index.items()}
    stores = [name for name in netlist.order if holds.get(name) in (Holds.WIP, Holds.WAITING, Holds.LEVEL)]
    fullest = sorted(stores, key=lambda name: -areas[netlist.store_index[name]])[:_DEFAULT_CURVES]
    exits = [name for name in netlist.order if holds.get(name) is Holds.EXITS] + [d.name for d in netlist.demands]
    variables = [(atomic.name, key) for atomic in netlist.atomics for key in trace.keys(atomic.name)]
    probes = [(name, "level") for name in stores if name in fullest]
    return probes + [(name, "throughput") for name in exits[:_DEFAULT_CURVES]] or variables[:_DEFAULT_CURVES]


def charts(trace: Trace, probes: list[Probe]) -> list[Chart]:
    """Put curves of the same kind together."""
    netlist = trace.netlist
    groups: dict[str, dict[str, Floats]] = {}
    for name, key in probes:
        unit = "" if netlist.valves else unit_of(key, netlist.time_unit)
        title = ("Level" if key == "level" else label(key)) + (f" ({unit})" if unit else "")
        groups.setdefault(title, {})[name] = trace.curve(name, key)
    return [Chart(title, trace.times, f"Time ({netlist.time_unit})", curves) for title, curves in groups.items()]
