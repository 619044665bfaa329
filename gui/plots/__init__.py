"""The plot widget, which the scope, the panels and the studies share.

- ``plot``: curves, axes and a cursor.
- ``bars``: stacked bars, a row each.
- ``diverging``: bars to either side of a base value, as in a tornado chart.
- ``heat_map``: a plot with coloured cells.
- ``legend``: the legend, and the values beside the cursor.
- ``pictures``: a plot as SVG or PNG.
"""
