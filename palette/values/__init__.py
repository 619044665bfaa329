"""What the values in a file mean, and what is wrong with them.

- ``formula``: the parser of formulas
- ``signals``: numbers, tables, and formulas of time and levels
- ``distributions``: durations, fixed or random
- ``densities``: the same as scipy's distributions
- ``modes``: a machine's modes and failures
- ``devs_graph``: a drawn atomic model
- ``units``, ``typed_input``: values as people type them
- ``errors``: how a value says what is wrong with it
"""
