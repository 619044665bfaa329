"""State-space generation: from a line's tables to its states and transitions.

phase_type     Phase-type fits of durations.
whole_numbers  The distribution of a rounded draw.
budget         Limits on a chain's size, and an estimate of it.
counting       A lower bound on the number of states.
rules          The immediate moves that follow an event.
queues         Who has waited longest, as part of a state.
numbering      A hash table that numbers states.
search         The kernel of the breadth-first search.
state_space    Runs the search within the limits.
vanishing      Vanishing-state elimination, and truncation.
"""
