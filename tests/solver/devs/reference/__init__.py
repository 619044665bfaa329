"""The rules for whole parts, written as plainly as possible: exact fractions, and a look at everything each time.

These simulators take fixed times only. They share nothing with the kernel but the seeds of its random streams.

values    exact numbers, signals and random numbers
line      a plain line
things    a shop's parts, places, machines and jobs
choosing  which part goes next, which way it takes, and who is served first
moves     how a shop's parts move
shop      a shop's instants, and its meters
"""
