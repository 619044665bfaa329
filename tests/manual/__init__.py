"""What keeps the manual true. ``tests/test_docs.py`` runs the checks.

- ``quoted``: the numbers that a page quotes, against the runs that they come from.
- ``rule_examples``: the small diagrams behind the examples in the reference.
- ``pictures``: makes every picture, from the real window.
"""
