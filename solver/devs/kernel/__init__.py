"""The compiled simulator. Start with ``loop``; each module uses only those below it.

loop              the event-scheduling loop: instants and their rounds
drawn             drawn atomic models, as Parallel DEVS
dispatch          moves parts until none can move, and decides who is served first
stores            parts and cards enter and leave a store
machines          a station's machines start, finish and release parts
terminals         arrivals at sources, and orders at demands
time_advance      when a mover next acts, and its speed and modes
work_lists        what a round has still to see to
smooth_signals    Chebyshev integration of a rate or a control that varies
queues            the queue discipline: first in, first out
pool              memory: linked lists and heaps of nodes
log               writes the event log
compensated_time  a clock that does not drift
"""
