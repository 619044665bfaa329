"""The sliders. Each edits one number of the diagram, and the answer follows.

- ``panel``: all the sliders, and the menu that adds one.
- ``card``: one slider with its fields.
- ``sliding``: a slider's target, and the edit that a move makes.
- ``scale``: the values at which a slider stops.
"""
