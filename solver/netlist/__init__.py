"""The compiler: a diagram becomes a few primitives.

- ``compiler``: the entry: every problem at once, or a netlist
- ``flatten``, ``reading``, ``lower``: its three passes: subsystems go, values are read, blocks become primitives
- ``endless``: the check for flow that takes no time
- ``primitives``: stores, movers and the ``Netlist``
- ``features``: what a netlist uses
- ``typeset``: its values as LaTeX
"""
