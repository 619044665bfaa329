"""The flow engine: discrete-event simulation of a continuous-flow line, in which fluid passes a machine at once.

traits        What it solves and approximates.
engine        ``FlowEngine``, which chooses among the three methods.
refusals      What each method cannot take.
tolerances    The tolerances, and the rates that stand for "in no time".
lowering      A netlist reduced to the movers and stores that can limit a rate.
records       The kernel's records, and ``State``, its tuple of tables.
build         From a lowered netlist to the tables.
live_change   Carrying a run's state over to new values.
statistics    Meters and readings.
two_stations  Two stations and one store: the system that ``steady`` and the trajectory's program solve.
shop/         Product mixes, and the tables of carriers, failing machines and repairers.
events/       The default method: simulation from one critical time to the next.
steady/       The exact long run of two stations, as a Markov-modulated fluid queue.
milp/         Mathematical programs over a sample path: the trajectory, and buffer sizing.
"""
