"""Edits. Each takes a diagram and returns another, or raises ``InputError``.

- ``adding``, ``connecting``: new blocks and wires
- ``naming``: renaming and removing
- ``references``: keeping formulas, sliders and studies pointed at the same blocks
- ``arranging``: moving, turning and lining up
- ``grouping``: subsystems
- ``copying``, ``retiming``: copy and paste, also between units of time
"""
