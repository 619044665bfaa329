"""Previews of what comes from a spreadsheet.

- ``dialogs``: the ways in.
- ``preview``: what the previews share.
- ``stations``, ``load_chart``: a table of stations or a routing sheet, with each station's load.
- ``series``: what the next two share.
- ``durations``: measured times, and the distributions that fit them.
- ``schedule``: a rate or the staff over time.
"""
