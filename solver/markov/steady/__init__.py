"""The long run.

stationary  The limiting distribution of any chain, and the choice of method.
gth         GTH elimination, for a narrow chain.
bicgstab    Preconditioned BiCGSTAB, for a wide chain.
stability   The mean-drift test of whether a queue has a long run.
"""
