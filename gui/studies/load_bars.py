"""The Bottleneck panel's bars: how each machine spends its time, and how hard conveyors and pools work."""

from gui.common.theme import themes
from solver.export.numbers import label, written
from solver.export.pictures.bars import Bar, Segment
from solver.run.result import Result
from solver.study.bottleneck.measured import occupied, utilisation
from solver.study.bottleneck.traffic import expected_loads

MARK = "▶ "
"""Stands before the name of a bottleneck, and of the blocks tied with it."""

MOST_STATIONS = 100
_STATES = ("busy", "setup", "unstaffed", "down", "blocked", "starved", "off")
_VISIBLE = 0.0001


def load_bars(result: Result) -> list[Bar]:
    """Return a bar for each of the busiest stations as drawn, then for each conveyor, and then for each pool."""
    netlist, blocks, colour = result.netlist, result.blocks, themes.current.state
    named = {name for verdict in result.verdicts if verdict.bottleneck for name in (verdict.bottleneck, *verdict.tied)}
    ranked = sorted(
        (each.name for each in netlist.stations), key=lambda at: (at not in named, -utilisation(blocks[at]))
    )
    names = list(filter(set(ranked[:MOST_STATIONS]).__contains__, netlist.order))
    states = [key for key in _STATES if any(blocks[name].get(key, 0.0) > _VISIBLE for name in names)]
    bars = [
        Bar(
            name,
            [Segment(label(key), colour(key), blocks[name].get(key, 0.0)) for key in states],
            f"{occupied(blocks[name]):.0%}",
            "\n".join(f"{label(key)}: {written(result, name, key)}" for key in states if key in blocks[name]),
        )
        for name in names
    ]
    for conveyor in (carrier for carrier in netlist.carriers if carrier.is_conveyor):
        capacity = expected_loads(netlist).capacity[netlist.mover_index[conveyor.name]]
        used = min(blocks[conveyor.name]["throughput"] / capacity, 1.0) if capacity else 0.0
        bars.append(_plain(conveyor.name, used, f"It carries {used:.0%} of the most that it can."))
    for pool in netlist.pools:
        tip = f"At work {written(result, pool.name, 'busy')} of the time on duty."
        bars.append(_plain(pool.name, blocks[pool.name].get("busy", 0.0), tip))
    return [bar._replace(name=MARK + bar.name) if bar.name in named else bar for bar in bars]


def _plain(name: str, busy: float, tip: str) -> Bar:
    return Bar(name, [Segment(label("busy"), themes.current.state("busy"), busy)], f"{busy:.0%}", tip)
