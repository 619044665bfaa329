"""Works out the measures of one run from its figures."""

from dataclasses import replace
from functools import partial

from palette.values.errors import BadValue
from palette.values.formula import bind
from palette.values.signals import Table
from solver.engine.notes import Kind, Note
from solver.netlist.measures import in_working_order
from solver.netlist.primitives import Measure, Netlist
from solver.run import timing
from solver.run.result import Result


def with_measures(result: Result) -> Result:
    """A measure that has no value is left out, and a note says why."""
    if not result.netlist.measures:
        return result
    values: dict[str, float] = {}
    notes = []
    for measure in result.netlist.derived(_working_order):
        try:
            value = bind(measure.formula, partial(_number, result, values, measure))
            assert isinstance(value, float)
            values[measure.name] = value
        except BadValue as error:
            notes.append(Note(Kind.INCOMPLETE, f"{no_value(measure.name)}{error}"))
    ordered = {each.name: values[each.name] for each in result.netlist.measures if each.name in values}
    return replace(result, measures=ordered).with_note(*notes)


def no_value(name: str) -> str:
    """Return the start of the note on a measure that has no value."""
    return f"{name} has no value: "


def _working_order(netlist: Netlist) -> list[Measure]:
    return in_working_order(netlist.measures)


def _number(result: Result, measures: dict[str, float], measure: Measure, text: str) -> float:
    meaning = measure.meanings[text]
    if isinstance(meaning, float):
        return meaning
    if isinstance(meaning, Table):
        return _time_average(meaning, result)
    among, owner, key = meaning
    owners = {"blocks": result.blocks, "products": result.products, "system": {"": result.system}}
    value = (measures if among == "measures" else owners[among].get(owner, {})).get(key)
    if value is not None:
        return float(value)
    if among == "measures":
        raise BadValue(f"it uses {text}, which has none.")
    if key == "service_level" and result.netlist.stores[result.netlist.store_index[owner]].target is None:
        raise BadValue(f'{owner} has no "target" wait, so it has no service level.')
    raise BadValue(f"the {result.engine} engine gave no {text} in this run.")


def _time_average(table: Table, result: Result) -> float:
    start = result.netlist.settings.warmup if result.time > result.netlist.settings.warmup else 0.0
    before, after = (timing.integral(table, time, result.netlist) if time else 0.0 for time in (start, result.time))
    return (after - before) / (result.time - start) if result.time else table.values[0]
