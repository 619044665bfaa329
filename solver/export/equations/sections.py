"""A diagram's governing equations in the user's own names, for the Equations panel and the LaTeX export."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from palette.settings import AUTO
from solver.diagram.problems import BlockPath
from solver.engine.traits import Traits
from solver.export.equations.movers import mover_equations, pool_equations
from solver.export.equations.notation import Statement, times, wip_of, words
from solver.export.equations.single_station import Piece, Solution, single_station
from solver.export.equations.stores import store_equations
from solver.markov.report.equations import forward_equations
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Netlist
from solver.netlist.typeset import number, text
from solver.ode.traits import TRAITS as FLUID
from solver.run.engines import TRAITS, traits_of

_SYMBOLS = (
    "i is a flow, and n the number of parts on a station's machines. "
    "W is what waits in a store together with what is on the machines that it feeds."
)
_OF_A_FEATURE = {
    Feature.PRODUCTS: "A second name is a class of part: a product and, on a route, its step.",
    Feature.PATIENCE: "g is the flow that gives up.",
    Feature.OPERATORS: "u is the share of its work for which a block has operators.",
}
_INSTANT_FLOW = (
    "each machine passes up to k/te, less when starved or blocked, "
    "and levels move in straight lines between critical times."
)
_SINGLE_PARTS = "it moves whole parts, one event at a time. The Couplings panel shows its models."


class Section(NamedTuple):
    """``block`` is the path of the block that it is about, or empty if it is about the whole diagram."""

    title: str
    lines: list[Statement]
    block: BlockPath = ()


def equations(netlist: Netlist) -> list[Section]:
    """Return the equations of the netlist's engine. For one that has none, or none yet, those of the ode engine."""
    used, traits = features(netlist), traits_of(netlist)
    if netlist.atomics:
        able = next(each for each in TRAITS.values() if each.covers(Feature.ATOMIC_MODELS))
        return [Section("Drawn DEVS models", [words(_why_no_equations(able))])]
    is_chosen = netlist.settings.engine != AUTO
    if is_chosen and traits.probabilities and all(map(traits.covers, used)):
        return [Section("Forward equations", [Statement(line) for line in forward_equations(netlist)])]
    title = f"The {traits.name} engine" if is_chosen else "The engine"
    why = _why_no_equations(traits) if is_chosen else "The engine is chosen when the diagram is run."
    for feature, blocks in used.items():
        if not FLUID.covers(feature) and feature is not Feature.UNTIL_EMPTY:
            lack = f"{blocks[0].name} has {feature.value}, for which the {FLUID.name} engine has no equation."
            return [Section(title, [words(lack if traits is FLUID else f"{why} {lack}")])]
    sections = []
    if traits is not FLUID or not is_chosen:
        sections.append(
            Section(title, [words(f"{why} These are the {FLUID.name} engine's equations for the drawing.")])
        )
    if solution := single_station(netlist):
        sections.append(Section("Exact solution", list(_exact(solution, netlist))))
    sections += _of_blocks(netlist)
    if netlist.stations or netlist.carriers:
        symbols = [_SYMBOLS, *(sentence for feature, sentence in _OF_A_FEATURE.items() if feature in used)]
        sections.append(Section("Symbols", [words(" ".join(symbols))]))
    return sections


def _of_blocks(netlist: Netlist) -> list[Section]:
    kinds = ((netlist.stores, store_equations), (netlist.movers, mover_equations), (netlist.pools, pool_equations))
    found = [
        Section(block.name, list(write(netlist, index)), block.path)
        for blocks, write in kinds
        for index, block in enumerate(blocks)
    ]
    drawn = {name: place for place, name in enumerate(netlist.order)}
    return sorted((section for section in found if section.lines), key=lambda section: drawn["/".join(section.block)])


def _why_no_equations(traits: Traits) -> str:
    if traits.probabilities:
        return f"The {traits.name} engine cannot solve this diagram."
    how = _INSTANT_FLOW if traits.instant_flow else _SINGLE_PARTS
    return f"The {traits.name} engine has no differential equations: {how}"


def _exact(solution: Solution, netlist: Netlist) -> Iterator[Statement]:
    store, station, source, te, pieces, saturates, fills = solution
    assert isinstance(source.rate, float)
    wip, unit = wip_of(netlist, station.inputs[0].store), text(netlist.time_unit)
    load = source.rate * te / station.k
    if station.te.cv:
        yield words("With the mean processing time:")
    for piece, end in zip(pieces, [*(piece.start for piece in pieces[1:]), math.inf], strict=True):
        span = rf"t \ge {number(piece.start)}" if end == math.inf else rf"{number(piece.start)} \le t < {number(end)}"
        yield Statement(rf"{wip}(t) = {_piece(piece, te)}, \quad {span}")
    worked = rf"\frac{{{number(source.rate)} \cdot {number(te)}}}{{{station.k}}}"
    yield Statement(rf"u = \frac{{i \cdot te}}{{k}} = {worked} = {number(load)}")
    if saturates == math.inf:
        yield words(f"{station.name} never saturates: its WIP stays below {station.k}.")
    elif saturates > 0:
        closed_form = r"-te \ln\left(1 - \frac{1}{u}\right) = " if store.initial == 0 else ""
        yield Statement(rf"{text('Saturated from')}\ t_s = {closed_form}{number(saturates)}\ {unit}")
    else:
        yield words(f"{station.name} is saturated at the start.")
    if fills < math.inf:
        yield words(f"{store.name} is full from {fills:.6g} {netlist.time_unit}.")


def _piece(piece: Piece, te: float) -> str:
    since = rf"\left(t - {number(piece.start)}\right)" if piece.start else "t"
    decay = f"e^{{-{since}}}" if te == 1 else f"e^{{-{since} / {number(te)}}}"
    if piece.gap and piece.gap == -piece.level:
        return rf"{number(piece.level)}\left(1 - {decay}\right)"
    factor, term = (piece.gap, decay) if piece.gap else (piece.slope, since)
    return number(piece.level) + (f" {'+' if factor > 0 else '-'} {times(abs(factor), term)}" if factor else "")
