"""The flow engine: fluid that passes at once, from one critical time to the next.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
