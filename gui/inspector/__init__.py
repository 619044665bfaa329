"""The forms for a diagram's values, built from the palette's declarations.

- ``panel``: the inspector, which shows the page for the selection.
- ``pages/``: the form for the diagram, for blocks and for wires.
- ``station_table/``: every station in one table.
- ``editors/``: an editor for each kind of value.
"""
