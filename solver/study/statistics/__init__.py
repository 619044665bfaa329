"""Output analysis.

replications  Independent runs of one netlist, and their means.
intervals     Confidence intervals and Student's t-test.
notes         The notes of many replications, each told once.
precision     A stopping rule for replications, and MSER-5 for the warm-up.
"""
