"""Stations, schedules and measured times, from spreadsheets as people really save them.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
