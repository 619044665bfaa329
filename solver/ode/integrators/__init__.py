"""The steps that give a region its curves, while its active set holds.

taylor    The explicit step, by Taylor series.
radau     The implicit step, by Radau IIA collocation.
tableau   Its constants.
newton    The iteration that solves its stage equations.
jacobian  The Jacobian and the workspace of the implicit step.
skyline   The sparse LU factorisation of its matrices.
"""
