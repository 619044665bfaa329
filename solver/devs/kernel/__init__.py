"""The compiled simulator. Start with ``loop``; each module uses only those below it.

loop              the event-scheduling loop: instants and their rounds
drawn             drawn atomic models, as Parallel DEVS
line/             the moves of a plain line
shop/             the moves of a shop
lone_events       an event that is alone at its instant
cards             cards come back
time_advance      when a mover next acts, and its speed and modes
work_lists        what a round has still to see to
smooth_signals    Chebyshev integration of a rate or a control that varies
pool              memory: linked lists and heaps of nodes
timeline          writes what each machine and operator does
activities        the kinds of bar in the timeline, and the phases of a job
log               writes the event log
compensated_time  a clock that does not drift
"""
