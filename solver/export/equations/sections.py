"""A diagram's governing equations in the user's own names, for the Equations panel and the LaTeX export."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from solver.diagram.problems import BlockPath
from solver.engine.traits import Traits, View
from solver.export.equations.single_station import Piece, Solution, single_station
from solver.markov.report.equations import forward_equations
from solver.netlist.features import Feature
from solver.netlist.primitives import Holds, Mover, Netlist, Station, Store, Terminal, Valve
from solver.netlist.typeset import number, signal, text
from solver.run.engines import TRAITS, traits_of

_TERMS_ON_A_LINE = 5
_SYMBOLS = (
    "i is a flow, and n the number of parts on a station's machines. "
    "W is what waits in a store together with what is on the machines that it feeds."
)
_INSTANT_FLOW = (
    "each machine passes up to k/te, less when starved or blocked, "
    "and levels move in straight lines between critical times."
)
_SINGLE_PARTS = "it moves whole parts, one event at a time. The Couplings panel shows its models."


class Statement(NamedTuple):
    """LaTeX for an equation, or plain words."""

    content: str
    is_math: bool = True


class Section(NamedTuple):
    """``block`` is the path of the block that it is about, or empty if it is about the whole diagram."""

    title: str
    lines: list[Statement]
    block: BlockPath = ()


def equations(netlist: Netlist) -> list[Section]:
    """Return the equations of the netlist's engine. For one that has none, those of the ode engine follow."""
    traits, sections = traits_of(netlist), []
    if netlist.atomics:
        able = next(each for each in TRAITS.values() if each.covers(Feature.ATOMIC_MODELS))
        return [Section("Drawn DEVS models", [_words(_why_no_equations(able))])]
    if traits.probabilities:
        return [Section("Forward equations", [Statement(line) for line in forward_equations(netlist)])]
    if View.EQUATIONS not in traits.views:
        words = f"{_why_no_equations(traits)} These are the ode engine's equations for the same drawing."
        sections.append(Section(f"The {traits.name} engine", [_words(words)]))
    if solution := single_station(netlist):
        sections.append(Section("Exact solution", list(_exact(solution, netlist))))
    blocks = [Section(store.name, list(_store(netlist, at)), store.path) for at, store in enumerate(netlist.stores)]
    blocks += [Section(mover.name, list(_mover(netlist, mover)), mover.path) for mover in netlist.movers]
    drawn = {name: place for place, name in enumerate(netlist.order)}
    sections += sorted((block for block in blocks if block.lines), key=lambda block: drawn["/".join(block.block)])
    if netlist.stations:
        sections.append(Section("Symbols", [_words(_SYMBOLS)]))
    return sections


def _why_no_equations(traits: Traits) -> str:
    how = _INSTANT_FLOW if traits.instant_flow else _SINGLE_PARTS
    return f"The {traits.name} engine has no differential equations: {how}"


def _words(words: str) -> Statement:
    return Statement(words, is_math=False)


def _of(symbol: str, owner: Store | Mover) -> str:
    return f"{symbol}_{{{text(owner.name)}}}"


def _times(factor: float, term: str) -> str:
    return term if factor == 1 else rf"{number(factor)}\,{term}"


def _rate_of(quantity: str) -> str:
    return rf"\frac{{d\,{quantity}}}{{dt}}"


def _sum(left: str, gains: Iterable[str], losses: Iterable[str] = (), tail: str = "") -> Iterator[Statement]:
    terms = [*(f"+ {term}" for term in gains), *(f"- {term}" for term in losses)] or ["0"]
    rows = [" ".join(terms[at : at + _TERMS_ON_A_LINE]) for at in range(0, len(terms), _TERMS_ON_A_LINE)]
    rows = [f"{left} {rows[0].removeprefix('+ ')}", *(rf"\qquad {row}" for row in rows[1:])]
    yield from map(Statement, [*rows[:-1], rows[-1] + tail])


def _wip(netlist: Netlist, index: int) -> str:
    """A store's own name stands for what it reports, so one that leaves out its machines' parts needs a W."""
    store = netlist.stores[index]
    feeds = any(taker < len(netlist.stations) for taker, _ in netlist.takers[index])
    return _of("W", store) if feeds and store.holds is not Holds.WIP else text(store.name)


def _store(netlist: Netlist, index: int) -> Iterator[Statement]:
    store, wip, name = netlist.stores[index], _wip(netlist, index), text(netlist.stores[index].name)
    givers = [(netlist.movers[mover], amount) for mover, amount in netlist.givers[index]]
    takers = [(netlist.movers[mover], amount) for mover, amount in netlist.takers[index]]
    if not givers and not takers:
        return
    gains = [_times(amount, _giving(mover, index)) for mover, amount in givers]
    if store.hidden:
        yield from _wire(gains, takers)
        return
    losses = [_times(amount, _of("i", mover)) for mover, amount in takers]
    yield from _sum(f"{_rate_of(wip)} =", gains, losses, rf", \quad {wip}(0) = {number(store.initial)}")
    held = [_times(amount, _of("n", mover)) for mover, amount in takers if isinstance(mover, Station)]
    if wip != name:
        yield from _sum(f"{name} =", [wip], held)
    if store.capacity < math.inf:
        yield Statement(rf"{name} \le {number(store.capacity)}")
        yield _words("While it is full, its inflow is cut to its outflow.")
    if len(takers) > 1 and store.holds is not Holds.LEVEL:
        yield _words("While nothing waits, its inflow is shared out in proportion to capacity.")


def _wire(gains: list[str], takers: list[tuple[Mover, float]]) -> Iterator[Statement]:
    """A wire between two movers holds nothing, so what comes along it is passed on or put on a machine."""
    losses = [_times(amount, _of("i", mover)) for mover, amount in takers]
    held = [_times(amount, _rate_of(_of("n", mover))) for mover, amount in takers if isinstance(mover, Station)]
    yield from _sum(f"{held[0] if held else 0} =", gains, losses)
    yield _words("Nothing can wait on this wire, so its inflow is cut to what is taken.")


def _giving(mover: Mover, store: int) -> str:
    if isinstance(mover, Station) and store in dict(mover.cards_on_start):  # As parts are taken, not finished.
        return rf"\left({_of('i', mover)} + {_rate_of(_of('n', mover))}\right)"
    return _of("i", mover)


def _mover(netlist: Netlist, mover: Mover) -> Iterator[Statement]:
    flow = _of("i", mover)
    if isinstance(mover, Station):
        yield from _station(netlist, mover)
    elif isinstance(mover, Valve):
        yield Statement(
            rf"{flow} = {signal(mover.rate, netlist, factor=True)} \cdot {_wip(netlist, mover.inputs[0].store)}"
        )
    elif isinstance(mover, Terminal) and mover.rate == math.inf:
        yield _words("It takes all that comes." if mover.inputs else "It fills whatever room there is.")
    elif isinstance(mover, Terminal):
        yield Statement(f"{flow} = {signal(mover.rate, netlist)}")
        if mover.inputs or any(netlist.stores[store].capacity < math.inf for store, _ in mover.outputs):
            rest = "waits, and is made up as soon as it can be" if mover.waits else "is lost"
            yield _words(f"Less while its store is {'empty' if mover.inputs else 'full'}. The rest {rest}.")


def _station(netlist: Netlist, station: Station) -> Iterator[Statement]:
    flow, held, modes = _of("i", station), _of("n", station), station.modes
    shared = any(len(netlist.takers[store]) > 1 for store, _ in station.inputs)
    drawn = [link for link in station.inputs if not netlist.stores[link.store].hidden]
    supplies = [_wip(netlist, store) + ("" if each == 1 else f" / {number(each)}") for store, each in drawn]
    at_work = r"\min\left(" + r",\ ".join([*supplies, str(station.k)]) + r"\right)" if drawn else str(station.k)
    relation = "=" if len(drawn) == len(station.inputs) else r"\le"
    random = station.te.cv > 0 and netlist.settings.noise
    cycle = number(station.cycle)
    if random or station.transfer:
        cycle = _of("te", station) if random else number(station.te.mean)
        cycle += f" + {number(station.transfer)}" if station.transfer else ""
    factors = [] if station.control == 1 else [signal(station.control, netlist, factor=True)]
    factors += [_of("s", station)] if len(modes) > 1 else [number(modes[0].speed)] * (modes[0].speed != 1)
    if not station.cycle:
        yield _words("It takes no time: while it runs, it passes all that it can get and hand on.")
    else:
        named = shared or any(netlist.stores[store].holds is not Holds.WIP for store, _ in station.inputs)
        right = r" \cdot ".join([*factors, rf"\frac{{{held if named else at_work}}}{{{cycle}}}"])
        yield Statement(
            rf"{flow} = {right}" + (rf", \quad {held} {relation} {at_work}" if named and not shared else "")
        )
    if shared:
        yield Statement(rf"{_rate_of(held)} = {_of('a', station)} - {flow}, \quad {held} \le {station.k}")
        yield _words("a is its share of the parts that come. It takes them at once while it has a free machine.")
    if random:
        period, cv = netlist.settings.redraw or station.te.mean, station.te.cv / math.sqrt(station.k)
        yield _words(
            f"te is redrawn every {period:.4g} {netlist.time_unit}, so that 1/te has a mean of "
            f"{1 / station.te.mean:.4g} and a cv of {cv:.3g}."
        )
    if len(modes) > 1:
        yield _words(f"s is its speed: {', '.join(f'{mode.speed:g} when {mode.name}' for mode in modes)}.")


def _exact(solution: Solution, netlist: Netlist) -> Iterator[Statement]:
    store, station, source, te, pieces, saturates, fills = solution
    assert isinstance(source.rate, float)
    wip, unit = _wip(netlist, station.inputs[0].store), text(netlist.time_unit)
    load = source.rate * te / station.k
    if station.te.cv:
        yield _words("With the mean processing time:")
    for piece, end in zip(pieces, [*(piece.start for piece in pieces[1:]), math.inf], strict=True):
        span = rf"t \ge {number(piece.start)}" if end == math.inf else rf"{number(piece.start)} \le t < {number(end)}"
        yield Statement(rf"{wip}(t) = {_piece(piece, te)}, \quad {span}")
    worked = rf"\frac{{{number(source.rate)} \cdot {number(te)}}}{{{station.k}}}"
    yield Statement(rf"u = \frac{{i \cdot te}}{{k}} = {worked} = {number(load)}")
    if saturates == math.inf:
        yield _words(f"{station.name} never saturates: its WIP stays below {station.k}.")
    elif saturates > 0:
        closed_form = r"-te \ln\left(1 - \frac{1}{u}\right) = " if store.initial == 0 else ""
        yield Statement(rf"{text('Saturated from')}\ t_s = {closed_form}{number(saturates)}\ {unit}")
    else:
        yield _words(f"{station.name} is saturated at the start.")
    if fills < math.inf:
        yield _words(f"{store.name} is full from {fills:.6g} {netlist.time_unit}.")


def _piece(piece: Piece, te: float) -> str:
    since = rf"\left(t - {number(piece.start)}\right)" if piece.start else "t"
    decay = f"e^{{-{since}}}" if te == 1 else f"e^{{-{since} / {number(te)}}}"
    if piece.gap and piece.gap == -piece.level:
        return rf"{number(piece.level)}\left(1 - {decay}\right)"
    factor, term = (piece.gap, decay) if piece.gap else (piece.slope, since)
    return number(piece.level) + (f" {'+' if factor > 0 else '-'} {_times(abs(factor), term)}" if factor else "")
