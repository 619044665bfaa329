"""The devs engine: discrete-event simulation of whole parts, by event scheduling, with drawn models as Parallel DEVS.

traits         the features that it solves
engine         ``DevsEngine``, the one way in
refusals       the values and settings that it cannot take
network        a netlist's blocks with numbered ports, and the routes to and from drawn models
time_scale     how close two times can be and still be two instants
randomness     whether anything is left to chance
records        the line's tables, gathered in ``State``
drawn_records  the drawn models' tables, gathered in ``DrawnState``
build          writes a network into the line's tables
drawn_build    and its drawn models into theirs
live_change    carries a run over to new values
statistics     the meters, and histograms of times
shop/          the further tables of a shop
kernel/        the compiled simulator
report/        notes, deadlocks, couplings, the event log and the timeline
"""
