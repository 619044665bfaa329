"""The chain of a shop: a line with products, operators, set-ups or any other feature that a plain line lacks.

records      The items that make up a state, and the tables that describe a shop to the kernels.
lanes        Which queues keep their order, and how a machine ranks the parts in them.
crews        The operators that each activity needs.
rivals       Which movers compete for parts or operators.
rows         States as rows of whole numbers.
movers       The records of the movers.
build        From a netlist to those tables.
timetable    The values that change the rules at set times: staffing, shifts and conditions.
refusals     The combinations of features that have no chain here.
rules/       What happens at an event.
search       The kernel of the breadth-first search.
state_space  Runs that search.
statistics   The rewards of movers, operators and products.
live_change  Carries the states over to other values.
drawing      A state in words, for the level network.
model        ``ShopModel``, which ties these together.
"""
