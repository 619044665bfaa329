"""Compiled pieces that the engines share, so that they read a model the same way.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
