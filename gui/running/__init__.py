"""Running the open diagram.

- ``controller``: Run, Pause, Step and Stop, and how a run follows edits.
- ``choosing``: which engine auto stands for.
- ``live_run``: one run on a worker thread.
- ``completion``: the replications, the bottleneck and the check that follow it.
- ``change_label``: the words that mark a change on the plots.
- ``warm_up``: compiling the engines in the background.
"""
