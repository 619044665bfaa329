"""The document, and all that can be done with it without running it.

model           The immutable ``Diagram``.
problems        What can be wrong with one.
names, targets  Addressing a block, and one of its values, by text.
options         Values given on the command line.
files/          The ``.line`` file, and the disk.
edits/          Every edit, as a pure function.
drawing/        Layout, wire routing, and where each symbol and label goes.
importing/      Spreadsheets.
"""
