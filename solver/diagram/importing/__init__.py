"""Stations, schedules and measured times, from spreadsheets as people really save them.

grid, cells        A sheet as rows of cells, and their numbers.
headers, stations  A table of stations.
series, fitting    Schedules, measured times and their distributions.
"""
