"""The exact long run of two stations.

long_run     From the stations' modes to a Markov chain, and from its solution to meters.
fluid_queue  The stationary distribution of a Markov-modulated fluid queue, by doubling and GTH.
"""
