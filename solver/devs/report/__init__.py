"""What the devs engine tells the user beside its figures. Nothing here changes a run.

couplings   the blocks and their couplings in words, for the Couplings panel
deadlock    deadlock detection on the wait-for graph
event_log   the last events of a run, for the Event log panel
notes       the notes and the errors of a run
timeline    what each machine and operator did, for the Gantt panel
"""
