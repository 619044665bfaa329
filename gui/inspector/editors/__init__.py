"""An editor for each kind of value.

- ``rows``: numbers, choices, flags and text, and keys that do not belong.
- ``pairs``: names that each have a value.
- ``lists``: a list as a grid.
- ``duration``: a fixed time or a distribution.
- ``schedule``: a number, a formula or a schedule.
- ``either``: a rate or a time between arrivals, and failures or modes.
- ``sketch``: the small drawing of a density or a schedule.
"""
