"""The flow engine."""

from functools import cached_property

from solver.diagram.problems import InputError, Problem
from solver.engine.interface import Engine
from solver.engine.meters import Reading
from solver.engine.progress import Progress
from solver.flow.iteration import Iteration
from solver.flow.milp.highs import Highs
from solver.flow.milp.sample_path import draw_path, precompile_paths
from solver.flow.milp.trajectory import MAX_CRITICAL_TIMES, Trajectory, program_pair
from solver.flow.notes import approximations
from solver.flow.pair import Pair
from solver.flow.steady import steady_pair, steady_reading
from solver.flow.traits import TRAITS
from solver.netlist.primitives import Holds, Netlist


class FlowEngine(Engine):
    """Fluid that passes at once, from one critical time to the next."""

    traits = TRAITS

    def __init__(self, netlist: Netlist, replication: int, progress: Progress) -> None:
        super().__init__(netlist, replication, progress)
        self.notes += approximations(netlist)

    @classmethod
    def refusal(cls, netlist: Netlist) -> Problem | None:
        if netlist.atomics:
            return netlist.atomics[0].problem("the flow engine cannot run an atomic model. The devs engine can.")
        if levels := [*netlist.valves, *(store for store in netlist.stores if store.holds is Holds.LEVEL)]:
            return levels[0].problem("the flow engine cannot solve a level network. The markov and ode engines can.")
        if netlist.settings.steady or netlist.settings.method == "milp":
            pair = steady_pair(netlist) if netlist.settings.steady else program_pair(netlist)
            return pair if isinstance(pair, Problem) else None
        return None

    @classmethod
    def is_random(cls, netlist: Netlist) -> bool:
        switches = (switch for station in netlist.stations for mode in station.modes for switch in mode.switches)
        return not netlist.settings.steady and any(switch.after.cv > 0 for switch in switches)

    @classmethod
    def precompile(cls) -> None:
        precompile_paths()

    def advance(self, to: float) -> None:
        for note in self._run.advance(to):
            self.note(note)
        self.time = self._run.time

    def step(self, limit: float) -> None:
        self.advance(min(limit, self._run.next_time))

    def read(self) -> Reading:
        return self._run.read()

    def change(self, netlist: Netlist) -> None:
        if isinstance(self._run, Trajectory):
            raise InputError("this change needs a new run: the mixed-integer program solves a whole run at once.")
        self._run = Iteration(netlist, self.replication, self._run)
        for note in approximations(netlist):
            self.note(note)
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
    def _run(self) -> Iteration | Trajectory:
        """It is started when first needed, which for the exact long run is never."""
        if self.netlist.settings.steady or self.netlist.settings.method != "milp":
            return Iteration(self.netlist, self.replication)
        pair = program_pair(self.netlist)
        assert isinstance(pair, Pair)
        with Highs(self.netlist.settings.time_limit, self.progress) as highs:
            run = Trajectory(pair, draw_path(pair.layout, self.replication, MAX_CRITICAL_TIMES, self.progress), highs)
        self.note(
            "HiGHS found the trajectory as a mixed-integer program of {variables:,} variables "
            "({binary_variables:,} of them binary) and {constraints:,} constraints.".format(**run.sizes)
        )
        return run
