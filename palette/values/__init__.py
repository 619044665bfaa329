"""What the values in a file mean, and what is wrong with them.

formula             The parser of formulas.
signals             Numbers, tables, and formulas of time and levels.
distributions       Durations, fixed or random.
densities           The same as scipy's distributions.
modes               A machine's modes and failures.
products            Products and their routes.
by_product          A value for each product.
arrivals            Mixes, sequences and order lists.
cycle               Phases, changeovers and batches.
devs_graph          A drawn atomic model.
units, typed_input  Values as people type them.
typed_durations     A distribution as one line of text.
errors              How a value says what is wrong with it.
"""
