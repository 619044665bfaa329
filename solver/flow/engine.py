"""The flow engine. The run's settings choose its method: critical times, the exact long run or a MILP."""

from functools import cached_property

from solver.diagram.problems import InputError, Problem
from solver.engine.interface import Engine
from solver.engine.meters import Reading
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.flow.events.simulation import Simulation
from solver.flow.lowering import has_random_modes
from solver.flow.milp.highs import Highs
from solver.flow.milp.sample_path import draw_path, precompile_paths
from solver.flow.milp.trajectory import MAX_CRITICAL_TIMES, Trajectory
from solver.flow.refusals import program_pair, refusal, steady_pair
from solver.flow.steady.long_run import steady_reading
from solver.flow.traits import TRAITS
from solver.flow.two_stations import Pair
from solver.netlist.primitives import Netlist


class FlowEngine(Engine):
    """Fluid that passes at once, from one critical time to the next."""

    traits = TRAITS

    def __init__(self, netlist: Netlist, replication: int, progress: Progress) -> None:
        super().__init__(netlist, replication, progress)
        self.note(*TRAITS.approximations(netlist))

    @classmethod
    def refusal(cls, netlist: Netlist) -> Problem | None:
        return refusal(netlist)

    @classmethod
    def is_random(cls, netlist: Netlist) -> bool:
        return not netlist.settings.steady and has_random_modes(netlist)

    @classmethod
    def precompile(cls) -> None:
        precompile_paths()

    def advance(self, to: float) -> None:
        self.note(*self._run.advance(to))
        self.time = self._run.time

    def step(self, limit: float) -> None:
        self.advance(min(limit, self._run.next_time))

    def read(self) -> Reading:
        return self._run.read()

    def change(self, netlist: Netlist) -> None:
        if isinstance(self._run, Trajectory):
            raise InputError("this change needs a new run: the mixed-integer program solves a whole run at once.")
        self._run = Simulation(netlist, self.replication, self._run)
        self.note(*TRAITS.approximations(netlist))
        self.advance(self.time)

    def long_run(self) -> Reading:
        pair = steady_pair(self.netlist)
        assert isinstance(pair, Pair)
        return steady_reading(pair, self.progress)

    def summary(self) -> dict[str, float]:
        if self.netlist.settings.steady or not isinstance(self._run, Trajectory):
            return {}
        return {key: float(count) for key, count in self._run.sizes.items()}

    @cached_property
    def _run(self) -> Simulation | Trajectory:
        """The run through time. It is started when first needed, which for the exact long run is never."""
        if self.netlist.settings.steady or self.netlist.settings.method != "milp":
            return Simulation(self.netlist, self.replication)
        pair = program_pair(self.netlist)
        assert isinstance(pair, Pair)
        with Highs(self.netlist.settings.time_limit, self.progress) as highs:
            run = Trajectory(pair, draw_path(pair.network, self.replication, MAX_CRITICAL_TIMES, self.progress), highs)
        text = (
            "HiGHS found the trajectory as a mixed-integer program of {variables:,} variables "
            "({binary_variables:,} of them binary) and {constraints:,} constraints."
        )
        self.note(Note(Kind.REMARK, text.format(**run.sizes)))
        return run
