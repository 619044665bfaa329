"""The order in which work flows along routes, as stand-in wires for the layout to follow.

Stations that send work to each other (a strongly connected component, by Kosaraju's method) have no true order. They
stand in a compact grid, the early ones to the left, unless nearly all their work flows one way.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import pairwise
from statistics import fmean

from solver.diagram.drawing.itineraries import Itineraries, holder
from solver.diagram.model import Wire
from solver.diagram.problems import BlockPath

_MOST_BACKWARD = 0.2  # With no more than this share of their legs running backward, stations stay in a row.
_TALLEST_SINGLE_COLUMN = 3

_Pair = tuple[str, str]


def legs_among(routes: Itineraries, sheet: BlockPath, names: Collection[str]) -> list[_Pair]:
    """List the ends of the legs between some blocks of a sheet, leaving out rework."""
    ends = ((holder(leg.source, sheet), holder(leg.target, sheet)) for leg in routes.legs if not leg.is_rework)
    return [(a, b) for a, b in ends if a and b and a != b and a in names and b in names]


def flow_wires(routes: Itineraries, sheet: BlockPath, names: Collection[str]) -> list[Wire]:
    """Return wires among some blocks of a sheet that form no loop, and that lead the way that routes do."""
    if not (legs := legs_among(routes, sheet, names)):
        return []
    station: dict[str, str] = {}  # A machine and its queue are one station, which has the queue's name.
    progress = defaultdict(list)
    for visits in routes.visits:
        first: dict[str, int] = {}
        for visit in visits:
            if (entry := holder(visit.entry, sheet)) and entry in names:
                progress[entry].append((first.setdefault(entry, visit.step) + 1) / (visits[-1].step + 1))
                station |= {name: entry for path in visit.exits if (name := holder(path, sheet)) and name in names}
    way_out = {entry: name for name, entry in station.items()}
    moves = Counter((station.get(a, a), b) for a, b in legs if station.get(a, a) != b)
    order = sorted(
        dict.fromkeys(name for pair in moves for name in pair), key=lambda name: fmean(progress[name] or [0])
    )
    component = _components(order, moves)
    members = defaultdict(list)
    inner: defaultdict[str, dict[_Pair, int]] = defaultdict(dict)
    for name in order:
        members[component[name]].append(name)
    for (a, b), count in moves.items():
        if component[a] == component[b]:
            inner[component[a]][a, b] = count
    grids = {key: _rows(group, inner[key]) for key, group in members.items()}
    pairs = [pair for rows in grids.values() for row in rows for pair in pairwise(row)]
    for before, after in dict.fromkeys((component[a], component[b]) for a, b in moves if component[a] != component[b]):
        pairs += [(one[-1], other[0]) for one in grids[before] for other in grids[after]]
    return [Wire(way_out.get(a, a), b) for a, b in pairs]


def _rows(stations: list[str], moves: Mapping[_Pair, int]) -> list[list[str]]:
    place = {name: number for number, name in enumerate(stations)}
    if sum(count for (a, b), count in moves.items() if place[b] < place[a]) <= _MOST_BACKWARD * sum(moves.values()):
        return [stations]
    height = len(stations) if len(stations) <= _TALLEST_SINGLE_COLUMN else math.ceil(math.sqrt(len(stations)))
    middle = (height - 1) // 2  # The layout sets the first row in the middle, and the rest below and above by turns.
    return [stations[row::height] for row in sorted(range(height), key=lambda row: abs(row - middle - 0.25))]


def _components(names: list[str], moves: Iterable[_Pair]) -> dict[str, str]:
    """Give each station the name of one in its strongly connected component."""
    onward, back = defaultdict(list), defaultdict(list)
    for a, b in moves:
        onward[a].append(b)
        back[b].append(a)
    seen: set[str] = set()
    finished = [name for start in names for name in _post_order(start, onward, seen)]
    seen.clear()
    return {name: start for start in reversed(finished) for name in _post_order(start, back, seen)}


def _post_order(start: str, onward: Mapping[str, list[str]], seen: set[str]) -> Iterator[str]:
    trail = [] if start in seen else [(start, iter(onward[start]))]
    seen.add(start)
    while trail:
        if (name := next(trail[-1][1], None)) is None:
            yield trail.pop()[0]
        elif name not in seen:
            seen.add(name)
            trail.append((name, iter(onward[name])))
