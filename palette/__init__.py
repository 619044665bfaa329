"""What can be drawn. Forms, checks, help and the block reference all come from these declarations.

- ``blocks/``: a file for each block
- ``values/``: formulas, distributions, units and typed input
- ``examples/``: the diagrams of the gallery
- ``block_type``, ``parameters``, ``shapes``: what a block declares about itself
- ``catalog``: every kind of block
- ``settings``: the parameters of a run and of a wire
- ``wiring``: which wires make sense
- ``reference``: the block reference, as Markdown
"""
