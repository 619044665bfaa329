"""Buffer sizing: the least capacity for a throughput, the most profit, or the best split of a total.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
