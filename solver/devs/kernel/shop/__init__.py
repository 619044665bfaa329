"""The moves of a shop, whose parts keep their identity. Start with ``dispatch``; each module uses only those below it.

handover      the usual event, done in one go
dispatch      what the loop calls: moves, choices and timers, in their order
emptying      whether a run until empty is over
reinitialise  sets every block going, at the start and after a live change
starting      a taker takes its parts and begins
routing       a part picks its way
planning      what a mover could do next, and its place in the order of service
stores        parts enter a store, leave it, or give up
cycle         a job goes from phase to phase, finishes, and its parts leave
terminals     arrivals at sources, and orders at demands
disciplines   which waiting part goes next
queues        parts join and leave the queues of a store
conveyors     parts ride a belt
failures      machines fail and are repaired
work          a phase is begun, halted or made to wait; shifts
machines      idle machines, staffing and set-up times
operators     crews are hired from pools and dismissed
states        what each machine is doing, and the clocks of its failures
conditions    the ``when`` of a wire
timers        events that belong to no mover's time advance
parts         parts and jobs are made, split and counted; movers are woken
trees         ordered sets of nodes, as treaps
"""
