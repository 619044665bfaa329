"""What an export is made from: a diagram, and the runs and studies of it that are made only when needed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from solver.diagram.model import Diagram
from solver.engine.progress import Progress
from solver.netlist.compiler import compile_diagram
from solver.run.driver import SAMPLES
from solver.run.result import Result
from solver.study.workers.opening import Workers


@dataclass(frozen=True)
class Source:
    """``known`` is a whole run of this very diagram, and ``studies`` are answers about it, if there are any already."""

    diagram: Diagram
    workers: Workers = None
    progress: Progress = field(default_factory=Progress)
    check: bool = True
    known: Result | None = None
    studies: Sequence[object] = ()

    def result(self) -> Result:
        from solver.study.answer import answer

        if self.known is not None:
            return self.known
        netlist = compile_diagram(self.diagram)
        return answer(netlist, samples=SAMPLES, check=self.check, workers=self.workers, progress=self.progress)
