"""The panels that ask questions of many runs: compare, bottleneck, replications, sweep and buffer sizing.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
