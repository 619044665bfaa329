"""The rules of a shop, compiled. Each module uses only those above it.

compiling  Helpers that are compiled only once.
items      The list of items in a state, its one canonical form, and random draws.
stores     Parts into and out of stores.
terminals  Arrivals and orders.
routing    Yield, the choice of a wire, and blocking.
choosing   Which parts a mover could take, and which it takes.
machines   A machine's cycle, its failures, and pre-emption.
operators  Requests for operators, and who is served.
settling   The order of the immediate moves.
clocks     The timed events.
"""
