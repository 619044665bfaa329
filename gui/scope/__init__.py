"""The scope: a run's curves over time.

- ``panel``: a plot for each unit, on one time axis.
- ``channels``: which curves are shown.
- ``picker``: the list in which curves are ticked.
- ``curves``: from channels and traces to what a plot draws.
- ``time_plot``: one plot, with its warm-up and its cursor.
- ``mode_strips``: a coloured strip for each machine's modes.
"""
