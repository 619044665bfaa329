"""The canvas: the open sheet drawn as a circuit, the gestures that edit it, and the run shown on it.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
