"""Lowering: checked blocks and connections become the primitives of a netlist. The passes run in this order.

ties     Which stores each mover takes from and gives to, with a hidden store wherever a wire needs one.
routes   The store at which a part waits for each step, and the classes of part.
tracing  Follows every class through the diagram, to find each mover's tasks.
cards    Which cards come back when a part is lost inside their loop.
build    The primitives themselves.
"""
