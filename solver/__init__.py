"""Wipscope for notebooks and scripts.

The names in ``__all__`` are kept stable between releases. Every module under this package is private.
"""

from solver.diagram.problems import InputError
from solver.notebook.answers import Answer, Optimum, Study
from solver.notebook.line import Line, load, new

__all__ = ["Answer", "InputError", "Line", "Optimum", "Study", "load", "new"]
