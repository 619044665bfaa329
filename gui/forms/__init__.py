"""Fields, forms and grids that edit a diagram's values.

- ``places``: where in the diagram a value lives.
- ``entries``: how a value is shown as text, judged and written back.
- ``names``: the same for names that others refer to.
- ``fields``: the widgets that take text.
- ``controls``: lists, check boxes and buttons.
- ``form``: rows that follow the diagram.
- ``pane``: a scrolling form with a strip of help.
- ``cells``: what a grid shows.
- ``grid``: a table that is edited like a spreadsheet.
- ``row_tools``: the buttons that add, remove and move its rows.
"""
