"""The ode engine's model as XMILE, the open format of system dynamics tools.

document   The file, its time step, and what it cannot carry.
variables  Identifiers, elements and formulas.
stocks     A stock for each store and class, and the flows that fill and drain them.
movers     The equations of those flows.
"""
