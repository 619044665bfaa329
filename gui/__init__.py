"""The window. Each folder imports only from those in a later line; ``pyproject.toml`` has the contract.

- ``application``: starting and ending, and the windows in between.
- ``shell/``: the main window, which joins the parts.
- ``graph_editor/``: the editor of DEVS graphs and of a machine's modes.
- ``products/``: the products and their routes.
- ``inspector/``: the form for what is selected, and the table of stations.
- ``canvas/``: the drawing and its gestures.
- ``sliders/``: the sliders, and the edits that they make.
- ``scope/``: a run's curves over time.
- ``gantt/``: what each machine and operator did, over time.
- ``panels/``: the other panels under the canvas.
- ``studies/``: the panels that ask questions of many runs.
- ``running/``: running the open diagram on a worker thread.
- ``files/``: opening, saving, recovering and exporting.
- ``questions/``: measures, scenarios, and plain names for values and figures.
- ``manual/``: the pages of ``docs/``, with a search.
- ``importing/``: previews of what comes from a spreadsheet.
- ``forms/``: fields, forms and grids that edit a diagram's values.
- ``plots/``: the plot widget.
- ``common/``: the document, the playback, the theme and small widgets.
"""
