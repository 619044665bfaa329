"""The distribution over time, from Kolmogorov's forward equations.

stepping        Time stepping, and the choice of method between two breakpoints of the rates.
pieces          The piecewise solution that every method makes.
uniformization  Uniformization, for constant rates.
runge_kutta     Runge-Kutta steps, for rates that vary continuously and for stiff chains.
settling        The time at which the steady state is reached.
"""
