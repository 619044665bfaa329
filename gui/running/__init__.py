"""Running the open diagram: the worker, its controls, and getting the engines ready.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
