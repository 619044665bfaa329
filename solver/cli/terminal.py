"""Results and progress on a terminal."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from palette.values.errors import some_of
from palette.values.units import rate_unit
from solver.cli.printing import print_notes, print_table, say, show
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress, TimeLeft
from solver.export.numbers import SHARES, figure, keyed_figure, label, rate_scale, unit_of, written
from solver.export.results import run_text, summary_tables, system_text, system_title, table_text
from solver.run.result import Result
from solver.study.bottleneck.options import WhatIf
from solver.study.bottleneck.verdict import stores_by_wip
from solver.study.compare import Comparison
from solver.study.optimize.sizing import Sizing
from solver.study.statistics.precision import Replicated
from solver.study.sweep import Sweep
from solver.study.workers.outcome import LINE, MEASURE, figure_of

_QUIET_SECONDS = 0.7  # A run shorter than this shows no bar.
_SILENT_SECONDS = 3.0  # With no word for this long, an engine is probably being compiled.


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show a bar on standard error once the work has taken a while, if a person is watching."""
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    bar = Bar(*columns, console=console, transient=True, redirect_stdout=False)
    task, start = bar.add_task("Starting. An engine is compiled on its first use", total=None), time.monotonic()
    left = TimeLeft()
    silence = threading.Timer(_SILENT_SECONDS, bar.start)

    def listen(fraction: float | None, text: str) -> None:
        if time.monotonic() - start > _QUIET_SECONDS:
            bar.update(task, total=1.0, completed=fraction, description=f"{text or 'Running'}  {left.text(fraction)}")
            bar.start()

    progress = Progress(listen if console.is_terminal else None)
    if console.is_terminal:
        silence.start()
    try:
        yield progress
    finally:
        silence.cancel()
        progress.cancel()  # After Ctrl+C, the workers stop too.
        if bar.live.is_started:
            bar.stop()


@show.register
def _(result: Result) -> None:
    say(run_text(result), "bold")
    for table in summary_tables(result):
        print_table(table_text(result, table))
    if result.system or result.measures:
        print_table([(system_title(result), ""), *system_text(result)])
    held = (name for name, level in stores_by_wip(result)[:3] if level > 0)
    if fullest := [f"{name} ({written(result, name, 'mean_level').number})" for name in held]:
        say(f"\nMost WIP: {', '.join(fullest)}")
    if result.evidence:
        say(f"Bottleneck: {result.bottleneck or 'none'}. {result.evidence}", "bold")
    if result.check and result.check.close:
        say(f"Checked. {result.check.text}")
    print_notes(result.notes)


@show.register
def _(replicated: Replicated) -> None:
    show(replicated.result)
    say("The precision was reached." if replicated.reached else "The precision was not reached.")
    settled = replicated.warmup is not None
    say(f"Suggested warm-up (MSER-5): {figure(replicated.warmup or 0)}" if settled else "The line has not settled.")


@show.register
def _(what_if: WhatIf) -> None:
    show(what_if.base)
    until_empty = what_if.ranked_by == "makespan"
    rows = [("What if", "Change in makespan" if until_empty else "Gain in throughput", "In WIP", "In time in system")]
    for option in what_if.options:
        rises = (option.makespan or option.gain, option.wip, option.cycle_time)
        first, wip, stay = (figure(*rise[:2]) if rise else "" for rise in rises)
        rows.append((f"{option.station}: {option.change.value.lower()}", first, wip, stay))
    print_table(rows)
    print_notes(what_if.notes)


@show.register
def _(comparison: Comparison) -> None:
    verdicts = {True: "differs", False: "agrees", None: "needs replications"}
    rows = [["Figure", "Engine", "Value", comparison.reference, "Difference", "At 95%"]]
    reference = comparison.results[comparison.reference]
    for difference in comparison.differences:
        (name, key), (gap, width, _) = difference.figure, difference.gap
        factor, unit = rate_scale(reference) if key == "throughput" else (1.0, reference.netlist.time_unit)
        cells = []
        for result in (comparison.results[difference.engine], reference):
            value, error = figure_of(result, difference.figure, difference.product)
            cells.append(keyed_figure(key, (value or 0.0) * factor, error and error * factor, result.one_run))
        sign = "-" if gap < 0 and key in SHARES else ""
        cells.append(sign + keyed_figure(key, gap * factor, width and width * factor, width is None))
        title = _with_unit(f"{name or 'Whole line'}: {label(key)}", unit_of(key, unit))
        rows.append([title, difference.engine, *cells, verdicts[difference.significant]])
    if comparison.differences:
        print_table(rows)
    else:
        show(comparison.results[comparison.reference])
    for engine, result in comparison.results.items():
        print_notes(result.notes, f"{engine}: ")
    for engine, reason in comparison.refused.items():
        say(f"Not {engine}: {reason}")


@show.register
def _(sweep: Sweep) -> None:
    results = [point.result for point in sweep.points if point.result]
    keys = [key for key in ("throughput", "wip", "cycle_time") if any(key in result.system for result in results)]
    levels = [] if keys else list(results[0].netlist.store_index)
    factor, per = rate_scale(results[len(results) // 2])
    units = {key: unit_of(key, per if key == "throughput" else results[0].netlist.time_unit) for key in keys}
    runs = ["Runs"] if any(result.random for result in results) else []
    measures = [measure.name for measure in results[0].netlist.measures]
    headings = [*(_with_unit(label(key), units[key]) for key in keys), *measures, *levels, *runs]
    rows = [[*sweep.vary, *headings, "Bottleneck"]]
    for values, result, refused in sweep.points:
        cells = [""] * len(headings) + [refused]
        if result:
            cells = [_scaled(result, key, factor if key == "throughput" else 1.0) for key in keys]
            cells += [written(result, MEASURE, name).number for name in measures]
            cells += [written(result, name, "level").number for name in levels]
            cells += [*(f"{result.replications:,}" for _ in runs), result.bottleneck or "none"]
        rows.append([*map(str, values.values()), *cells])
    print_table(rows)
    _sweep_notes(sweep, len(results))


def _scaled(result: Result, key: str, factor: float) -> str:
    value, width = figure_of(result, (LINE, key))
    return "" if value is None else figure(value * factor, width and width * factor, result.one_run)


def _sweep_notes(sweep: Sweep, solved: int) -> None:
    """Tell each note once, with its points unless it holds for all. The table has the number of runs."""
    points: dict[Note, list[str]] = {}
    for values, result, _ in sweep.points:
        for note in result.notes if result else ():
            points.setdefault(note, []).append(" and ".join(f"{name} = {value}" for name, value in values.items()))
    for note, where in sorted(points.items(), key=lambda item: not item[0].is_warning):
        if len(where) == solved:
            print_notes([note])
        elif note.kind is not Kind.REMARK:
            print_notes([note], f"With {some_of(where)}: ")


@show.register
def _(sizing: Sizing) -> None:
    print_table([("Store", "Capacity"), *((name, figure(capacity)) for name, capacity in sizing.capacities.items())])
    factor, per = rate_unit(sizing.best.throughput, sizing.netlist.time_unit)
    found = {"throughput": sizing.best.throughput, "profit": sizing.profit or 0.0}
    rows = [
        (f"{label(key)} (per {per})", figure(found[key] * factor), figure(mean * factor, width and width * factor))
        for key, (mean, width, _) in sizing.confirmed.items()
    ]
    print_table([("Figure", "In the search", "On fresh random numbers"), *rows])
    print_notes(sizing.notes)


def _with_unit(heading: str, unit: str) -> str:
    return heading if unit in ("", "parts") else f"{heading} ({unit})"
