"""A diagram for scripts: open or build it, change it, run it and study it."""

from __future__ import annotations

import copy
import json
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from palette.catalog import BLOCK_TYPES
from palette.values.errors import shown, suggest
from solver.diagram import targets
from solver.diagram.files import line_file as file
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.notebook.answers import Answer, Optimum, Study, of_comparison, of_scenarios, of_sweep

if TYPE_CHECKING:
    from solver.study.optimize.problem import Variable


class _Settings(TypedDict, total=False):
    engine: str | None
    until: float | str | None
    warmup: float | None
    seed: int | None
    replications: int | str | None
    steady: bool | None


def load(source: str | os.PathLike[str], *, encoding: str | None = None) -> Line:
    """Open a ``.line`` file, a spreadsheet of stations, or an example by its name.

    What had to be guessed or left out comes as a warning. A fault raises ``InputError``.
    """
    from solver.diagram.files.opening import open_diagram

    remarks: list[str] = []
    try:
        line = Line(open_diagram(Path(source), encoding, remarks.append))
    except InputError as error:
        raise InputError(*(f"{source}: {problem}" for problem in error.problems)) from None
    for remark in remarks:
        warnings.warn(f"{source}: {remark}", stacklevel=2)
    return line


def new(title: str = "", *, time_unit: str = "min", description: str = "") -> Line:
    """Return an empty line, to be built with its ``with_`` methods. Its engine and replications are automatic."""
    run = {"engine": "auto", "replications": "auto"}
    return Line(_read(title=title, time_unit=time_unit, description=description, run=run))


class Line:
    """A diagram, from ``load`` or ``new``. It never changes: ``set`` and the ``with_`` methods return a new one.

    ``workers`` is a number of cores, or the address of a Dask scheduler. A study takes the settings of ``run``.
    """

    def __init__(self, _diagram: Diagram, /) -> None:
        self._diagram = _diagram

    def get(self, name: str) -> Any:
        """Return a parameter (``"demand"``) or a block's value (``"M1.te"``), as the file has it."""
        return copy.deepcopy(targets.get_value(self._diagram, name))

    def set(self, name: str, value: Any) -> Line:
        """Return the line with one value changed: a number, a formula, a table or a distribution."""
        return Line(targets.set_value(self._diagram, name, _plain(value)))

    def with_block(self, name: str, type: str, /, **values: Any) -> Line:
        """Add a block, with its keys in the file. A key that is a word of Python's ends in "_", as ``yield_`` does."""
        sheet = self._diagram.sheet
        (block,) = _read(blocks=[{**_keyed(values), "name": _plain(name), "type": type}]).sheet.blocks
        if block.type not in BLOCK_TYPES:
            raise InputError(f"{name}: there is no block of type {shown(type)}.{suggest(type, BLOCK_TYPES)}")
        if block.name in sheet.by_name:
            raise InputError(f"{name}: two blocks have this name.")
        return Line(replace(self._diagram, sheet=replace(sheet, blocks=(*sheet.blocks, block))))

    def with_wire(self, source: str, target: str, /, *onward: str, **values: Any) -> Line:
        """Wire each block to the next. The ``values``, such as ``share`` or ``to_port``, go on each wire."""
        sheet, names = self._diagram.sheet, _plain([source, target, *onward])
        for name in names:
            if not isinstance(name, str) or name not in sheet.by_name:
                raise InputError(f"there is no block {shown(name)} to wire.{suggest(str(name), sheet.by_name)}")
        wires = _read(wires=[{**_keyed(values), "from": a, "to": b} for a, b in pairwise(names)]).sheet.wires
        return Line(replace(self._diagram, sheet=replace(sheet, wires=(*sheet.wires, *wires))))

    def with_product(self, name: str, /, route: Iterable[str | Mapping[str, Any]] = (), **values: Any) -> Line:
        """Add or replace a product. A step of its route is a block's name, or one like ``{"at": "Mill", "te": 4}``."""
        steps = [{"at": step} if isinstance(step, str) else step for step in _listed(route, f"{name}: the route")]
        product = {"name": _plain(name), **_keyed(values), **({"route": steps} if steps else {})}
        return Line(replace(self._diagram, products=_with_named(self._diagram.products, product)))

    def with_parameter(self, name: str, value: float | str) -> Line:
        """Add or replace a named number, which formulas can use."""
        return Line(replace(self._diagram, parameters={**self._diagram.parameters, **_plain({name: value})}))

    def with_measure(self, name: str, formula: str) -> Line:
        """Add or replace a named formula of parameters and figures, such as a cost."""
        return Line(replace(self._diagram, measures={**self._diagram.measures, **_plain({name: formula})}))

    def with_scenario(self, name: str, values: Mapping[str, Any]) -> Line:
        """Add or replace a named set of changes, each as for ``set``."""
        for target in values:
            targets.find_target(self._diagram, target)
        scenario = _plain({"name": name, "set": dict(values)})
        return Line(replace(self._diagram, scenarios=_with_named(self._diagram.scenarios, scenario)))

    def run(
        self,
        engine: str | None = None,
        *,
        until: float | str | None = None,
        warmup: float | None = None,
        seed: int | None = None,
        replications: int | str | None = None,
        steady: bool | None = None,
        check: bool = True,
        workers: int | str | None = None,
    ) -> Answer:
        """Solve the line. A setting that is left out is the file's own.

        ``engine`` and ``replications`` may be "auto", and ``until`` may be "empty".
        """
        from solver.netlist.compiler import compile_diagram
        from solver.run.driver import SAMPLES
        from solver.study.answer import answer

        diagram = self._set_up(
            {"engine": engine, "until": until, "warmup": warmup, "seed": seed}
            | {"replications": replications, "steady": steady}
        )
        return Answer(answer(compile_diagram(diagram), workers=workers, samples=SAMPLES, check=check))

    def compare(self, *, workers: int | str | None = None, **settings: Unpack[_Settings]) -> Study:
        """Solve the line on every engine that can. There is a row for each engine."""
        from solver.netlist.compiler import compile_diagram
        from solver.study.compare import compare

        return of_comparison(compare(compile_diagram(self._set_up(settings)), workers=workers))

    def sweep(
        self,
        vary: Mapping[str, Iterable[Any]],
        *,
        check: bool = True,
        workers: int | str | None = None,
        **settings: Unpack[_Settings],
    ) -> Study:
        """Run every combination of the values, on the same random numbers. There is a row for each."""
        from solver.study.sweep import sweep

        values = {target: _listed(each, target) for target, each in vary.items()}
        return of_sweep(sweep(self._set_up(settings), values, check=check, workers=workers))

    def scenarios(
        self, *, check: bool = True, workers: int | str | None = None, **settings: Unpack[_Settings]
    ) -> Study:
        """Run the line as it is, which is the first row, and under each scenario on the same random numbers."""
        from solver.study.scenarios import compare_scenarios

        return of_scenarios(compare_scenarios(self._set_up(settings), check=check, workers=workers))

    def optimize(
        self,
        vary: Mapping[str, str | Iterable[Any]],
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        subject_to: str | Iterable[str] = (),
        check: bool = True,
        workers: int | str | None = None,
        **settings: Unpack[_Settings],
    ) -> Optimum:
        """Find the best values. Each target has a range ``(low, high)``, or a list of values to choose from.

        The objective is a formula, and a constraint is one like ``"Queue.service_level >= 0.8"``.
        """
        from solver.study.optimize.best_design import best_design
        from solver.study.optimize.problem import Objective, read_constraint

        if not isinstance(formula := minimize or maximize, str) or (minimize and maximize):
            raise InputError("give one formula, either to minimize or to maximize.")
        diagram, objective = self._set_up(settings), Objective(formula, maximize=not minimize)
        variables = [_variable(diagram, target, values) for target, values in vary.items()]
        texts = [subject_to] if isinstance(subject_to, str) else subject_to
        constraints = [read_constraint(diagram, str(text)) for text in texts]
        return Optimum(best_design(diagram, variables, objective, constraints, check=check, workers=workers))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a ``.line`` file."""
        file.save(self._diagram, Path(path))

    def _set_up(self, settings: Mapping[str, object]) -> Diagram:
        for key in settings.keys() - _Settings.__optional_keys__:
            raise TypeError(f"there is no setting {shown(key)}.{suggest(key, _Settings.__optional_keys__)}")
        return self._diagram.with_run(**_plain(settings))

    def _repr_svg_(self) -> str:
        from solver.export.pictures.sheet import diagram_svg

        return diagram_svg(self._diagram)


def _variable(diagram: Diagram, target: str, values: str | Iterable[Any]) -> Variable:
    from solver.study.optimize.problem import Options, Range, read_variable

    if isinstance(values, str):
        return read_variable(diagram, target, values)
    if isinstance(values, range) and values and values.step == 1:
        return Range(target, values[0], values[-1])
    match _listed(values, target):
        case [int() | float() as low, int() | float() as high] if isinstance(values, tuple):
            return Range(target, low, high)
        case choices:
            return Options(target, choices)


def _read(**keys: object) -> Diagram:
    """Read some of a file's keys, with the checks that a file gets."""
    return file.loads(json.dumps({"format": "wipscope", "version": file.VERSION, "blocks": [], "wires": []} | keys))


def _with_named(entries: Iterable[Mapping[str, Any]], new: Mapping[str, Any]) -> tuple[Mapping[str, Any], ...]:
    replaced = tuple(new if entry.get("name") == new["name"] else entry for entry in entries)
    return replaced if new in replaced else (*replaced, new)


def _keyed(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key.removesuffix("_"): _plain(value) for key, value in values.items() if value is not None}


def _listed(values: Iterable[Any], owner: str) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{owner}: expected a list, not {shown(_plain(values))}.")
    return list(map(_plain, values))


def _plain(value: Any) -> Any:
    """Copy a value as a file would hold it, so numpy's numbers and arrays can be given too."""

    def unwrap(item: Any) -> Any:
        if not hasattr(item, "tolist"):
            raise InputError(f"a {type(item).__name__} cannot be a value in a diagram.")
        return item.tolist()

    return json.loads(json.dumps(value, default=unwrap))
