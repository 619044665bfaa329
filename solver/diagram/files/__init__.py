"""Diagrams on disk.

- ``opening``: whatever stands for a diagram: a file, a table or an example
- ``line_file``: the ``.line`` format
- ``edited_json``, ``decoding``: JSON and text as people and editors leave them
- ``disk``: reading, and atomic writing
- ``examples``: the palette's examples
- ``limits``: limits on input
"""
