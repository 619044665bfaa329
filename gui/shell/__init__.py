"""The main window and its parts.

- ``window``: joins the parts.
- ``commands``: the window's own actions.
- ``menus``: where each action stands.
- ``workspace``: the layout of palette, canvas, panels, inspector and sliders.
- ``panel_tabs``: the panels under the canvas, built when first shown.
- ``run_bar``: the run's controls.
- ``status_bar``: its progress.
- ``notices``: what is said when a run or a file needs attention.
- ``banner``: where it is said.
- ``start_page``: what a new window shows.
- ``gallery``: the examples as cards.
- ``cluster_dialog``: where studies run.
- ``help``: opening the manual, the page of keys, and the About box.
"""
