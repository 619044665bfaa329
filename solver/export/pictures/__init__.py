"""Pictures as SVG, with no need of Qt.

sheet  A sheet of a diagram.
chart  Plots of curves.
"""
