"""The compiler: flatten a diagram, check it, and lower it to a few primitives.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
