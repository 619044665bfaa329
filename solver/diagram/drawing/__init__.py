"""A sheet as a picture, with no Qt, so that the canvas and exported files draw alike.

- ``sheet_drawing``, ``block_drawing``: where every symbol, label and wire goes
- ``labels``, ``text_metrics``: the words on a drawing, and their size
- ``layering``, ``layout``: Sugiyama layout
- ``wire_routing``: orthogonal routing
- ``geometry``: rectangles, paths and a spatial index
"""
