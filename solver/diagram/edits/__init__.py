"""Edits. Each takes a diagram and returns another, or raises ``InputError``.

adding, connecting  New blocks and wires.
naming              Renaming and removing.
products, routes    Products, and the steps of their routes.
stations            Adding, removing and reordering the stations of a line.
pasting             An order list or a routing sheet, from copied cells.
shifts              A weekly calendar as a repeating table, and back.
scenarios           Adding, changing and adopting scenarios.
references          Keeping formulas, routes and events pointed at the same blocks.
questions           The same for sliders, scenarios, measures and studies.
rewriting           One walk over every number and name.
arranging           Moving, turning and lining up.
grouping            Subsystems.
copying, retiming   Copy and paste, and changing the unit of time.
"""
