"""The inspector's pages.

- ``diagram``: the diagram's own words, run and parameters.
- ``blocks``, ``wires``: what is selected.
- ``compiler_remark``: the line that shows what only the compiler can see.
"""
