"""Running the open diagram.

- ``controller``: Run, Pause, Step and Stop, and how a run follows edits.
- ``live_run``: one run on a worker thread, and the completion of its answer.
- ``change_label``: the words that mark a change on the plots.
- ``warm_up``: compiling the engines in the background.
"""
