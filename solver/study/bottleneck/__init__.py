"""What limits a line's throughput, and what a change would gain.

verdict        Names the limit of each separate line.
judgement      The verdict on one line.
evidence       Its sentences.
filling        Whether a run is long enough to judge by.
overload       Whether a line keeps up, and which queues are unstable.
sensitivity    How much the throughput depends on each mover's speed.
suspects       The few blocks that could be the bottleneck, and the netlist with each relieved.
gains          What relieving each suspect gains.
trials         Paired runs, and the interval of their difference.
what_if        Ranks the changes that could be made.
options        Its answer.
improvements   Those changes, as edits of the diagram.
shortlist      The stations of a large diagram that are worth a trial.
traffic        The traffic equations by class of part: each mover's and each pool's load.
capacity       The most that one mover can pass, and the operators that this takes.
time_averages  The means of rates, controls, head counts and speeds.
measured       The loads of a line that has been run.
station_loads  The stations' loads as a table for people.
layout         The order of the movers, and the separate lines on a sheet.
"""
