"""How the sheet and the run are painted.

- ``shapes``: symbols, wires and text.
- ``routes``: the products' routes.
- ``backdrop``: all that stands still, kept as an image.
- ``callouts``: sentences over the canvas.
- ``icons``: blocks' symbols as icons.
- ``live``: the run on the canvas, frame by frame.
- ``moment``: what a trace says about each block at one instant.
- ``instruments``: levels, states and values over the drawing.
- ``dots``: the dots that run along the wires and routes.
- ``product_flows``: which products flow where.
- ``state_signs``: the ring and the sign for each state of a machine.
"""
