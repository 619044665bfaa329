"""Wipscope for notebooks and scripts.

The names in ``__all__`` are kept stable between releases. Every module under this package is private.
"""

from solver.diagram.problems import InputError
from solver.notebook import Answer, Line, load

__all__ = ["Answer", "InputError", "Line", "load"]
