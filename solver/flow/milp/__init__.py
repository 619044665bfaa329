"""Mathematical programs over a sample path that is drawn beforehand.

sample_path    Every mover's capacity over a whole run.
trajectory     The level between two stations, by a mixed-integer linear program.
sizing         The least capacities that reach a throughput, by a linear program.
highs          Writing a program, and solving it with HiGHS.
highs_process  The script that runs HiGHS in a process that can be stopped.
"""
