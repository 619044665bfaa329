"""A routing sheet becomes a job shop: a queue and a transistor for each work centre, and a route for each product."""

import itertools
import math
import statistics
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from palette.values.errors import BadValue, shown, some_of
from palette.values.products import MAX_PRODUCTS
from palette.values.typed_input import tidy
from solver.diagram.importing.lines.imported import FreeNames, Imported, imported, name_in, unless_default
from solver.diagram.importing.lines.machines import Equipment, duration, equipment, good_share, mean_of
from solver.diagram.importing.lines.table import Table
from solver.diagram.importing.lines.takt import demand, shifts_worked
from solver.diagram.importing.sheets.grid import Row
from solver.diagram.importing.tables.numbers import rough_number
from solver.diagram.importing.tables.vocabulary import plain
from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.diagram.problems import InputError

_USUAL_LOAD = 0.85  # Of the busiest work centre, where no demand is given.
_OF_EQUIPMENT = ("machines", "mtbf", "mttr", "availability", "downtime", "oee")


def is_routing(table: Table) -> bool:
    """A column of products that names only one, with no demand, leaves a plain line."""
    products = {plain(table.text(row, "product")) for row in table.rows} - {""}
    stations = [plain(table.text(row, "station")) for row in table.rows]
    return len(products) > 1 or (bool(products) and (table.has("demand") or len(set(stations)) < len(stations)))


def shop_of(steps: Table, centres: Table | None, demands: Table | None, title: str) -> Imported:
    """``centres`` and ``demands`` are a workbook's other sheets, if it has them."""
    routes, visits = _grouped(steps, "product", fill_down=True), _grouped(steps, "station")
    if len(routes) > MAX_PRODUCTS:
        raise InputError(f"the table has {len(routes):,} products, and the limit is {MAX_PRODUCTS:,}.")
    centre_of = {row: name for name, rows in visits.items() for row in rows}
    listed = _matched(centres, "station", visits) if centres else {}
    stations = {name: _equipment(steps, rows, centres, listed.get(name)) for name, rows in visits.items()}
    names = FreeNames(visits)
    source, ground = names.like("Orders"), names.like("Out")

    products, work = [], {product: defaultdict[str, float](float) for product in routes}
    for product, rows in routes.items():
        route, surviving = [], 1.0
        for row in _in_order(steps, rows):
            name = centre_of[row]
            route.append({"at": name, "te": (te := duration(steps, [row], stations[name].slowdown))})
            work[product][name] += surviving * mean_of(te) / stations[name].capacity
            surviving *= good_share(steps, [row])
        products.append({"name": product, "route": [*route, {"at": ground}]})
    rates = _rates(steps, demands, routes, work, centres)

    arrivals = {"rate": tidy(sum(rates.values())), "arrivals": "poisson", "mix": rates}
    blocks, wires = [Block(source, "source", arrivals)], []
    product_of = {row: product for product, rows in routes.items() for row in rows}
    for name, rows in visits.items():
        values = stations[name].values | _by_product(steps, name, rows, product_of)
        if centres and name in listed:
            shared = {
                "yield": good_share(centres, listed[name][:1]),
                "setup": centres.optional(listed[name][0], "setup"),
            }
            values = unless_default(shared) | values
        blocks += [Block(queue := names.like(f"{name} queue"), "buffer"), Block(name, "transistor", values)]
        wires.append(Wire(queue, name))
    if any("setup" in block.values for block in blocks):
        steps.note("A work centre is set up whenever the product changes. Parts arrive singly, not in lots.")
    for table in filter(None, (steps, centres)):
        for field in filter(table.has, ("buffer", "buffer_before", "takt", "task")):
            steps.note(f"The column {table.heading(field)} is not used.")
    total = sum(rates.values())
    pace = {name: sum(rates[product] * work[product][name] for product in routes) / total for name in visits}
    sheet = Sheet((*blocks, Block(ground, "ground")), tuple(wires))
    return imported(Diagram(sheet, title=title, products=tuple(products)), steps, pace, 1 / total)


def _key(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _grouped(table: Table, field: str, fill_down: bool = False) -> dict[str, list[Row]]:
    """Group the rows by a name, whatever its case. Each group goes by its first spelling."""
    groups: dict[str, list[Row]] = {}
    spellings: dict[str, str] = {}
    name = ""
    for row in table.rows:
        name = name_in(table, row, field) or (name if fill_down else "")
        if not name:
            with table.at(row, field):
                raise BadValue(f"the row names no {'product' if field == 'product' else 'work centre'}.")
        groups.setdefault(spellings.setdefault(_key(name), name), []).append(row)
    return groups


def _matched(table: Table, field: str, known: Mapping[str, object]) -> dict[str, list[Row]]:
    """Return another sheet's rows by the routing sheet's names."""
    spellings = {_key(name): name for name in known}
    groups = _grouped(table, field)
    if strays := [name for name in groups if _key(name) not in spellings]:
        table.note(f'On the worksheet "{table.grid.title}", these are on no route, and left out: {some_of(strays)}.')
    found = {spellings[_key(name)]: rows for name, rows in groups.items() if _key(name) in spellings}
    if missing := [name for name in known if name not in found]:
        table.note(f'The worksheet "{table.grid.title}" does not list {some_of(missing)}.')
    return found


def _equipment(steps: Table, rows: Sequence[Row], centres: Table | None, listed: Sequence[Row] | None) -> Equipment:
    if centres is None or listed is None:
        return equipment(steps, rows)
    own, more = equipment(centres, listed), equipment(steps, rows)
    stops = own if own.failures or own.slowdown != 1 else more
    return Equipment(own.k or more.k, stops.failures, stops.slowdown)


def _in_order(table: Table, rows: list[Row]) -> list[Row]:
    numbers = [rough_number(table.cell(row, "step")) for row in rows]
    if None in numbers:
        return rows
    ordered = sorted(zip(numbers, range(len(rows)), strict=True))
    for (before, _), (number, place) in itertools.pairwise(ordered):
        if before == number:
            with table.at(rows[place], "step"):
                raise BadValue(f"this product has two steps numbered {number:g}. Keep one, or number them apart.")
    return [rows[place] for _, place in ordered]


def _by_product(table: Table, name: str, rows: Sequence[Row], product_of: Mapping[Row, str]) -> dict[str, Any]:
    """Return a work centre's set-up times and yields. A product that comes twice gets their mean."""
    own: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        own[product_of[row]].append(row)
    setups = {
        product: [time for row in group if (time := table.optional(row, "setup")) is not None]
        for product, group in own.items()
    }
    yields = {product: [good_share(table, [row]) for row in group] for product, group in own.items()}
    if any(len(set(values)) > 1 for values in (*setups.values(), *yields.values())):
        table.note(f"A product's visits to {name} differ in set-up or yield, so each gets their mean.")
    found = {
        "setup": {product: tidy(statistics.fmean(times)) for product, times in setups.items() if any(times)},
        "yield": {
            product: tidy(math.prod(shares) ** (1 / len(shares)))
            for product, shares in yields.items()
            if min(shares) < 1
        },
    }
    return {key: {"by_product": values} for key, values in found.items() if values}


def _rates(
    steps: Table,
    demands: Table | None,
    routes: Mapping[str, list[Row]],
    work: Mapping[str, Mapping[str, float]],
    centres: Table | None,
) -> dict[str, float]:
    shifts = shifts_worked(steps) or (centres and shifts_worked(centres)) or None
    table, rows = (demands, _matched(demands, "product", routes)) if demands else (steps, routes)
    rates = {}
    for product in routes:
        given = [(row, rate) for row in rows.get(product, ()) if (rate := demand(table, row, shifts)) is not None]
        for row, rate in given:
            if rate != given[0][1]:
                with table.at(row, "demand"):
                    raise BadValue(f"{table.place(given[0][0], 'demand')} gives {shown(product)} another demand.")
        rates[product] = given[0][1] if given else 0.0
    if not any(rates.values()):
        centres_work = {name for times in work.values() for name in times}
        busiest = max(sum(times.get(name, 0) for times in work.values()) for name in centres_work)
        steps.note(f"No demand is given, so the products come equally often, and load the shop to {_USUAL_LOAD:.0%}.")
        return dict.fromkeys(routes, float(f"{_USUAL_LOAD / busiest:.3g}"))
    if idle := [product for product, rate in rates.items() if not rate]:
        steps.note(f"With no demand, none arrive of {some_of(idle)}.")
    return rates
