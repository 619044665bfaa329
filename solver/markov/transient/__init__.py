"""The distribution over time, from Kolmogorov's forward equations.

stepping        Time stepping, and the choice of method between two breakpoints of the rates.
pieces          The piecewise solution that every method makes.
uniformization  Uniformization, for constant rates.
dormand_prince  Compiled Runge-Kutta steps, for rates that vary continuously with time.
runge_kutta     scipy's steps, for stiff chains and for rates that depend on the distribution.
settling        The time at which the steady state is reached.
"""
