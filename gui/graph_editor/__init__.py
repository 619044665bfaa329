"""The editor of state graphs: an atomic DEVS model, or the modes of a machine.

- ``dialog``: the window.
- ``view``: the page and its gestures.
- ``editing``: the selection and the edits.
- ``figure``: the graph as it lies on the page.
- ``placing``: places for new bubbles.
- ``routes``: where arcs and their labels go.
- ``notation``: what the editor asks of a kind of graph.
- ``modes``: the notation of a machine's modes.
- ``devs``: the notation of an atomic model.
- ``devs_forms``: its forms.
- ``devs_checks``: its checks.
- ``devs_edits``: renaming and removing its ports and variables.
- ``definition``: its formal definition.
"""
