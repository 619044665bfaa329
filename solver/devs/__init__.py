"""The devs engine: discrete-event simulation of whole parts, by event scheduling, with drawn models as Parallel DEVS.

traits         the features that it solves
engine         ``DevsEngine``, the one way in
refusals       the values and settings that it cannot take
network        a netlist's blocks with numbered ports, and the routes to and from drawn models
records        the line's tables, gathered in ``State``
drawn_records  the drawn models' tables, gathered in ``DrawnState``
build          writes a network into those tables
live_change    carries a run over to new values
statistics     the meters, and the time in the system
kernel/        the compiled simulator
report/        notes, deadlocks, couplings and the event log
"""
