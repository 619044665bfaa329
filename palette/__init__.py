"""What can be drawn. Forms, checks, help and the block reference all come from these declarations.

blocks/                         A file for each block.
values/                         Formulas, distributions, units and typed input.
examples/                       The diagrams of the gallery.
block_type, parameters, shapes  What a block declares about itself.
fields                          The fields inside compound values, such as a batch or a step.
catalog                         Every kind of block.
settings                        The parameters of a run and of a wire.
wiring                          Which wires make sense.
reference                       The block reference, as Markdown.
"""
