"""The Results tab: the figures of the last run.

- ``panel``: joins the parts, from the headline down to the tables.
- ``headline``: the figures in bold, and how sure each is.
- ``cautions``: the notes that qualify them, each with its remedy.
- ``pictures``: the pictures' layout.
- ``histograms``: the spread of waits and of times in the system.
- ``tables``: a table for the products, and one for each kind of block.
"""
