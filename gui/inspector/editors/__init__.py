"""An editor for each kind of value.

- ``rows``: numbers, choices, flags and text, and keys that do not belong.
- ``pairs``: names that each have a value.
- ``lists``: a list as a grid.
- ``choices``: a queue's rules, products and phases.
- ``by_product``: a table with a row for each product.
- ``duration``, ``recasting``: a fixed time or a distribution, and turning one into another.
- ``schedule``: a number, a formula or a schedule.
- ``calendar``, ``week``: weekly shifts, and their picture.
- ``either``: a value that can be given in several ways.
- ``arrivals``: a rate, a time between or an order list, and a mix or a sequence.
- ``failures``: kinds of failure, or modes.
- ``cycle``: the changeover matrix and batches.
- ``assumptions``: what an import left out or guessed.
- ``sketch``: the small drawing of a density or a schedule.
"""
