"""What is asked of a diagram, in plain words. The sliders, the results and the studies all use it.

- ``values``: the names of the values that can be changed, and a menu of them.
- ``figures``: the names of the figures, and which a diagram has.
- ``measures``: the dialog in which measures are built.
- ``term_list``: that dialog's list of figures and parameters.
- ``measure_menu``: the menu that opens that dialog.
- ``scenario``: the dialog for one scenario.
"""
