"""What clicks and keys do. A gesture calls a command, the command edits the document, and the scene follows.

- ``mouse``: the pointer, which starts gestures.
- ``keyboard``: the keys that no menu has.
- ``actions``: the entries of the menus.
- ``hover``: what is under the pointer.
- ``gestures``: moving, selecting and the other drags.
- ``wire_gesture``: dragging a wire from a port.
- ``picking``: clicking the machines of a route in order.
- ``dropping``: dragging a block from the palette.
- ``prompts``: questions asked in place.
- ``finder``: the list that narrows as one types.
- ``commands``: the undoable edits.
"""
