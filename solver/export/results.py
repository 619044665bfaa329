"""A result arranged for reading: the tables and plots that the terminal, files and reports share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from palette.values.errors import shown, suggest
from solver.diagram.problems import InputError
from solver.engine import meters as m
from solver.engine.meters import Floats
from solver.export.numbers import label, rate_scale, unit_of, written
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Carrier, Holds, Netlist, Station, Valve
from solver.run.digits import moment
from solver.run.figures import Figures, layout
from solver.run.result import Result
from solver.run.timing import runs_out
from solver.run.trace import Trace
from solver.study.workers.outcome import LINE, MEASURE

Probe = tuple[str, str]
"""A block's name, and one of its ``Trace.keys``."""

_DEFAULT_CURVES = 6
_PRODUCTS, _STAYS, _STORES, _WAITS, _MACHINES = "Products", "Time in system", "Stores", "Waits", "Machines"
_OPERATORS, _CARRIERS, _ENDS, _LEVELS, _RATES = "Operators", "Delays and conveyors", "In and out", "Levels", "Rates"
_TITLES = (_STORES, _MACHINES, _OPERATORS, _CARRIERS, _ENDS, _LEVELS, _RATES)
_OF_WAITS = ("wait_", "p_wait", "service_level", "gave_up", "p_gave_up")
_STATISTICS = {"mean": "Mean", "p50": "Median", "p90": "90% within", "p95": "95% within", "p99": "99% within"}
_SHOP_FIGURES = {
    "setup": (Feature.SETUPS,),
    "unstaffed": (Feature.OPERATORS,),
    "scrapped": (Feature.YIELD,),
    "gave_up": (Feature.PATIENCE,),
    "p_gave_up": (Feature.PATIENCE,),
}
_NEEDS = _SHOP_FIGURES | {
    "p_full": (Feature.FINITE_STORES,),
    "blocked": (Feature.FINITE_STORES,),
    "lost": (Feature.FINITE_STORES, Feature.DEMANDS),
    "down": (Feature.MODES, Feature.SEPARATE_FAILURES, Feature.FAILURE_KINDS, Feature.COUNTED_FAILURES),
    "off": (Feature.SCHEDULES, Feature.STAFFING),
}
"""A column that is all zeros is left out, unless the diagram has a feature that could have filled it."""


@dataclass(frozen=True)
class Table:
    """Blocks of one kind, or ``products``, and the keys of the figures that any of them has."""

    title: str
    keys: tuple[str, ...]
    names: tuple[str, ...]
    products: bool = False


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
    tables = _split(_table(result, _PRODUCTS, list(result.products), True), _STAYS, ("time_in_system_",))
    for title, names in groups.items():
        table = _table(result, title, names)
        tables += _split(table, _WAITS, _OF_WAITS) if title == _STORES else [table]
    return [table for table in tables if table.keys]


def _table(result: Result, title: str, names: list[str], products: bool = False) -> Table:
    rows = [(result.products if products else result.blocks)[name] for name in names]
    keys = dict.fromkeys(key for row in rows for key, value in row.items() if not isinstance(value, list))
    if "wait_mean" in keys:
        keys.pop("waiting_time", None)  # The same wait, by Little's law.
    idle = _idle(result.netlist, rows, _NEEDS) if products or title in _TITLES else set()
    return Table(title, tuple(key for key in keys if key not in idle), tuple(names), products)


def _idle(netlist: Netlist, rows: Iterable[Figures], needs: Mapping[str, tuple[Feature, ...]]) -> set[str]:
    """Find the keys whose figures are all 0 because the diagram does not use their feature."""
    unused = {key for key, wanted in needs.items() if features(netlist).keys().isdisjoint(wanted)}
    return unused - {key for row in rows for key in unused if abs(row.get(key, 0.0)) > 1e-12}


def _split(table: Table, title: str, starts: tuple[str, ...]) -> list[Table]:
    """Move the columns whose keys start so to a table of their own, if there are enough for one."""
    moved = sorted(key for key in table.keys if key.startswith(starts))
    if len(moved) < 3:
        return [table]
    moved.sort(key=lambda key: [key.startswith(start) for start in starts].index(True))
    kept = tuple(key for key in table.keys if key not in moved)
    return [replace(table, keys=kept), replace(table, title=title, keys=tuple(moved))]


def _title(netlist: Netlist, name: str) -> str | None:
    if name in netlist.store_index:
        return {Holds.EXITS: _ENDS, Holds.LEVEL: _LEVELS}.get(netlist.stores[netlist.store_index[name]].holds, _STORES)
    if name not in netlist.mover_index:
        return _OPERATORS if any(pool.name == name for pool in netlist.pools) else None
    kind = type(netlist.movers[netlist.mover_index[name]])
    return {Station: _MACHINES, Carrier: _CARRIERS, Valve: _RATES}.get(kind, _ENDS)


def table_text(result: Result, table: Table) -> list[list[str]]:
    """Return a table's headings and rows, written for people. A block with none of its figures has no row."""
    rows = [[name, *(written(result, name, key, table.products).number for key in table.keys)] for name in table.names]
    headings = [table.title, *(_heading(result, table, key) for key in table.keys)]
    return [headings, *(row for row in rows if any(row[1:]))]


def _heading(result: Result, table: Table, key: str) -> str:
    words = _STATISTICS.get(key.rpartition("_")[2]) if table.title in (_STAYS, _WAITS) else None
    unit = unit_of(key, rate_scale(result)[1] if key == "throughput" else result.netlist.time_unit)
    plain = unit in ("", "parts") or table.title in (_LEVELS, _RATES)
    return (words or label(key)) + ("" if plain else f" ({unit})")


def system_text(result: Result) -> list[tuple[str, str]]:
    """Return the measures and the figures of the whole diagram, each with its heading."""
    headings = {"cycle_time": "Cycle time (Little's law)"}  # Only an estimate while WIP grows.
    figures = {key: written(result, LINE, key) for key in sorted(result.system, key=lambda key: key == "makespan")}
    if not runs_out(result.netlist):  # The last part then leaves just before the end, whenever that is.
        figures.pop("makespan", None)
    rows = [(name, written(result, MEASURE, name)) for name in result.measures]
    rows += [(headings.get(key) or label(key), text) for key, text in figures.items()]
    return [(heading, str(text._replace(one_run=text.one_run and not result.one_run))) for heading, text in rows]


def system_title(result: Result) -> str:
    return "Whole line, in one run" if result.one_run else "Whole line"


def run_text(result: Result) -> str:
    """Say in one line how the result was made, so that it can be made again."""
    settings, unit = result.netlist.settings, result.netlist.time_unit
    end = f"empty, at {moment(result.time, unit)}" if settings.until_empty else f"{result.time:,.10g} {unit}"
    span = "long run" if settings.steady else f"{settings.warmup:,.10g} to {end}"
    repeats = f", {result.replications:,} replications with 95% intervals" if result.replications > 1 else ""
    repeats = ", one run: another seed would give other figures" if result.one_run else repeats
    return f"Engine {settings.engine}, {span}, seed {settings.seed}{repeats}"


def summary_rows(result: Result) -> list[list[object]]:
    """Return every figure on a row of its own, as a pivot table wants it, in full and in the diagram's unit."""
    netlist = result.netlist
    rows: list[list[object]] = [["Block", "Figure", "Value", "Half-width (95%)", "Unit"]]
    owners = [
        *((name, figures, result.half_width.get(name, {})) for name, figures in result.blocks.items()),
        *(
            (f"{name} (product)", own, result.products_half_width.get(name, {}))
            for name, own in result.products.items()
        ),
        ("(whole line)", result.system, result.system_half_width),
    ]
    idle = _idle(netlist, (figures for _, figures, _ in owners), _SHOP_FIGURES)
    variables = {atomic.name for atomic in netlist.atomics}
    for name, figures, widths in owners:
        for key, value in figures.items():
            if isinstance(value, list):
                rows.extend([name, f"{key}[{index}]", item, None, ""] for index, item in enumerate(value))
            elif key not in idle or name in variables:
                width = widths.get(key, "one run" if result.random else None)
                rows.append([name, key, value, width, unit_of(key, netlist.time_unit)])
    for name, value in result.measures.items():
        width = result.measures_half_width.get(name, "one run" if result.random else None)
        rows.append(["(measure)", name, value, width, ""])
    return rows


def series_rows(trace: Trace) -> list[list[object]]:
    """Return a row for each time, with each block's level or its throughput and total, and what its engine adds."""
    shares = m.SHARES | m.SHOP_SHARES
    probes = [(name, key) for name in trace.netlist.order for key in trace.keys(name) if key not in shares]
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
    good = {netlist.stores[index].name for index in layout(netlist).good}
    exits = [name for name in netlist.order if name in good] + [demand.name for demand in netlist.demands]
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
