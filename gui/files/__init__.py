"""The open diagram's file: opening, saving, and recovery after a crash.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
