"""Simulation from one critical time to the next. All but ``simulation`` is compiled.

simulation      One run: calls the kernel, and words its faults.
critical_times  The event loop.
capacities      A mover's capacity, from its mode and its signal.
propagation     The rates of a network without loops, by constraint propagation.
regions         The rates of a network with loops, by Gauss-Seidel sweeps over a connected region.
simplex         The rates of a region in which the sweeps do not converge, by linear programming.
worklist        A stack of the items that are out of date.
"""
