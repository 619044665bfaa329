"""A diagram's stations and routes as a workbook that reads back, and the templates for one's own."""

import math
from collections.abc import Iterator

from palette.values.distributions import Duration
from palette.values.units import time_unit_named
from solver.diagram.importing.lines.round_trip import TITLE, Tables, Written
from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath, InputError
from solver.netlist.compiler import compile_diagram
from solver.netlist.primitives import Holds, Netlist, Station
from solver.netlist.tasks import Task

_Cells = list[str | float | None]

LINE_TEMPLATE: Tables = {
    "Stations": [
        [
            "Station",
            "Cycle time (s)",
            "Machines",
            "Std dev (s)",
            "Buffer after",
            "Availability %",
            "MTTR (min)",
            "Scrap %",
        ],
        ["Saw", 20, 1, 2, 10, None, None, None],
        ["Lathe", 75, 2, 15, 10, 92, 8, 2],
        ["Pack", 30, 1, None, None, None, None, None],
        [],
        ["Takt", 45],
    ]
}
SHOP_TEMPLATE: Tables = {
    "Routings": [
        ["Product", "Step", "Work centre", "Run time (min)", "Std dev (min)", "Changeover (min)", "Scrap %"],
        ["Gear", 10, "Lathe", 6, 1, 1, None],
        ["Gear", 20, "Mill", 4, 0.5, None, 2],
        ["Gear", 30, "Lathe", 3, None, None, None],
        ["Shaft", 10, "Mill", 5, None, None, None],
        ["Shaft", 20, "Lathe", 7.5, 1, 1, None],
    ],
    "Work centres": [["Work centre", "Machines", "Availability %", "MTTR (min)"], ["Lathe", 2, 95, 20], ["Mill", 1]],
    "Demand": [["Product", "Demand per hour"], ["Gear", 5], ["Shaft", 4]],
}


def station_tables(diagram: Diagram) -> Tables:
    """Return the worksheets by their titles, or raise ``InputError``."""
    netlist = compile_diagram(diagram)
    if not netlist.stations:
        raise InputError("the diagram has no stations to put in a table.")
    written = (_shop if len(netlist.classes) > 1 else _line)(diagram, netlist)
    return {**written.tables, TITLE: written.rows()}


def _unit(netlist: Netlist) -> str:
    return f" ({unit})" if (unit := time_unit_named(netlist.time_unit)) else ""


def _short(number: float) -> float:
    """A workbook keeps fewer digits than a float has, and a number must read back as it was written."""
    return float(f"{number:.12g}")


def _times(time: Duration) -> _Cells:
    """A table has no room for a time of 0, so it shows a very short one."""
    return [_short(time.mean) or 1e-9, float(f"{time.cv:.6g}") or None]


def _equipment(station: Station) -> _Cells:
    plain = [(kind.between, kind.repair) for kind in station.failures if kind.clock != "parts"]
    if (
        len(station.modes) == 2
        and not station.modes[1].speed
        and all(len(mode.switches) == 1 for mode in station.modes)
    ):
        plain = [(station.modes[0].switches[0].after, station.modes[1].switches[0].after)]
    is_one_kind = len(plain) == 1 and all(time.mean for time in plain[0])
    return [station.k, *((_short(time.mean) for time in plain[0]) if is_one_kind else (None, None))]


def _losses(task: Task) -> _Cells:
    return [_short(task.setup.mean) if task.setup else None, _short(100 * task.good) if 0 < task.good < 1 else None]


def _line(diagram: Diagram, netlist: Netlist) -> Written:
    unit = _unit(netlist)
    headings = ["Station", f"Cycle time{unit}", "CV", "Machines", f"MTBF{unit}", f"MTTR{unit}", f"Changeover{unit}"]
    rows: list[_Cells] = [[*headings, "Yield %", "Buffer after"]]
    blocks: dict[str, BlockPath] = {}
    for station in _downstream(netlist):
        after = netlist.stores[max(station.outputs, key=lambda link: link.amount).store]
        space = after.capacity if after.holds is not Holds.EXITS and after.capacity < math.inf else None
        rows.append([station.name, *_times(station.te), *_equipment(station), *_losses(station.tasks[0]), space])
        blocks[station.name] = station.path
        if not after.hidden and after.holds is not Holds.EXITS:
            blocks[f"After {station.name}"] = after.path
    return Written(diagram, {"Stations": rows}, blocks, {})


def _downstream(netlist: Netlist) -> list[Station]:
    """List the stations in the order that parts first reach them."""
    order = [netlist.mover_index[source.name] for source in netlist.sources]
    seen = set(order)
    for index in order:
        takers = {taker for store, _ in netlist.movers[index].outputs for taker, _ in netlist.takers[store]} - seen
        order += sorted(takers)
        seen |= takers
    movers = (netlist.movers[index] for index in (*order, *sorted(set(range(len(netlist.stations))) - seen)))
    return [mover for mover in movers if isinstance(mover, Station)]


def _shop(diagram: Diagram, netlist: Netlist) -> Written:
    unit = _unit(netlist)
    routings: list[_Cells] = [
        ["Product", "Step", "Work centre", f"Run time{unit}", "CV", f"Changeover{unit}", "Yield %"]
    ]
    demands: list[_Cells] = [["Product", f"Demand per {time_unit_named(netlist.time_unit) or 'min'}"]]
    steps: dict[str, list[int]] = {}
    for number, product in enumerate(netlist.products):
        visits = list(_visits(netlist, number))
        for row, (station, task) in enumerate(visits, 1):
            routings.append([product.name, 10 * row, station.name, *_times(task.time), *_losses(task)])
        places = [netlist.classes[task.part].step for _, task in visits]
        steps |= {} if None in places else {product.name: [place or 0 for place in places]}
        demands.append([product.name, _demand(netlist, number)])
    if len(routings) == 1:
        raise InputError("no product that a source brings reaches a station, so there are no routes to put in a table.")
    centres: list[_Cells] = [["Work centre", "Machines", f"MTBF{unit}", f"MTTR{unit}"]]
    centres += [[station.name, *_equipment(station)] for station in _downstream(netlist)]
    blocks = {station.name: station.path for station in netlist.stations}
    blocks |= {"Orders": netlist.sources[0].path} if len(netlist.sources) == 1 and not netlist.sources[0].orders else {}
    return Written(diagram, {"Routings": routings, "Work centres": centres, "Demand": demands}, blocks, steps)


def _visits(netlist: Netlist, product: int) -> Iterator[tuple[Station, Task]]:
    """Follow a product from its source along its likeliest ways, until it leaves or comes round again."""
    task = next((task for source in netlist.sources for task in source.tasks if task.part == product), None)
    seen = set()
    while task and task.ways and (way := max(task.ways, key=lambda way: way.share)) not in seen:
        seen.add(way)
        takers = (netlist.movers[index] for index, _ in netlist.takers[way.store])
        mover, task = next(((m, t) for m in takers for t in m.tasks if t.part == way.part), (None, None))
        if task and isinstance(mover, Station):
            yield mover, task


def _demand(netlist: Netlist, product: int) -> float | None:
    rate = 0.0
    for source in netlist.sources:
        if isinstance(source.rate, float) and source.rate < math.inf:
            listed = source.sequence or (0,)
            share = source.mix[product] if source.mix else listed.count(product) / len(listed)
            rate += source.rate * share * (source.group.mean if source.group else 1)
    return _short(rate) or None
