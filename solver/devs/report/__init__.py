"""What the devs engine tells the user beside its figures. Nothing here changes a run.

bars        reads the timeline from a watched run
couplings   the blocks and their couplings in words, for the Couplings panel
deadlock    deadlock detection on the wait-for graph
event_log   the last events of a run, for the Event log panel
notes       the notes and the errors of a run
standings   what each mover holds and lacks, for deadlock detection
timeline    what each machine and operator did, for the Gantt panel
"""
