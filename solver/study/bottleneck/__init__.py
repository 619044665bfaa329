"""What limits a line's throughput.

verdict        Names the bottleneck, with its evidence.
traffic        The traffic equations by class of part: each mover's and each pool's load.
capacity       The most that one mover can pass, and the operators that this takes.
time_averages  The means of rates, controls, head counts and speeds.
measured       The loads of a line that has been run.
station_loads  The stations' loads as a table for people.
layout         The order of the movers, and the separate lines on a sheet.
overload       Whether the line keeps up, and which queues are unstable.
sensitivity    How much the throughput depends on each mover's speed.
what_if        The gain from one more machine, or more speed, at each station.
"""
