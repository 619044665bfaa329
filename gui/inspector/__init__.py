"""The forms that edit a diagram's values, built from the palette's declarations.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
