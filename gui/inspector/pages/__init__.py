"""The inspector's pages.

- ``diagram``: the diagram's own words, run and parameters.
- ``selection``: the selected blocks or wires.
"""
