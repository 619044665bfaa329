"""The Products panel, which reads like a routing sheet.

- ``panel``: the two tables and their buttons.
- ``product_cells``: a row for each product.
- ``step_cells``: a row for each step of one product's route.
- ``picking``: what a click on a block adds to a route.
"""
