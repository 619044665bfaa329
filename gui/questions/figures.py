"""The figures that a diagram has, and their plain names."""

import math
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from palette.values.errors import BadValue
from palette.values.formula import Name, quoted
from palette.values.units import rate_unit
from solver.diagram.model import Diagram
from solver.export.captions import caption_of
from solver.export.numbers import SHARES, label, unit_of
from solver.netlist.measures import read_measure
from solver.netlist.primitives import Carrier, Holds, Netlist, Station, Terminal
from solver.study.workers.outcome import LINE, MEASURE, Figure

_MOST_BLOCKS = 200


def figure_label(figure: Figure, time_unit: str = "", curve: bool = False) -> str:
    """Name a figure, with its unit if the diagram's is given. As a ``curve`` it is no mean, and not at the end."""
    name, key = figure
    if name == MEASURE:
        return key
    text = {"wip": "WIP", "level": "Level"}.get(key, label(key)) if curve else label(key)
    text = text if name == LINE else f"{name}: {text.lower()}"
    return f"{text} ({unit})" if time_unit and (unit := unit_of(key, time_unit)) else text


def figure_options(netlist: Netlist) -> list[tuple[str, Figure]]:
    """List the measures, then the line's figures, and then those of its blocks."""
    is_line = netlist.stations or netlist.carriers or netlist.sources or netlist.demands
    figures = [(MEASURE, measure.name) for measure in netlist.measures]
    figures += [(LINE, key) for key in ("throughput", "wip", "cycle_time") if is_line]
    figures += [(LINE, "on_time")] * any(product.due < math.inf for product in netlist.products)
    figures += [(LINE, "makespan")] * netlist.settings.until_empty
    figures += [(name, key) for name in netlist.order[:_MOST_BLOCKS] for key in _keys_of(netlist, name)]
    return [(figure_label(figure), figure) for figure in figures]


def _keys_of(netlist: Netlist, name: str) -> list[str]:
    if name in netlist.store_index:
        store = netlist.stores[netlist.store_index[name]]
        plain = {Holds.EXITS: ["throughput"], Holds.CARDS: ["mean_level"], Holds.LEVEL: ["level", "mean_level"]}
        service = ["service_level"] * (store.target is not None) + ["p_gave_up"] * any(store.patience)
        return plain.get(store.holds, ["mean_level", "waiting_time", "p_empty", "p_full", *service])
    if name not in netlist.mover_index:
        return ["busy", "mean_busy"] * any(pool.name == name for pool in netlist.pools)
    mover = netlist.movers[netlist.mover_index[name]]
    if isinstance(mover, Station):
        sets_up = bool(mover.changeovers) or any(task.setup for task in mover.tasks)
        halts = {"down": bool(mover.failures or mover.modes), "setup": sets_up, "unstaffed": bool(mover.needs)}
        return ["throughput", "busy", "starved", "blocked", *(key for key, happens in halts.items() if happens)]
    return ["throughput", *["lost"] * isinstance(mover, Terminal), *["mean_level"] * isinstance(mover, Carrier)]


def figure_formulas(netlist: Netlist) -> list[tuple[str, str]]:
    """As ``figure_options``, with each figure as a formula spells it."""
    return [(text, _as_formula(figure)) for text, figure in figure_options(netlist)]


def formula_options(diagram: Diagram, netlist: Netlist) -> list[tuple[str, str]]:
    return [*figure_formulas(netlist), *((name, quoted(name)) for name in diagram.parameters)]


def _as_formula(figure: Figure) -> str:
    name, key = figure
    return quoted(key) if name == MEASURE else f"{'system' if name == LINE else quoted(name)}.{key}"


def figure_in(diagram: Diagram, formula: str) -> Figure | None:
    """Return the measure or the figure that is all of a formula."""
    with suppress(BadValue):
        measure = read_measure(diagram, formula)
        if isinstance(measure.formula, Name) and measure.figures:
            among, owner, key = measure.figures[0]
            return (MEASURE if among == "measures" else owner, key)
    return None


def as_asked(diagram: Diagram, formula: str) -> str:
    """A measure that stands alone is asked for by its bare name, which reads better in an answer."""
    name, key = figure_in(diagram, formula) or ("", "")
    return key if name == MEASURE else formula


def formula_label(diagram: Diagram, formula: str) -> str:
    return figure_label(figure) if (figure := figure_in(diagram, formula)) else caption_of(diagram, formula)


def axis_for(figure: Figure, values: ArrayLike, time_unit: str) -> tuple[float, str]:
    """Return a factor that gives these values in a unit that suits them, and the label of their axis."""
    name, key = figure
    if name == MEASURE or key != "throughput":
        return 1.0, figure_label(figure, time_unit)
    factor, unit = rate_unit(float(np.nanmax(np.abs(np.asarray(values, float)), initial=0.0)), time_unit)
    return factor, figure_label(figure, unit)


def axis_for_formula(diagram: Diagram, formula: str, values: ArrayLike) -> tuple[float, str]:
    """As ``axis_for``, and a share is given in per cent."""
    if (figure := figure_in(diagram, formula)) is None:
        return 1.0, caption_of(diagram, formula, with_unit=True)
    return (100.0, f"{figure_label(figure)} (%)") if is_share(figure) else axis_for(figure, values, diagram.time_unit)


def is_share(figure: Figure | None) -> bool:
    return figure is not None and figure[0] != MEASURE and figure[1] in SHARES
