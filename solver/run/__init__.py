"""One run on any engine: the warm-up, the trace and the figures.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
