"""One run on any engine.

engines  The engines by name: their traits, their classes and their refusals.
driver   Takes an engine past the warm-up, over the sampling times, to the end.
figures  Turns two readings of the meters into figures.
trace    A run's history, for plots and replay.
result   What a run gives.
warm     Compiles and loads an engine before it is needed.
"""
