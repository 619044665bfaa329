"""The symbols of the equations, and the statements that they are set in."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from solver.netlist.primitives import Holds, Netlist, Primitive
from solver.netlist.typeset import number, text
from solver.ode.currents import class_name

_TERMS_ON_A_LINE = 4


class Statement(NamedTuple):
    """LaTeX for an equation, or plain words."""

    content: str
    is_math: bool = True


def words(sentence: str) -> Statement:
    return Statement(sentence, is_math=False)


def of(symbol: str, owner: Primitive) -> str:
    return f"{symbol}_{{{text(owner.name)}}}"


def of_class(symbol: str, owner: Primitive, netlist: Netlist, part: int) -> str:
    return rf"{symbol}_{{{text(owner.name)},\,{text(class_name(netlist, part))}}}"


def of_task(symbol: str, netlist: Netlist, mover: int, part: int) -> str:
    """Return a mover's symbol for one class, which is just its own where it has no other."""
    owner = netlist.movers[mover]
    return of_class(symbol, owner, netlist, part) if len(owner.tasks) > 1 else of(symbol, owner)


def bracketed(terms: list[str]) -> str:
    return terms[0] if len(terms) == 1 else rf"\left({' + '.join(terms)}\right)"


def times(factor: float, term: str) -> str:
    return term if factor == 1 else rf"{number(factor)}\,{term}"


def rate_of(quantity: str) -> str:
    return rf"\frac{{d\,{quantity}}}{{dt}}"


def summed(left: str, gains: Iterable[str], losses: Iterable[str] = (), tail: str = "") -> Iterator[Statement]:
    terms = [*(f"+ {term}" for term in gains), *(f"- {term}" for term in losses)] or ["0"]
    rows = [" ".join(terms[at : at + _TERMS_ON_A_LINE]) for at in range(0, len(terms), _TERMS_ON_A_LINE)]
    rows = [f"{left} {rows[0].removeprefix('+ ')}", *(rf"\qquad {row}" for row in rows[1:])]
    yield from map(Statement, [*rows[:-1], rows[-1] + tail])


def wip_of(netlist: Netlist, index: int) -> str:
    """A store's own name stands for what it reports, so one that leaves out its machines' parts needs a W."""
    store = netlist.stores[index]
    feeds = any(taker < len(netlist.stations) for taker, _ in netlist.takers[index])
    return of("W", store) if feeds and store.holds is not Holds.WIP else text(store.name)


def is_mixed(netlist: Netlist, store: int) -> bool:
    """Say whether a store has an equation for each class."""
    return len(netlist.stores[store].parts) > 1 and netlist.stores[store].holds in (Holds.WAITING, Holds.WIP)


def class_wip(netlist: Netlist, store: int, part: int) -> str:
    return of_class("W", netlist.stores[store], netlist, part) if is_mixed(netlist, store) else wip_of(netlist, store)
