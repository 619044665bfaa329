"""Stations, schedules and measured times, from spreadsheets as people really save them.

- ``grid``, ``cells``: a sheet as rows of cells, and their numbers
- ``headers``, ``stations``: a table of stations
- ``series``, ``fitting``: schedules, measured times and their distributions
"""
