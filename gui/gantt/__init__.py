"""The Gantt chart: what each machine and each operator did, over time.

- ``panel``: the tab, with its buttons.
- ``chart``: the widget, which zooms, pans and answers the pointer.
- ``picture``: painting the chart, on the screen or into a file.
- ``looks``: how each activity is painted, and what it is called.
- ``bars``: finding a timeline's bars by lane and time.
"""
