"""The Python interface: load, change, run, get arrays. It imports no Qt, and loads an engine only to run."""

from __future__ import annotations

import copy
import json
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver.diagram import targets
from solver.diagram.files import line_file as file
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError

if TYPE_CHECKING:
    from solver.engine.meters import Floats
    from solver.run.result import Result
    from solver.run.trace import Trace


def load(source: str | os.PathLike[str], *, encoding: str | None = None) -> Line:
    """Open a ``.line`` file, a CSV or xlsx table of stations, or an example by its name.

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


class Line:
    """A diagram, from ``load``. It never changes: ``set`` returns a new one."""

    def __init__(self, _diagram: Diagram, /) -> None:
        self._diagram = _diagram

    def get(self, name: str) -> Any:
        """Return a parameter (``"demand"``) or a block's value (``"M1.te"``), as the file has it."""
        return copy.deepcopy(targets.get_value(self._diagram, name))

    def set(self, name: str, value: Any) -> Line:
        """Return the line with one value changed: a number, a formula, a table or a distribution."""
        return Line(targets.set_value(self._diagram, name, _plain(value)))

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
        workers: int | None = None,
    ) -> Answer:
        """Solve the line. A setting that is left out is the file's own.

        ``engine`` and ``replications`` may be "auto", and ``until`` may be "empty".
        """
        from solver.netlist.compiler import compile_diagram
        from solver.run.driver import SAMPLES
        from solver.study.answer import answer

        settings = {"until": until, "warmup": warmup, "seed": seed, "replications": replications, "steady": steady}
        netlist = compile_diagram(self._diagram.with_run(engine=engine, **_plain(settings)))
        return Answer(answer(netlist, workers=workers, samples=SAMPLES, check=check))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a ``.line`` file."""
        file.save(self._diagram, Path(path))

    def _repr_svg_(self) -> str:
        from solver.diagram.drawing.layout import laid_out
        from solver.export.pictures.sheet import diagram_svg

        return diagram_svg(laid_out(self._diagram))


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
        self.check: dict[str, Any] | None = _result.check.as_json() if _result.check else None

    @property
    def times(self) -> Floats:
        """The times at which ``series`` are given."""
        return self._trace().times.copy()

    def series(self, curve: str) -> Floats:
        """Return a curve over ``times``, named as ``"Queue"`` or ``"Queue.waiting"``."""
        from solver.export.results import find_probe

        return self._trace().curve(*find_probe(self._trace(), curve))

    def _trace(self) -> Trace:
        if self._result.trace is None:
            raise InputError("the long run has no curves. Run the line without steady.")
        return self._result.trace


def _plain(value: Any) -> Any:
    """Copy a value as a file would hold it, so numpy's numbers and arrays can be given too."""

    def unwrap(item: Any) -> Any:
        if not hasattr(item, "tolist"):
            raise InputError(f"a {type(item).__name__} cannot be a value in a diagram.")
        return item.tolist()

    return json.loads(json.dumps(value, default=unwrap))
