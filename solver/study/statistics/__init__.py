"""Output analysis.

replications  Independent runs of one netlist.
stopping      When automatic replications are enough.
means         The means over replications.
percentiles   Percentiles over all the runs' parts, with Woodruff's intervals.
intervals     Confidence intervals and Student's t-test.
notes         The notes of many replications, each told once.
precision     Mean curves to a precision that the user gives, and MSER-5 for the warm-up.
"""
