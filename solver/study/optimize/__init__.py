"""Buffer sizing.

sizing       The study: search, confirm on fresh random numbers, and trace the trade-off.
goals        What a sizing can be asked for.
trials       Runs capacities on common random numbers.
line_search  Searches along one direction.
allocation   Pattern search over several stores.
"""
