"""The open sheet drawn as a circuit, the gestures that edit it, and the run shown on it.

- ``editor``: the canvas as the window holds it.
- ``palette_list``: the blocks to drag in.
- ``breadcrumb``: the way back from a subsystem.
- ``product_key``: the products' colours, as buttons that pick one out.
- ``input/``: what clicks and keys do.
- ``view``: the widget that shows the sheet.
- ``painting/``: how the sheet and the run are painted.
- ``scene``: the drawing, which follows the document, with its marks.
- ``camera``: which part is on show, and how large.
"""
