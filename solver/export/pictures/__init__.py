"""Pictures as SVG, with no need of Qt.

sheet    A sheet of a diagram.
chart    Plots of curves, and histograms.
bars     Stacked bars.
svg      The elements that charts and bars share.
colours  Their colours.
"""
