"""The markov engine: a diagram as a continuous-time Markov chain, solved over time or for its long run.

traits           What it solves, approximates and shows.
engine           ``MarkovEngine``, which runs one or two models side by side.
refusals         What it cannot take, and chains that are too large.
effort           Trial runs, which count their work.
model            What the engine needs of a model.
generated_model  A chain that is found by search, with adaptive truncation.
line_model       That of a plain line.
drawn_model      The model of a level network that is drawn by hand.
layout           What the states of plain lines and of shops share.
records          The records and ``Tables`` that describe a plain line to the kernels.
build            From a netlist to those tables.
live_change      Carries the states over when a value is changed during a run.
chain            The sparse generator and its rewards, as the solvers see them.
rate_functions   The rates and controls that depend on time or on levels.
statistics       The rewards behind each meter, and readings.
states/          State-space generation.
shop/            The states and the rules of a shop.
waits/           Waiting-time distributions.
steady/          The long run.
transient/       The distribution over time.
report/          Level networks, equations and deadlocks.
"""
