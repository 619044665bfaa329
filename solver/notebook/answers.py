"""What a run or a study gives. Each has ``rows`` of plain values, which ``pandas.DataFrame`` takes as they are."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from palette.values.formula import quoted
from solver.diagram.problems import InputError

if TYPE_CHECKING:
    from solver.engine.meters import Floats
    from solver.engine.notes import Note
    from solver.run.result import Result
    from solver.run.trace import Trace
    from solver.study.compare import Comparison
    from solver.study.optimize.optimum import Candidate
    from solver.study.optimize.optimum import Optimum as Found
    from solver.study.scenarios import Scenarios
    from solver.study.sweep import Sweep

Row = dict[str, Any]
_WIDTH = "{} ±"


class Answer:
    """What ``Line.run`` gives. The attributes are the keys of ``wipscope run --json``."""

    def __init__(self, _result: Result, /) -> None:
        self._result = _result
        self.engine: str = _result.engine
        self.notes: list[str] = list(map(str, _result.notes))
        self.bottleneck: str | None = _result.bottleneck
        self.blocks: dict[str, dict[str, Any]] = _result.blocks
        self.half_width: dict[str, dict[str, Any]] = _result.half_width
        self.system: dict[str, float] = _result.system
        self.system_half_width: dict[str, float] = _result.system_half_width
        self.products: dict[str, dict[str, float]] = _result.products
        self.products_half_width: dict[str, dict[str, float]] = _result.products_half_width
        self.measures: dict[str, float] = _result.measures
        self.measures_half_width: dict[str, float] = _result.measures_half_width
        self.check: dict[str, Any] | None = _result.check.as_json() if _result.check else None

    @property
    def rows(self) -> list[Row]:
        """A row for each figure that is one number, named as in a formula."""
        return [{"figure": name, "value": value, "half_width": width} for name, value, width in _figures(self._result)]

    @property
    def times(self) -> Floats:
        """The times at which ``series`` are given."""
        return self._trace().times.copy()

    def series(self, curve: str) -> Floats:
        """Return a curve over ``times``, named as ``"Queue"`` or ``"Queue.waiting"``."""
        from solver.export.results import find_probe

        return self._trace().curve(*find_probe(self._trace(), curve))

    def _trace(self) -> Trace:
        if self._result.trace is None and self._result.netlist.settings.steady:
            raise InputError("the long run has no curves. Run the line without steady.")
        if self._result.trace is None:
            raise InputError("a study keeps no curves. Set the line's values, and run it.")
        return self._result.trace


class Study:
    """Several runs side by side. ``answers`` has the ``Answer`` behind each of the ``rows``, or None."""

    def __init__(self, _runs: Iterable[tuple[Row, Result | None]], _notes: Iterable[Note | str], /) -> None:
        runs = list(_runs)
        self.rows: list[Row] = [row for row, _ in runs]
        self.answers: list[Answer | None] = [Answer(result) if result else None for _, result in runs]
        self.notes: list[str] = list(dict.fromkeys(map(str, _notes)))


class Optimum:
    """What ``Line.optimize`` gives. If no design is feasible, ``best`` is None and the rest tell of the nearest."""

    def __init__(self, _found: Found, /) -> None:
        self.best: dict[str, Any] | None = dict(_found.best.values) if _found.feasible else None
        self.sentence: str = _found.sentence
        self.answer = Answer(_found.result)
        self.notes: list[str] = list(map(str, _found.notes))
        self.rows: list[Row] = list(map(_design_row, (_found.confirmed, *_found.runners_up)))
        self.curve: list[Row] = list(map(_design_row, _found.curve))


def of_comparison(comparison: Comparison) -> Study:
    runs: list[tuple[Row, Result | None]] = []
    for engine, result in comparison.results.items():
        tested = [each.significant for each in comparison.differences if each.engine == engine]
        differs = True if any(tested) else None if None in tested else False
        runs.append((_row({"engine": engine, "reference": comparison.reference, "differs": differs}, result), result))
    runs += [({"engine": engine, "refused": why}, None) for engine, why in comparison.refused.items()]
    return Study(runs, (f"{engine}: {note}" for engine, result in comparison.results.items() for note in result.notes))


def of_sweep(sweep: Sweep) -> Study:
    from solver.study.variants import described

    runs = [(_row(point.values, point.result, point.refused), point.result) for point in sweep.points]
    solved = [(point.values, point.result.notes) for point in sweep.points if point.result]
    common = set.intersection(*(set(notes) for _, notes in solved))
    return Study(
        runs, (note if note in common else f"{described(values)}: {note}" for values, notes in solved for note in notes)
    )


def of_scenarios(scenarios: Scenarios) -> Study:
    runs = []
    for each in (scenarios.base, *scenarios.others):
        about = {"scenario": each.name, "verdict": each.verdict or None, "sentence": each.sentence or None}
        changes = ((f"{formula} change", *gap[:2]) for formula, (gap, _) in each.differences.items())
        runs.append((_with_figures(_row(about, each.result, each.refused), changes), each.result))
    return Study(runs, scenarios.notes)


def _design_row(design: Candidate) -> Row:
    figures = ((formula, *value[:2]) for formula, value in design.figures.items() if formula not in design.values)
    return _with_figures({**design.values, "feasible": design.feasible}, figures)


def _row(about: Mapping[str, Any], result: Result | None, refused: str = "") -> Row:
    if result is None:
        return {**about, "refused": refused}
    return _with_figures({**about, "bottleneck": result.bottleneck}, _figures(result))


def _with_figures(row: Row, figures: Iterable[tuple[str, float, float | None]]) -> Row:
    row = dict(row)
    for name, value, width in figures:
        column = f"{name} (result)" if name in row else name  # Press.setup is a time to set, and a share that results.
        row[column] = value
        if width is not None:
            row[_WIDTH.format(column)] = width
    return row


def _figures(result: Result) -> Iterator[tuple[str, float, float | None]]:
    """Yield each figure's name, value and half-width. That is 0 where nothing is random, and None after one run."""
    unknown = None if result.random else 0.0
    for name, value in result.measures.items():
        yield name, value, result.measures_half_width.get(name, unknown)
    owners = [
        ("system", result.system, result.system_half_width),
        *(
            (f"products.{quoted(name)}", figures, result.products_half_width.get(name, {}))
            for name, figures in result.products.items()
        ),
        *((quoted(name), figures, result.half_width.get(name, {})) for name, figures in result.blocks.items()),
    ]
    for owner, figures, widths in owners:
        for key, value in figures.items():
            if not isinstance(value, list):
                yield f"{owner}.{quoted(key)}", value, widths.get(key, unknown)
