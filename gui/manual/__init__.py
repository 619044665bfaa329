"""The manual inside the window: the pages of ``docs/``, offline.

- ``pages``: finding the pages, and reading their Markdown.
- ``search``: the sections that hold some words.
- ``page_view``: one page on show, with its links and pictures.
- ``window``: the contents, the search and the page together.
"""
