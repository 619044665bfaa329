"""Previews for what comes from a spreadsheet.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
