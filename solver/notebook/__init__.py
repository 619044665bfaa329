"""The Python interface. It imports no Qt, and loads an engine only to run.

line     A diagram: open or build it, change it, run it and study it.
answers  What a run or a study gives.
"""
