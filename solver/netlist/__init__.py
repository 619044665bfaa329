"""The compiler: a diagram becomes a few primitives.

compiler                 The entry: every problem at once, or a netlist.
flatten, reading, lower  Its three passes: subsystems go, values are read, blocks become primitives.
endless                  The check for flow that takes no time.
primitives               Stores, movers and the ``Netlist``.
features                 What a netlist uses.
typeset                  Its values as LaTeX.
"""
