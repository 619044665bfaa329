"""Runs a study's jobs side by side, with the same digits however many run at once.

opening    Opens the pool that was asked for.
pool       A pool of threads, which hands back results in order.
processes  The worker processes to which those threads hand short runs.
cluster    A pool on a Dask cluster.
remote     What runs on that cluster's workers.
memory     How much memory this computer has.
outcome    One run, in the flat form that a worker sends back.
"""
