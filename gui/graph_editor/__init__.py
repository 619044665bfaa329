"""The editor of state graphs: an atomic DEVS model, or the modes of a machine.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
