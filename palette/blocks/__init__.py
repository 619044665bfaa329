"""One file per block: its ports, its parameters and its symbol.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
