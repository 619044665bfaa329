"""One run on any engine.

engines  The engines by name: their traits, their classes and their refusals.
timing   What a netlist does over time: schedules, supply and time scales.
work     The operations that a run takes, and the limit on them.
driver   Takes an engine past the warm-up, over the sampling times, to the end.
pace     Stops a run that turns out to take over a day.
figures  Turns two readings of the meters into figures.
measures Works out the formulas of figures.
stay     Little's law through assembly, splitting and losses.
course   A run in a few stretches, for telling whether it has settled.
trace    A run's history, for plots and replay.
result   What a run gives.
digits   Numbers and rates for people.
warm     Compiles and loads an engine before it is needed.
"""
