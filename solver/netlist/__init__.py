"""The compiler: a diagram becomes a few primitives.

compiler     The entry: every problem at once, or a netlist.
flatten      Subsystems go, and each chain of wires becomes one connection.
reading      Values are read against the palette's declarations.
lowering/    Blocks, wires and routes become primitives.
endless      The check for flow that takes no time.
shop_checks  The checks of crews, batches and order lists.
warnings     What is allowed, but seldom meant.
measures     Measures are read, and scenarios checked.
figure_names The figures that a measure may name.
primitives   Stores, movers, pools and the ``Netlist``.
tasks        Classes of part, and what a mover does with each.
features     What a netlist uses.
typeset      Its values as LaTeX.
"""
