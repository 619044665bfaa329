"""Diagrams on disk.

opening                Whatever stands for a diagram: a file, a table or an example.
line_file              The ``.line`` format.
edited_json, decoding  JSON and text as people and editors leave them.
disk                   Reading, and atomic writing.
examples               The palette's examples.
limits                 Limits on input.
"""
