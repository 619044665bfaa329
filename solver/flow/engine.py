"""The flow engine."""

from solver.diagram.problems import Problem
from solver.engine.interface import Engine
from solver.engine.meters import Reading
from solver.engine.progress import Progress
from solver.flow.iteration import Iteration
from solver.flow.notes import approximations
from solver.netlist.primitives import Holds, Netlist


class FlowEngine(Engine):
    """Fluid that passes at once, from one critical time to the next."""

    def __init__(self, netlist: Netlist, replication: int, progress: Progress) -> None:
        super().__init__(netlist, replication, progress)
        self.notes += approximations(netlist)
        self._run = Iteration(netlist, replication)
        self.advance(0.0)

    @classmethod
    def refusal(cls, netlist: Netlist) -> Problem | None:
        if netlist.atomics:
            return netlist.atomics[0].problem("the flow engine cannot run an atomic model. The devs engine can.")
        if levels := [*netlist.valves, *(store for store in netlist.stores if store.holds is Holds.LEVEL)]:
            return levels[0].problem("the flow engine cannot solve a level network. The markov and ode engines can.")
        return None

    @classmethod
    def is_random(cls, netlist: Netlist) -> bool:
        switches = (switch for station in netlist.stations for mode in station.modes for switch in mode.switches)
        return not netlist.settings.steady and any(switch.after.cv > 0 for switch in switches)

    def advance(self, to: float) -> None:
        for note in self._run.advance(to):
            self.note(note)
        self.time = self._run.time

    def step(self, limit: float) -> None:
        self.advance(min(limit, self._run.next_time))

    def read(self) -> Reading:
        return self._run.read()

    def change(self, netlist: Netlist) -> None:
        self._run = Iteration(netlist, self.replication, self._run)
        for note in approximations(netlist):
            self.note(note)
        self.advance(self.time)
