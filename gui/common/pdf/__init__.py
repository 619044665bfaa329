"""A report as PDF, with real text and vector pictures. It needs no screen, and any thread may make one.

- ``document``: sets each part of a report.
- ``tables``: tables, which go on over pages and are split if they are too wide.
- ``pages``: the paper, the place reached on it, and wrapped text.
"""
