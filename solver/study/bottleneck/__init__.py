"""What limits a line's throughput.

verdict        Names the bottleneck, with its evidence.
traffic        The traffic equations, and the loads of a line that has been run.
station_loads  The same loads before any run.
overload       Whether the line keeps up, and which queues are unstable.
sensitivity    How much the throughput depends on each mover's speed.
what_if        The gain from one more machine, or more speed, at each station.
"""
