"""Makes a shop's tables of parts and jobs larger, as a kernel cannot allocate. A stable run soon stops asking."""

from typing import TypeVar

from solver.devs.shop.build import ShopTables
from solver.devs.shop.limits import MAX_NODES
from solver.devs.shop.records import Job, Part
from solver.diagram.problems import InputError, Problem
from solver.kernels.records import Record, Table, new_table

_Row = TypeVar("_Row", bound=Record)


def grow(tables: ShopTables, nodes: int = 0, jobs: int = 0) -> None:
    """Make room for the next step, and for so many nodes and jobs besides. Raise ``InputError`` at the limit."""
    sim, shop = tables.sim, tables.shop
    if (lacking := int(sim.reserve + nodes - sim.spare)) > 0:
        size = len(shop.parts)
        if size - sim.spare > MAX_NODES:
            raise InputError(_too_many_parts(tables))
        added = max(lacking, min(size, MAX_NODES + 2 * int(sim.reserve) - size))
        tables.state = tables.state._replace(nodes=extended(shop.parts, Part, added))
        sim.spare += added
    if sim.spare_jobs <= jobs:
        added = len(shop.jobs) + jobs
        tables.shop = tables.shop._replace(jobs=extended(shop.jobs, Job, added))
        sim.spare_jobs += added


def extended(table: Table[_Row], record: type[_Row], rows: int) -> Table[_Row]:
    """Return a copy of a table with more rows, which are 0."""
    larger = new_table(record, len(table) + rows)
    larger[: len(table)] = table
    return larger


def _too_many_parts(tables: ShopTables) -> Problem:
    state, network = tables.state, tables.network
    counts = [*state.stores["waiting"], *(state.movers["held"] + state.movers["backlog"] * ~state.movers["unlimited"])]
    count, block = max(zip(counts, (*network.netlist.stores, *network.movers), strict=True), key=lambda pair: pair[0])
    return block.problem(
        f"{count:,.0f} parts wait here at t = {state.sim.now.real:g}, and a run can follow only {MAX_NODES:,} at once "
        "(half as many if they may give up). Its queue may grow without end: add capacity, or end the run sooner."
    )
