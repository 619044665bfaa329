"""What the engine shows beside its figures. The first three import neither numba nor scipy.

network    A level network as plain data, for the window and for export.
names      Classes and families in the user's words.
equations  The forward equations, in LaTeX.
drawing    Lays a chain out as a level network.
deadlock   The absorbing states in which machines wait for ever.
"""
