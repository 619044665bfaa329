"""What every part of the window shares.

- ``document``: the open diagram, its undo stack and its selection.
- ``versions``: what one step of Undo goes between.
- ``base_design``: the diagram as it was before its sliders were moved.
- ``playback``: the run on show.
- ``tasks``: work off the GUI thread, with progress and cancel.
- ``guards``: unexpected exceptions, and garbage collection on the GUI thread.
- ``preferences``: what is remembered between launches.
- ``cluster``: where studies run.
- ``panel``: the base of a panel, which refreshes only while shown.
- ``widgets``: labels, buttons and the progress strip.
- ``table``: a read-only table.
- ``messages``: errors, questions and file dialogs.
- ``theme``: the light and dark colours.
- ``style``: a theme applied to the application.
- ``icons``: icons that follow the theme.
- ``raster``: SVG drawn into pixels.
- ``pdf``: a report set on pages.
"""
