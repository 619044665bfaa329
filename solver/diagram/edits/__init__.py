"""Edits. Each takes a diagram and returns another, or raises ``InputError``.

adding, connecting  New blocks and wires.
naming              Renaming and removing.
references          Keeping formulas, sliders and studies pointed at the same blocks.
arranging           Moving, turning and lining up.
grouping            Subsystems.
copying, retiming   Copy and paste, also between units of time.
"""
