"""The ode engine: fluid that takes time to process, as a network of stocks and flows with piecewise polynomial curves.

traits           What it solves, approximates and shows.
engine           ``OdeEngine``, which drives the kernels.
refusals         What it cannot solve, before a run and during one.
notes            What it tells the user that it has approximated.
records          The records, and ``State``, the tuple of their tables. Read this first.
currents         A shop's classes of part: which queue together, and where each goes.
arrivals         What sources bring and demands ask for, at mean rates.
mix              The mix of classes at each mover, by the traffic equations.
cycles           A machine's cycle at mean times.
build            From a netlist to those tables.
lowering/        Each kind of block as stocks and flows.
redraw           The distribution from which a random processing time is redrawn.
regularisation   Formulas made continuous in the levels.
live_change      Carries a run over to new values.
loop             The event loop. For each event it goes through the next five in turn.
region           Gathers the stocks and flows that the event affects.
timers           Jumps of signals, redraws and mode changes.
constraints/     How empty and full stocks hold flows back.
integrators/     The explicit and the implicit step, which give the new curves.
event_detection  The next time at which each curve stops holding.
statistics       Meters and readings.
polynomials      Values, integrals and first roots of curves.
tolerances       The tolerances, in one place.
"""
