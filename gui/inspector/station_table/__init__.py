"""Every station in one table, to edit like a spreadsheet.

- ``panel``: the Stations panel.
- ``cells``: which value each cell shows.
- ``entries``: the cells for a duration's mean and cv.
- ``top_rate``: the last column.
"""
