"""Simulation from one critical time to the next. All but ``simulation`` is compiled.

simulation      One run: calls the kernel, and words its faults.
critical_times  The event loop.
items           The order of the event list, and making a mover or a store due.
levels          A store's constraints and its next bound, and transfers that take no time.
failures        Kinds of failure, machines that fail singly, and tables for k.
repairers       The queue for shared repairers.
transport       Delays and conveyors, as transport delays.
capacities      A mover's capacity, from its mode and its signal.
propagation     The rates of a network without loops, by constraint propagation.
regions         The rates of a network with loops, by Gauss-Seidel sweeps over a connected region.
simplex         The rates of a region in which the sweeps do not converge, by linear programming.
worklist        A stack of the items that are out of date.
"""
