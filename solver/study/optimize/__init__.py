"""The best design for any values, and buffer sizing.

best_design  The optimiser: search, race, and confirm on fresh random numbers.
problem      Its variables, objective and constraints.
designs      The designs that it has tried, and their runs.
search       Enumeration, differential evolution and local search.
selection    Racing: more runs where designs are close.
confirmation The winner, run again on fresh random numbers.
trade_off    The objective against a constraint, or along a variable.
remarks      The notes on an optimum.
optimum      What the optimiser gives.
sizing       Buffer sizing: search, confirm on fresh random numbers, and trace the trade-off.
goals        What a sizing can be asked for.
trials       Runs capacities on common random numbers.
line_search  Searches along one direction.
allocation   Pattern search over several stores.
"""
