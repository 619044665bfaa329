"""The waiting-time distribution of a first-come queue, by following a tagged part from its arrival.

queues        Which queues allow it: those in which no part is held up by one that came later.
tagged        The chain of a tagged part, and the distribution of its time to absorption.
distribution  The waits that are above 0, as mixtures of Erlang distributions.
cohorts       The parts that stop waiting within a window of time, under rates and staffing that change.
tracker       Keeps what a run needs for these, and gives the figures.
"""
