"""What a shop adds to a plain line: product mixes, carriers, machines that fail singly, and repairers.

mix          The traffic equations, which reduce several classes of part to one fluid.
records      The kernel's records for stations, machines, pools and carriers.
build        From a lowered netlist to those tables, and more room for a carrier's segments.
live_change  Carrying their state over to new values.
readings     The meters of pools and products.
"""
