"""The open diagram's file.

- ``session``: opening, saving and closing, with no work lost.
- ``recovery``: copies of unsaved work.
- ``recent``: the files used lately.
- ``exporting``: the Export dialog.
"""
