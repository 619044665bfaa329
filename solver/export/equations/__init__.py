"""A diagram's governing equations.

sections        The equations in the user's own names, block by block.
notation        Their symbols.
stores          The balance of each store and class.
movers          The flows, and the limits that operators set.
single_station  The closed-form WIP of a single station.
latex           The equations and the loads as a LaTeX document.
svg             One equation, typeset as outlines.
"""
