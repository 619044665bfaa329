"""Lowers a netlist to a network of stocks and flows, and fills the tables of a run."""

from solver.netlist.primitives import Carrier, Netlist, Valve
from solver.ode.lowering.carriers import add_carrier
from solver.ode.lowering.stations import Pools, Stations
from solver.ode.lowering.stores import Stores
from solver.ode.lowering.tables import Tables
from solver.ode.lowering.terminals import Terminals


class Network(Tables):
    """The tables of one run, and where each block of the netlist is in them."""

    def __init__(self, netlist: Netlist, replication: int) -> None:
        super().__init__(netlist)
        stores, pools = Stores(self), Pools(self)
        self.loaders = Stations(self, stores, pools).loaders
        Terminals(self, stores)
        for index, mover in enumerate(netlist.movers):
            if isinstance(mover, Carrier):
                add_carrier(self, stores, pools, index, mover)
            elif isinstance(mover, Valve):
                self.link(index, mover.inputs, -1)
                self.link(index, mover.outputs, +1)
                self.drive(index, mover.inputs[0].store)
                self.set_signal(index, mover.rate)
        stores.add_patience()
        self.store_meters = stores.meters
        self.state = self.assemble(replication, stores.loop_priority)
