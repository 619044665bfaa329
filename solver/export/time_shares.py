"""Where each machine's time goes, and where a part's time goes, as stacked bars."""

from solver.export.numbers import label, written
from solver.export.pictures.bars import Bar, Segment
from solver.export.pictures.colours import STATE_COLOURS
from solver.netlist.primitives import Holds
from solver.run.result import Result

MOST_BARS = 10
_STATES = ("busy", "setup", "unstaffed", "down", "blocked", "starved", "off")
_VISIBLE = 0.0005


def machine_bars(result: Result) -> list[Bar]:
    """Return a bar for each station, as drawn. Of a long line's, those that are least often idle are kept."""
    stations = {station.name for station in result.netlist.stations}
    names = [name for name in result.netlist.order if name in stations]
    idle = {name: sum(result.blocks[name][key] for key in ("starved", "blocked", "off")) for name in names}
    kept = set(sorted(names, key=idle.__getitem__)[:MOST_BARS])
    names = [name for name in names if name in kept]
    states = [key for key in _STATES if any(result.blocks[name].get(key, 0) > _VISIBLE for name in names)]
    return [
        Bar(
            name,
            [Segment(label(key), STATE_COLOURS[key], result.blocks[name].get(key, 0)) for key in states],
            f"{written(result, name, 'busy').number} busy",
            "\n".join(f"{label(key)}: {written(result, name, key)}" for key in states if key in result.blocks[name]),
        )
        for name in names
    ]


def part_bars(result: Result) -> list[Bar]:
    """Return each place's share of a part's stay, which by Little's law is its share of the WIP."""
    netlist, wip = result.netlist, result.system.get("wip", 0.0)
    if wip <= 0:
        return []
    queues = [
        name for name, at in netlist.store_index.items() if netlist.stores[at].holds in (Holds.WAITING, Holds.WIP)
    ]
    waiting = {name: result.blocks[name]["mean_waiting"] / wip for name in queues}
    carried = {carrier.name: result.blocks[carrier.name]["mean_level"] / wip for carrier in netlist.carriers}
    waits, travels = ("Waiting", STATE_COLOURS["blocked"]), ("In a delay or on a conveyor", STATE_COLOURS["starved"])
    whole = [
        Segment(*waits, sum(waiting.values())),
        Segment(*travels, sum(carried.values())),
        Segment("On a machine", STATE_COLOURS["busy"], 1 - sum(waiting.values()) - sum(carried.values())),
    ]
    if whole[-1].share > 1 - _VISIBLE:  # There is nothing to divide.
        return []
    places = {name: Segment(*waits, share) for name, share in waiting.items()}
    places |= {name: Segment(*travels, share) for name, share in carried.items()}
    longest = sorted(places.items(), key=lambda place: -place[1].share)[: MOST_BARS - 2]
    rows = [*longest, *([("All machines", whole[-1])] if netlist.stations else [])]
    return [
        Bar("Whole stay", [segment for segment in whole if segment.share > _VISIBLE], "100%"),
        *(Bar(name, [segment], f"{segment.share:.0%}") for name, segment in rows if segment.share >= 0.005),
    ]
