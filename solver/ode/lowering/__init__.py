"""Lowering: each kind of block becomes stocks and flows.

tables     The stocks, flows and links as they are gathered, and the state that they make.
ledger     The meters that are sums over several stocks or flows.
stores     Queues, their classes of part, and patience.
sharing    How the machines of a lane are divided among its classes.
stations   Machines, and the operators that they share.
terminals  Sources and demands.
carriers   Delays and conveyors, as chains of first-order delays.
"""
