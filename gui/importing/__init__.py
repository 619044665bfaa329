"""Previews of what comes from a spreadsheet.

- ``dialogs``: the ways in.
- ``preview``: what the previews share.
- ``stations``: a table of stations.
- ``durations``: measured times, and the distributions that fit them.
- ``schedule``: a column of times and a column of values.
"""
