"""The commands. To add one, write a module that fits ``dispatch.Command``, and list it in ``dispatch.COMMANDS``.

Every start imports all of them, so each imports its study inside the function that needs it.

run       Solves a diagram, perhaps with a what-if or to a precision.
compare   Solves it on every engine.
sweep     Solves it over a grid of values.
scenarios Compares its scenarios with its base.
optimize  Finds the best values, or sizes buffers.
staff     Plans the people in each period.
tornado   Ranks the inputs by their effect.
wip_curve Traces throughput and cycle time against WIP.
export    Writes a file.
template  Writes a workbook to fill in.
examples  Lists the examples.
"""
