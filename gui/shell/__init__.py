"""The main window and its parts: menus, bars, the start page and the tabs of panels.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
