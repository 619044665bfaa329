"""The panels under the canvas, each made from the document and the playback.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
