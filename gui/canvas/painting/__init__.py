"""How the sheet and the run are painted.

- ``shapes``: symbols, wires and text.
- ``backdrop``: all that stands still, kept as an image.
- ``callouts``: sentences over the canvas.
- ``icons``: blocks' symbols as icons.
- ``live``: the run on the canvas, frame by frame.
- ``moment``: what a trace says about each block at one instant.
- ``instruments``: levels, states and values over the drawing.
- ``dots``: the dots that run along the wires.
"""
