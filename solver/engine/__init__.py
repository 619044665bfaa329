"""The one interface that every engine has, and the meters that it keeps.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
