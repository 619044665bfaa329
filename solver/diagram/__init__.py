"""The document, and all that can be done with it without running it.

- ``model``: the immutable ``Diagram``
- ``problems``: what can be wrong with one
- ``names``, ``targets``: addressing a block, and one of its values, by text
- ``options``: values given on the command line
- ``files/``: the ``.line`` file, and the disk
- ``edits/``: every edit, as a pure function
- ``drawing/``: layout, wire routing, and where each symbol and label goes
- ``importing/``: spreadsheets
"""
